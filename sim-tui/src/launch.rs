//! `simstep run` and `simstep hunt`: build a model, run it with tracing on, and keep its trace.

mod args;
mod cargo;
mod error;
mod recording;
mod target;

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::{Command, ExitStatus, Stdio};
use std::sync::Arc;

use signal_hook::consts::SIGINT;
use simstep_core::__cli::parse::shell_word;

pub use self::args::{HuntArgs, RunArgs};
use self::args::{KeepArgs, ModelArgs};
pub use self::error::Error;
use self::recording::Recording;

/// What came of running a model.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Launched {
    /// The trace to open, which this very run recorded. There is none if a hunt found nothing or
    /// with `--no-open`.
    pub trace: Option<PathBuf>,
    /// Whether the model failed.
    pub failed: bool,
}

/// Builds and runs a model once.
pub fn run(args: &RunArgs) -> Result<Launched, Error> {
    let (mut command, recording) = prepare(&args.model, &args.keep)?;
    let mut label = String::new();
    if let Some(seed) = args.seed {
        command.env("SIMSTEP_SEED", format!("{seed:#x}")).env_remove("SIMSTEP_SEEDS");
    }
    if let Some(trial) = args.trial {
        command.env("SIMSTEP_TRIAL", trial.to_string());
        label += &format!("-trial-{trial}");
    }
    if let Some(step) = args.from {
        command.env("SIMSTEP_TRACE_FROM", step.to_string());
        label += &format!("-from-{step}");
    }
    if let Some(flags) = &args.log {
        command.env("SIMSTEP_LOG", flags);
    }
    let status = execute(&mut command)?;
    let fresh = recording.fresh_trace()?.ok_or(Error::NoTrace(status))?;
    let failed = fresh.failed() || !status.success();
    // Runs with seeds that nobody chose and that showed nothing replace each other.
    if args.seed.is_some() || failed {
        label.insert_str(0, &format!("-{:#x}", fresh.seed()));
    }
    Ok(announce(recording.keep(fresh, &label)?, failed, &args.keep))
}

/// Builds a model and looks for the lowest seed on which it fails.
pub fn hunt(args: &HuntArgs) -> Result<Launched, Error> {
    let (mut command, recording) = prepare(&args.model, &args.keep)?;
    let seeds = format!("{}..={}", args.seeds.start(), args.seeds.end());
    command.env("SIMSTEP_SEEDS", seeds).env_remove("SIMSTEP_SEED").stdout(Stdio::null());
    if let Some(threads) = args.threads {
        command.env("SIMSTEP_THREADS", threads.to_string());
    }
    let status = execute(&mut command)?;
    match recording.fresh_trace()? {
        None if status.success() => Ok(Launched { trace: None, failed: false }),
        None => Err(Error::NoTrace(status)),
        Some(fresh) if status.success() && !fresh.failed() => Err(Error::CannotHunt),
        Some(fresh) => {
            let label = format!("-{:#x}", fresh.seed());
            Ok(announce(recording.keep(fresh, &label)?, true, &args.keep))
        }
    }
}

/// The command that runs the model, which is now built, and the place where it will record.
fn prepare(model: &ModelArgs, keep: &KeepArgs) -> Result<(Command, Recording), Error> {
    let (mut command, target_dir) = match model.command() {
        Some((program, arguments)) => {
            let mut command = Command::new(program);
            // Under `cargo run` these describe simstep's own package, and would mislead the model.
            command.args(arguments).env_remove("CARGO_PKG_NAME").env_remove("CARGO_MANIFEST_DIR");
            (command, Some(PathBuf::from("target")).filter(|folder| folder.is_dir()))
        }
        None => cargo::build(model).map(|(command, target_dir)| (command, Some(target_dir)))?,
    };
    let output = keep.output.clone().or_else(|| std::env::var_os("SIMSTEP_TRACE").map(Into::into));
    let folder = target_dir.map_or_else(|| ".".into(), |folder| folder.join("simstep"));
    let recording = Recording::begin(output, folder)?;
    let features: Vec<_> = model.feature_arguments().iter().map(|word| shell_word(word)).collect();
    command.env("SIMSTEP_TRACE", recording.folder()).env("SIMSTEP_LAUNCH", features.join(" "));
    if let Some(bytes) = keep.trace_limit {
        command.env("SIMSTEP_TRACE_LIMIT", bytes.to_string());
    }
    if model.strict {
        command.env("SIMSTEP_STRICT", "1");
    }
    if model.check {
        command.env("SIMSTEP_CHECK", "1");
    }
    Ok((command, recording))
}

/// Ctrl-C stops the model but not simstep, which then opens what was recorded.
fn execute(command: &mut Command) -> Result<ExitStatus, Error> {
    let shield = signal_hook::flag::register(SIGINT, Arc::default());
    let status = command.status().map_err(|source| Error::start(command, source));
    if let Ok(shield) = shield {
        signal_hook::low_level::unregister(shield);
    }
    status
}

fn announce(trace: PathBuf, failed: bool, keep: &KeepArgs) -> Launched {
    let here = std::env::current_dir().unwrap_or_default();
    let trace = trace.strip_prefix(here).map_or_else(|_| trace.clone(), Into::into);
    let word = shell_word(&trace.to_string_lossy());
    let _ = writeln!(io::stderr(), "simstep: recorded; open it again with: simstep open {word}");
    Launched { trace: Some(trace).filter(|_| !keep.no_open), failed }
}
