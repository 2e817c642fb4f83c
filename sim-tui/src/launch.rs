//! `simstep run`, `hunt` and `blame`: build a model, run it with tracing on, and keep its trace.

mod args;
mod capture;
mod cargo;
mod control;
mod error;
mod native;
mod printed;
mod recording;
mod steering;
mod target;

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::Duration;

use simstep_core::__cli::launch::{Blame, Note, Ties};
use simstep_core::__cli::parse::{label_of_words, shell_word};

pub use self::args::{BlameArgs, HuntArgs, RunArgs};
use self::args::{KeepArgs, ModelArgs, Purpose};
pub use self::capture::act_as_compiler;
use self::control::execute;
pub use self::error::Error;
pub use self::native::{Native, Stop};
use self::printed::Printed;
use self::recording::{Fresh, Recording};

/// What came of running a model.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Launched {
    /// The trace to open, which this very run recorded. There is none if a hunt found nothing or
    /// with `--no-open`.
    pub trace: Option<PathBuf>,
    /// Whether the model failed.
    pub failed: bool,
}

/// How long `blame` takes, unless it is told.
const BUDGET: Duration = Duration::from_secs(10);

/// Builds and runs a model once.
pub fn run(args: &RunArgs) -> Result<Launched, Error> {
    let (trace, fresh, failed) = record(args, &|command| steering::one_run(command, args))?;
    Ok(announce(trace, failed || fresh.failed(), &args.keep))
}

/// Gives where the trace is kept, what it holds, and whether the program failed.
fn record(args: &RunArgs, steer: &dyn Fn(&mut Command)) -> Result<(PathBuf, Fresh, bool), Error> {
    let (mut command, recording) = prepare(&args.model, &args.keep, args.keep.purpose())?;
    steer(&mut command);
    let status = execute(&mut command)?.status;
    let fresh = recording.fresh_trace()?.ok_or(Error::NoTrace(status))?;
    // Runs with seeds that nobody chose and that showed nothing replace each other.
    let mut label =
        label(&fresh, &args.model, args.seed.is_some() || fresh.failed() || !status.success());
    label.extend(args.trial.map(|trial| format!("-trial-{trial}")));
    label.extend(args.from.map(|step| format!("-from-{step}")));
    Ok((recording.keep(&fresh, &label)?, fresh, !status.success()))
}

/// Builds a model and looks for the lowest seed on which it fails.
pub fn hunt(args: &HuntArgs) -> Result<Launched, Error> {
    let (mut command, recording) = prepare(&args.model, &args.keep, Purpose::Speed)?;
    let seeds = format!("{}..={}", args.seeds.start(), args.seeds.end());
    steering::any_run(&mut command, &args.model);
    command.env("SIMSTEP_SEEDS", seeds).env_remove("SIMSTEP_SEED").stdout(Stdio::null());
    command.envs(args.threads.map(|threads| ("SIMSTEP_THREADS", threads.to_string())));
    command.envs(args.all.then_some(("SIMSTEP_HUNT_ALL", "1")));

    let ended = execute(&mut command)?;
    let (status, has) = (ended.status, |note| ended.note(note).is_some());
    match recording.fresh_trace()? {
        Some(fresh) if status.success() && !fresh.failed() => Err(Error::CannotHunt),
        Some(fresh) => {
            add_variables(&fresh, &args.model, &args.keep)?;
            Ok(announce(
                recording.keep(&fresh, &label(&fresh, &args.model, true))?,
                true,
                &args.keep,
            ))
        }
        None if let Some(mut printed) =
            ended.note(Note::Aborted).as_deref().and_then(Printed::parse) =>
        {
            printed.args.keep = args.keep.clone();
            let steer = |command: &mut Command| {
                printed.steer(command.stdout(Stdio::null()).stderr(Stdio::null()))
            };
            Ok(announce(record(&printed.args, &steer)?.0, true, &args.keep))
        }
        None if has(Note::Unclean) => Ok(Launched { trace: None, failed: true }),
        None if !status.success() => Err(Error::NoTrace(status)),
        None if has(Note::Hunted) => Ok(Launched { trace: None, failed: false }),
        None => Err(Error::NoModel),
    }
}

/// Records a failing run with its random values, and has the model find what decided it. Also gives
/// the trace, and whether to open it.
pub fn blame(args: &BlameArgs) -> Result<(Blame, PathBuf, bool), Error> {
    let BlameArgs { run, .. } = args;
    let (trace, fresh, _) = record(run, &|command| {
        steering::one_run(
            command.env("SIMSTEP_DRAWS", "1").env("SIMSTEP_LOG", "none").stdout(Stdio::null()),
            run,
        );
    })?;
    if !fresh.failed() {
        return Err(Error::NoFailure(fresh.seed()));
    }
    let printed =
        fresh.command().and_then(Printed::parse).ok_or(Error::CannotBlame(String::new()))?;
    let (mut command, _recording) = prepare(&printed.args.model, &run.keep, run.keep.purpose())?;
    printed.steer(&mut command);
    let time = args.budget.or(args.reruns.is_none().then_some(BUDGET));
    let millis = time.and_then(|time| u64::try_from(time.as_millis()).ok()).unwrap_or(u64::MAX);
    command.env("SIMSTEP_BLAME", format!("{millis} {}", args.reruns.unwrap_or(u64::MAX)));
    command.envs(args.threads.map(|threads| ("SIMSTEP_THREADS", threads.to_string())));
    // The backtrace of a panic would cost more than the rerun.
    command.env("RUST_BACKTRACE", "0").env_remove("RUST_LIB_BACKTRACE").env_remove("SIMSTEP_TRACE");
    let ended = execute(command.stdout(Stdio::null()))?;
    let blame = ended.note(Note::Blamed).and_then(|text| serde_json::from_str(&text).ok());
    let blame = blame.ok_or_else(|| Error::CannotBlame(format!(" ({})", ended.status)))?;
    let opens = announce(trace.clone(), true, &run.keep).trace.is_some();
    Ok((blame, trace, opens && !args.json))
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
    if let Some(folder) = model.folder.as_ref().filter(|it| !it.is_dir()) {
        return Err(Error::Choice(format!("there is no folder {folder:?}")));
    }
    let (mut command, target_dir) = match steering::foreign(model) {
        Some(command) => (command, Some(PathBuf::from("target")).filter(|it| it.is_dir())),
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

/// What tells the trace of a run from that of another with the same model.
fn label(fresh: &Fresh, model: &ModelArgs, has_seed: bool) -> String {
    let words = model.command().map_or(&model.trailing[..], |(_, arguments)| arguments);
    let words = Vec::from_iter(words.iter().map(|word| word.to_string_lossy().into_owned()));
    let has_ties = model.ties.as_ref().is_some_and(|ties| *ties != Ties::InOrder);
    let seed = if has_seed { format!("-{:#x}", fresh.seed()) } else { String::new() };
    format!("{}{seed}{}", label_of_words(&words), if has_ties { "-ties" } else { "" })
}

fn announce(trace: PathBuf, failed: bool, keep: &KeepArgs) -> Launched {
    let here = std::env::current_dir().unwrap_or_default();
    let trace = trace.strip_prefix(here).map_or_else(|_| trace.clone(), Into::into);
    let text = trace.to_string_lossy();
    let word = shell_word(&if text.starts_with('-') { format!("./{text}") } else { text.into() });
    let _ = writeln!(io::stderr(), "simstep: recorded; open it again with: simstep open {word}");
    Launched { trace: Some(trace).filter(|_| !keep.no_open), failed }
}
