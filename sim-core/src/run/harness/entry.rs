//! What `#[simstep::main]` and `#[simstep::test]` do with their model.

use std::collections::BTreeMap;
use std::env;
use std::fmt::Debug;
use std::ops::RangeInclusive;
use std::process::{Command, ExitCode, Stdio};
use std::sync::{Mutex, PoisonError};

use super::hunt::Hunt;
use super::origin::{Entry, Origin, Replay, first_step_to_record, is_launched, path_word};
use super::variables::{VariableError, Variables};
use crate::data::failure::{Failure, FailureKind};
use crate::data::finding::Finding;
use crate::data::flags::Flags;
use crate::data::log_line::print_error;
use crate::data::raise::fail_at;
use crate::model::process::Process;
use crate::run::in_progress::Outcome;
use crate::run::simulation::Simulation;
use crate::util::text::escape;

/// How often a hunt asks whether a seed still matters.
const STEPS_AT_A_TIME: u64 = 10_000;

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
        let verdict = drive(Origin::of_main(entry), variables, &|| judged(root()))?;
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
    let drive = |variables| drive(Origin::of_test(entry), variables, &|| judged(root()));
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

/// A model that prints its report would do so for every seed, and safe Rust can close standard
/// output only by starting a program anew. Returns none if this program should carry on.
fn restart_without_output() -> Option<ExitCode> {
    const RESTARTED: &str = "SIMSTEP_HUNTING";
    if is_launched() || env::var_os(RESTARTED).is_some() {
        return None;
    }
    let mut command = Command::new(env::current_exe().ok()?);
    command.args(env::args_os().skip(1)).env(RESTARTED, "1").stdout(Stdio::null());
    // In place of this program, so that whoever kills it kills the hunt.
    #[cfg(unix)]
    let _ = std::os::unix::process::CommandExt::exec(&mut command);
    let status = command.status().ok()?;
    Some(ExitCode::from(status.code().and_then(|code| u8::try_from(code).ok()).unwrap_or(1)))
}

type Root<'a> = &'a (dyn Fn() -> Process<()> + Sync);

/// The inner error is the report of a failure.
fn drive(
    origin: Origin,
    variables: Variables,
    root: Root<'_>,
) -> Result<Result<(), String>, VariableError> {
    let (seed, count) = origin.entry.map_or((None, None), |entry| (entry.seed, entry.seeds));
    let own_seeds = count.filter(|_| variables.seed.is_none()).map(|count| {
        let first = seed.unwrap_or(0);
        first..=first.saturating_add(count.saturating_sub(1))
    });
    let driver = Driver { origin, variables, root };
    Ok(match driver.variables.seeds.clone().or(own_seeds) {
        Some(seeds) => driver.hunt(seeds),
        None => {
            let seed = driver.variables.seed.or(seed);
            driver.run_once(seed.map_or_else(|| driver.origin.default_seed(), Ok)?)
        }
    })
}

struct Driver<'a> {
    origin: Origin,
    variables: Variables,
    root: Root<'a>,
}

