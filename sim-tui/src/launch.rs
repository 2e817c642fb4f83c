//! `simstep run` and `simstep hunt`: build a model, run it with tracing on, and keep its trace.

mod args;
mod capture;
mod cargo;
mod error;
mod native;
mod printed;
mod recording;
mod steering;
mod target;

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::{Command, ExitStatus, Stdio};

use simstep_core::__cli::parse::shell_word;

pub use self::args::{HuntArgs, RunArgs};
use self::args::{KeepArgs, ModelArgs};
pub use self::capture::act_as_compiler;
use self::cargo::Purpose;
pub use self::error::Error;
pub use self::native::{Native, Stop};
use self::printed::Printed;
use self::recording::{Fresh, Recording};
use crate::signals::Deferred;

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
    let (mut command, recording) = prepare(
        &args.model,
        &args.keep,
        if args.keep.no_locals { Purpose::Speed } else { Purpose::Recording },
    )?;
    steering::one_run(&mut command, args);
    let status = execute(&mut command)?;
    let fresh = recording.fresh_trace()?.ok_or(Error::NoTrace(status))?;
    let failed = fresh.failed() || !status.success();
    let parts = [
        // Runs with seeds that nobody chose and that showed nothing replace each other.
        (args.seed.is_some() || failed).then(|| format!("-{:#x}", fresh.seed())),
        args.trial.map(|trial| format!("-trial-{trial}")),
        args.from.map(|step| format!("-from-{step}")),
    ];
    let label = String::from_iter(parts.into_iter().flatten());
    Ok(announce(recording.keep(fresh, &label)?, failed, &args.keep))
}

/// Builds a model and looks for the lowest seed on which it fails.
pub fn hunt(args: &HuntArgs) -> Result<Launched, Error> {
    let (mut command, recording) = prepare(&args.model, &args.keep, Purpose::Speed)?;
    let seeds = format!("{}..={}", args.seeds.start(), args.seeds.end());
    steering::any_run(&mut command, &args.model);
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
            add_variables(&fresh, &args.model, &args.keep)?;
            Ok(announce(recording.keep(fresh, &label)?, true, &args.keep))
        }
    }
}

/// Records a failure again with the model's variables, which would have slowed the search for it.
/// The trace stays as it is unless the run is the same.
fn add_variables(fresh: &Fresh, model: &ModelArgs, keep: &KeepArgs) -> Result<(), Error> {
    let printed = fresh.command().and_then(Printed::parse);
    let Some(printed) = printed.filter(|_| model.command().is_none() && !keep.no_locals) else {
        return Ok(());
    };
    let (mut command, recording) = prepare(&printed.args.model, keep, Purpose::Recording)?;
    printed.steer(&mut command);
    execute(command.stdout(Stdio::null()).stderr(Stdio::null()))?;
    match recording.fresh_trace() {
        Ok(Some(again)) => fresh.replace_if_same(&again),
        _ => Ok(()),
    }
}

/// The command that runs the model, which is now built, and the place where it will record.
fn prepare(
    model: &ModelArgs,
    keep: &KeepArgs,
    purpose: Purpose,
) -> Result<(Command, Recording), Error> {
    let (mut command, target_dir) = match model.command() {
        Some((program, arguments)) => (
            steering::foreign(program, arguments),
            Some(PathBuf::from("target")).filter(|it| it.is_dir()),
        ),
        None => {
            cargo::build(model, purpose).map(|built| (built.command, Some(built.target_dir)))?
        }
    };
    let output = keep.output.clone().or_else(|| std::env::var_os("SIMSTEP_TRACE").map(Into::into));
    let folder = target_dir.map_or_else(|| ".".into(), |folder| folder.join("simstep"));
    let recording = Recording::begin(output, folder)?;
    let features: Vec<_> = model.feature_arguments().iter().map(|word| shell_word(word)).collect();
    command.env("SIMSTEP_TRACE", recording.folder()).env("SIMSTEP_LAUNCH", features.join(" "));
    command.envs(keep.trace_limit.map(|bytes| ("SIMSTEP_TRACE_LIMIT", bytes.to_string())));
    Ok((command, recording))
}

/// Ctrl-C stops the model but not simstep, which then opens what was recorded.
fn execute(command: &mut Command) -> Result<ExitStatus, Error> {
    let signals = Deferred::new();
    let status = command.status().map_err(|source| Error::start(command, source));
    signals.forget_interrupt();
    status
}

fn announce(trace: PathBuf, failed: bool, keep: &KeepArgs) -> Launched {
    let here = std::env::current_dir().unwrap_or_default();
    let trace = trace.strip_prefix(here).map_or_else(|_| trace.clone(), Into::into);
    let word = shell_word(&trace.to_string_lossy());
    let _ = writeln!(io::stderr(), "simstep: recorded; open it again with: simstep open {word}");
    Launched { trace: Some(trace).filter(|_| !keep.no_open), failed }
}
