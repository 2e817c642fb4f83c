//! What `#[simstep::main]` and `#[simstep::test]` do with their model.

use std::env;
use std::fmt::Debug;
use std::process::{self, Command, ExitCode, Stdio};

use super::hunt::hunt;
use super::model::{Model, Root};
use super::origin::{Entry, Origin, is_launched};
use super::variables::{VariableError, Variables};
use crate::data::failure::FailureKind;
use crate::data::log_line::print_error;
use crate::data::raise::fail_at;
use crate::model::process::Process;

/// What the root of a `main` or a test may return.
#[diagnostic::on_unimplemented(
    message = "a model's `main` or test cannot return `{Self}`",
    label = "return `()`, or a `Result` whose error is `Debug`"
)]
pub trait Verdict: 'static {
    /// The text of the error, if this is one.
    fn error(self) -> Option<String>;
}

impl Verdict for () {
    fn error(self) -> Option<String> {
        None
    }
}

impl<T: 'static, E: Debug + 'static> Verdict for Result<T, E> {
    fn error(self) -> Option<String> {
        self.err().map(|error| format!("{error:?}"))
    }
}

/// Runs a program's model as the variables say. It exits with 1 for a failure, and with 2 for a
/// bad variable.
pub fn run_main<T: Verdict>(entry: Entry, root: fn() -> Process<T>) -> ExitCode {
    let verdict = Variables::read().and_then(|variables| {
        let is_whole_program = entry.function == "main" && !entry.module.contains("::");
        if variables.seeds.is_some()
            && is_whole_program
            && let Some(status) = restart_without_output()
        {
            return Ok(Ok(status));
        }
        let verdict =
            drive(Origin::of_main(entry), variables, &|| judged(root()), is_whole_program)?;
        Ok(verdict.map(|()| ExitCode::SUCCESS))
    });
    let (report, status) = match verdict {
        Ok(Ok(status)) => return status,
        Ok(Err(report)) => (report, 1),
        Err(error) => (format!("simstep: {error}"), 2),
    };
    print_error(&report);
    ExitCode::from(status)
}

/// Runs a test's model as its attribute and the variables say.
///
/// # Panics
/// With the report, if the model fails or a variable is bad.
#[track_caller]
pub fn run_test<T: Verdict>(entry: Entry, root: fn() -> Process<T>) {
    let drive = |variables| drive(Origin::of_test(entry), variables, &|| judged(root()), false);
    match Variables::read().and_then(drive) {
        Ok(Ok(())) => {}
        Ok(Err(report)) => panic!("{report}"),
        Err(error) => panic!("simstep: {error}"),
    }
}

/// Makes a returned error a failure of the root's last step, which a trace can then show.
fn judged<T: Verdict>(root: Process<T>) -> Process<()> {
    root.map(|value| {
        if let Some(error) = value.error() {
            fail_at(None, FailureKind::Error, format!("the model returned {error}"));
        }
    })
}

/// This program again, unless it is that already. Safe Rust has no other way to close standard output.
fn without_output() -> Option<Command> {
    const RESTARTED: &str = "SIMSTEP_HUNTING";
    let mut command = Command::new(env::current_exe().ok()?);
    command.args(env::args_os().skip(1)).env(RESTARTED, "1").stdout(Stdio::null());
    env::var_os(RESTARTED).is_none().then_some(command)
}

/// A model that prints its report would do so for every seed. Returns none if this program should
/// carry on.
fn restart_without_output() -> Option<ExitCode> {
    let mut command = without_output().filter(|_| !is_launched())?;
    // In place of this program, so that whoever kills it kills the hunt.
    #[cfg(unix)]
    let _ = std::os::unix::process::CommandExt::exec(&mut command);
    let status = command.status().ok()?;
    Some(ExitCode::from(status.code().and_then(|code| u8::try_from(code).ok()).unwrap_or(1)))
}

/// The inner error is the report of a failure.
fn drive(
    origin: Origin,
    variables: Variables,
    root: Root<'_>,
    mutes: bool,
) -> Result<Result<(), String>, VariableError> {
    let (seed, count) = origin.entry.map_or((None, None), |entry| (entry.seed, entry.seeds));
    let own_seeds = count.filter(|_| variables.seed.is_none()).map(|count| {
        let first = seed.unwrap_or(0);
        first..=first.saturating_add(count.saturating_sub(1))
    });
    let model = Model { origin, variables, root };
    if let Some(seeds) = model.variables.seeds.clone().or(own_seeds) {
        return Ok(hunt(&model, seeds));
    }
    let seed = model.variables.seed.or(seed).map_or_else(|| model.origin.default_seed(), Ok)?;
    // To reduce ties is to run the model again and again, with all that it prints.
    let reduce_elsewhere = || {
        let Some(mut again) = without_output().filter(|_| mutes) else { return };
        again.env("SIMSTEP_SEED", seed.to_string()).env("SIMSTEP_LOG", "none");
        if again.status().is_ok_and(|status| status.code() == Some(1)) {
            process::exit(1);
        }
    };
    Ok(model.run_once(seed, &reduce_elsewhere))
}
