//! The command that compares simstep with its peers.

#![forbid(unsafe_code)]

use std::error::Error;
use std::io::{self, Write};
use std::num::{NonZeroU32, NonZeroUsize};
use std::process::ExitCode;

use argh::FromArgs;
use simstep_benches::compare::{self, Comparison, Program};
use simstep_benches::{Engine, Model, Workload};

/// Time the workloads in interleaved child processes; print medians and ratios.
#[derive(FromArgs)]
struct Options {
    /// only this workload, as the tables name it, or group: peers, ordinary, costs, calendar, crowded (repeatable)
    #[argh(option, short = 'w')]
    workload: Vec<String>,
    /// only this engine beside simstep: odem-rs, simu-des, plain, or simstep for none (repeatable)
    #[argh(option, short = 'e')]
    engine: Vec<Engine>,
    /// runs of each program on each workload (default 7)
    #[argh(option, short = 'n', default = "NonZeroUsize::new(7).unwrap()")]
    repeats: NonZeroUsize,
    /// a further column, as NAME=COMMAND; the command is given MODEL SIZE HOLDS and prints COUNT MEAN (repeatable)
    #[argh(option)]
    outside: Vec<Program>,
    #[argh(subcommand)]
    command: Option<Command>,
}

#[derive(FromArgs)]
#[argh(subcommand)]
enum Command {
    Once(Once),
    Instructions(Instructions),
}

/// Count simstep's instructions a step under valgrind's callgrind, and print a table.
#[derive(FromArgs)]
#[argh(subcommand, name = "instructions")]
struct Instructions {
    /// only these models (default: queue, customers, renege and the group ordinary)
    #[argh(positional)]
    models: Vec<Model>,
    /// this size in place of each model's usual one
    #[argh(option)]
    size: Option<NonZeroU32>,
}

/// Run one model in this process, as for a profiler, and print its answer.
#[derive(FromArgs)]
#[argh(subcommand, name = "once")]
struct Once {
    /// simstep, odem-rs, simu-des or plain
    #[argh(positional)]
    engine: Engine,
    /// queue, customers, renege, crowd, …
    #[argh(positional)]
    model: Model,
    /// the size (default 1000000), then the holds of each process in a crowd (default: five million shared)
    #[argh(positional)]
    sizes: Vec<NonZeroU32>,
}

impl Once {
    fn workload(&self) -> Result<Workload, &'static str> {
        let sizes: Vec<u64> = self.sizes.iter().map(|size| size.get().into()).collect();
        match (self.model, sizes.as_slice()) {
            (model, []) => Ok(Workload::new(model, 1_000_000)),
            (model @ Model::Crowd(_), &[size, holds]) => Ok(Workload { model, size, holds }),
            (model, &[size] | &[size, 1]) => Ok(Workload::new(model, size)),
            _ => Err("give one size, and a number of holds only for a crowd"),
        }
    }
}

fn run(options: Options) -> Result<(), Box<dyn Error>> {
    match options.command {
        Some(Command::Once(once)) => {
            return Ok(writeln!(io::stdout(), "{}", once.engine.run(once.workload()?)?)?);
        }
        Some(Command::Instructions(Instructions { models, size })) => {
            if cfg!(debug_assertions) {
                eprintln!("compare: these are the counts of a debug build; use --profile lto");
            }
            let table = compare::count_instructions(&models, size.map(|size| size.get().into()))?;
            return Ok(write!(io::stdout(), "{table}")?);
        }
        None => {}
    }
    let comparisons = Comparison::select(&options.workload)?;
    if cfg!(debug_assertions) {
        return Err(
            "the times of a debug build mean nothing; use --release or --profile lto".into()
        );
    }
    let wanted = |engine: &Engine| {
        *engine == Engine::Simstep || options.engine.is_empty() || options.engine.contains(engine)
    };
    let built_in = Engine::ALL.into_iter().filter(wanted).map(Program::built_in);
    let mut programs = built_in.collect::<io::Result<Vec<_>>>()?;
    programs.extend(options.outside);
    let tables = compare::run(&comparisons, &programs, options.repeats.get())?;
    Ok(write!(io::stdout(), "{tables}")?)
}

fn main() -> ExitCode {
    match run(argh::from_env()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("compare: {error}");
            ExitCode::FAILURE
        }
    }
}