impl Driver<'_> {
    fn simulation(&self, seed: u64) -> Simulation {
        Simulation::new(seed).repeated_by(&self.origin, Replay { seed, trial: None })
    }

    fn run(&self, simulation: Simulation) -> Result<Outcome<()>, Failure> {
        if self.variables.check {
            super::check(simulation, self.root)
        } else {
            simulation.run((self.root)())
        }
    }

    fn run_once(&self, seed: u64) -> Result<(), String> {
        let simulation = self.simulation(seed).observed(&self.variables, &self.origin);
        let opening = opening(&simulation);
        let first_recorded = simulation.trace_path().and(self.variables.trace_from);
        let result = self.run(simulation);
        let steps =
            result.as_ref().map_or_else(|failure| failure.step() + 1, |outcome| outcome.steps);
        for finding in result.iter().flat_map(|outcome| outcome.report.findings()) {
            print_error(&format!("simstep: {finding}"));
        }
        if let Some(first) = first_recorded.filter(|&first| first >= steps) {
            print_error(&format!(
                "simstep: the trace is empty, since SIMSTEP_TRACE_FROM is {first} \
                 and the run took only {steps} steps"
            ));
        }
        result.map(drop).map_err(|failure| report(&failure, opening))
    }

    fn hunt(&self, seeds: RangeInclusive<u64>) -> Result<(), String> {
        let first = *seeds.start();
        let is_asked = self.variables.seeds.is_some();
        let hunt = Hunt { seeds, threads: self.variables.threads, shows_progress: is_asked };
        let count = hunt.count();
        // For each kind, that of the lowest seed.
        let findings = Mutex::new(BTreeMap::<_, (u64, Finding)>::new());
        let attempt = |seed, is_moot: &dyn Fn() -> bool| {
            let outcome = self.try_seed(seed, is_moot)?;
            for finding in outcome.iter().flat_map(|outcome| outcome.report.findings()) {
                let mut findings = findings.lock().unwrap_or_else(PoisonError::into_inner);
                if findings.get(&finding.kind()).is_none_or(|&(lowest, _)| seed < lowest) {
                    findings.insert(finding.kind(), (seed, finding.clone()));
                }
            }
            outcome.err()
        };
        let Some((seed, failure)) = hunt.lowest_failure(attempt) else {
            for (seed, finding) in
                findings.into_inner().unwrap_or_else(PoisonError::into_inner).into_values()
            {
                print_error(&format!("simstep: seed {seed:#x} has a {finding}"));
            }
            let twice = if self.variables.check { ", each twice" } else { "" };
            print_error(&format!("simstep: no failure; tried {count} seeds{twice}"));
            // Whoever asks a test for its trace or its log gets that of its first seed.
            let is_watched = self.variables.trace.is_some() || self.variables.log.is_some();
            return if is_watched && !is_asked { self.run_once(first) } else { Ok(()) };
        };
        let tried = u128::from(seed - first) + 1;
        Err(format!(
            "simstep: the lowest failing seed is {seed} ({seed:#x}); tried {tried} of {count} seeds\n{}",
            self.record(seed, &failure)
        ))
    }

    /// Gives nothing if the seed has ceased to matter.
    fn try_seed(
        &self,
        seed: u64,
        is_moot: &dyn Fn() -> bool,
    ) -> Option<Result<Outcome<()>, Failure>> {
        let simulation = self.simulation(seed).log(Flags::NONE).set_up_as(&self.variables);
        if self.variables.check {
            return Some(self.run(simulation));
        }
        let mut run = simulation.start((self.root)());
        while run.run_steps(STEPS_AT_A_TIME).is_ok() && !run.is_finished() {
            if is_moot() {
                return None;
            }
        }
        Some(run.finish())
    }

    /// Runs a failing seed again with tracing on, and gives the report.
    fn record(&self, seed: u64, failure: &Failure) -> String {
        let mut variables = self.variables.clone();
        variables.trace_from = variables.trace_from.or(first_step_to_record(failure.step()));
        variables.log = variables.log.or(Some(Flags::NONE));
        let mut simulation = self.simulation(seed).observed(&variables, &self.origin);
        if simulation.trace_path().is_none() {
            if failure.kind() == FailureKind::Nondeterminism {
                return failure.to_string();
            }
            let path = self.origin.default_trace_path(&format!("{seed:#x}"));
            simulation = simulation.record_to(path);
        }
        let opening = opening(&simulation);
        match self.run(simulation) {
            Err(again) if again.kind() == FailureKind::Trace => {
                format!("{failure}\n  it could not be recorded: {}", escape(again.message()))
            }
            Err(again) if (again.kind(), again.step()) == (failure.kind(), failure.step()) => {
                report(&again, opening)
            }
            _ if failure.kind() == FailureKind::Nondeterminism => failure.to_string(),
            _ => format!(
                "{failure}\n  run again, this seed did not fail in the same way, so something \
                 else steers the model; SIMSTEP_CHECK=1 looks for it"
            ),
        }
    }
}

/// The command that opens a simulation's trace. `simstep run` moves the trace, and prints its own.
fn opening(simulation: &Simulation) -> Option<String> {
    let path = simulation.trace_path().filter(|_| !is_launched())?;
    Some(format!("simstep open {}", path_word(path)))
}

fn report(failure: &Failure, opening: Option<String>) -> String {
    match opening.filter(|_| failure.kind() != FailureKind::Trace) {
        Some(command) => format!("{failure}\n  open its trace: {command}"),
        None => failure.to_string(),
    }
}
