//! A model that can be built again, and what is done with one of its seeds.

use super::blame::{self, blame};
use super::origin::{Origin, Replay, first_step_to_record, is_launched, path_word};
use super::reduce::fewest_ties;
use super::variables::Variables;
use crate::data::failure::{Failure, FailureKind};
use crate::data::flags::Flags;
use crate::data::log_line::print_error;
use crate::data::ties::Ties;
use crate::model::process::Process;
use crate::run::in_progress::Outcome;
use crate::run::simulation::Simulation;
use crate::util::text::escape;

/// How often a hunt asks whether a seed still matters.
const STEPS_AT_A_TIME: u64 = 10_000;

pub(super) type Root<'a> = &'a (dyn Fn() -> Process<()> + Sync);

pub(super) struct Model<'a> {
    pub origin: Origin,
    pub variables: Variables,
    pub root: Root<'a>,
}

impl Model<'_> {
    fn simulation(&self, seed: u64) -> Simulation {
        Simulation::new(seed).repeated_by(&self.origin, Replay { seed, trial: None })
    }

    fn quiet(&self, seed: u64) -> Simulation {
        self.simulation(seed).log(Flags::NONE).set_up_as(&self.variables)
    }

    fn run(&self, simulation: Simulation) -> Result<Outcome<()>, Failure> {
        if self.variables.check {
            super::check(simulation, self.root)
        } else {
            simulation.run((self.root)())
        }
    }

    /// Runs a seed as the variables say. The error is the report of its failure.
    pub fn run_once(&self, seed: u64, before_reducing: &dyn Fn()) -> Result<(), String> {
        if let Some(budget) = self.variables.blame {
            blame(self.quiet(seed), budget, self.variables.threads, &|it| {
                it.run((self.root)()).err()
            });
            return Ok(());
        }
        let simulation = self.simulation(seed).observed(&self.variables, &self.origin);
        let opening = opening(&simulation);
        let first_recorded = simulation.trace_path().and(self.variables.trace_from);
        let mut result = self.run(simulation.clone());
        if let Err(failure) = &result
            && self.variables.ties == Ties::Shuffled
        {
            before_reducing();
            if let Some(ties) = self.fewest_ties(failure) {
                result = self.run(simulation.log(Flags::NONE).with_ties(ties)).and(result);
            }
        }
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
        if self.variables.check && result.is_ok() {
            print_error(&format!("simstep: two runs of seed {seed:#x} agree in all {steps} steps"));
        }
        result.map(drop).map_err(|failure| self.report(&failure, opening))
    }

    /// Runs a seed of a hunt. It gives nothing if the seed has ceased to matter.
    pub fn try_seed(
        &self,
        seed: u64,
        is_moot: &dyn Fn() -> bool,
    ) -> Option<Result<Outcome<()>, Failure>> {
        if self.variables.check {
            return Some(self.run(self.quiet(seed)));
        }
        let mut run = self.quiet(seed).start((self.root)());
        while run.run_steps(STEPS_AT_A_TIME).is_ok() && !run.is_finished() {
            if is_moot() {
                return None;
            }
        }
        Some(run.finish())
    }

    fn fewest_ties(&self, failure: &Failure) -> Option<Ties> {
        fewest_ties(&self.quiet(failure.seed()), failure, &|it| it.run((self.root)()).err())
    }

    /// The ties with which to show a failure of a hunt, and the failure that they give.
    fn reduced(&self, failure: Failure) -> (Ties, Failure) {
        let again = |ties: Ties| {
            Some((ties.clone(), self.run(self.quiet(failure.seed()).with_ties(ties)).err()?))
        };
        self.fewest_ties(&failure).and_then(again).unwrap_or((self.variables.ties.clone(), failure))
    }

    /// The report of a failure that a hunt has found.
    pub fn describe(&self, failure: Failure) -> String {
        self.report(&self.reduced(failure).1, None)
    }

    /// The same, after running its seed again with tracing on.
    pub fn record(&self, failure: Failure) -> String {
        let (seed, (ties, failure)) = (failure.seed(), self.reduced(failure));
        let mut variables = Variables { ties, ..self.variables.clone() };
        variables.trace_from = variables.trace_from.or(first_step_to_record(failure.step()));
        variables.log = variables.log.or(Some(Flags::NONE));
        let mut simulation = self.simulation(seed).observed(&variables, &self.origin);
        if simulation.trace_path().is_none() {
            if failure.kind() == FailureKind::Nondeterminism {
                return failure.to_string();
            }
            let ties = if variables.ties == Ties::InOrder { "" } else { "-ties" };
            simulation =
                simulation.record_to(self.origin.default_trace_path(&format!("{seed:#x}{ties}")));
        }
        let opening = opening(&simulation);
        match self.run(simulation) {
            Err(again) if again.kind() == FailureKind::Trace => {
                format!("{failure}\n  it could not be recorded: {}", escape(again.message()))
            }
            Err(again) if (again.kind(), again.step()) == (failure.kind(), failure.step()) => {
                self.report(&again, opening)
            }
            _ if failure.kind() == FailureKind::Nondeterminism => failure.to_string(),
            _ => format!(
                "{failure}\n  run again, this seed did not fail in the same way, so something \
                 else steers the model; SIMSTEP_CHECK=1 looks for it"
            ),
        }
    }

    fn report(&self, failure: &Failure, opening: Option<String>) -> String {
        let mut report = failure.to_string();
        // The commands stay together, above a long backtrace.
        let backtrace = report.split_off(report.find("\n  backtrace:\n").unwrap_or(report.len()));
        if failure.kind() != FailureKind::Trace {
            let blame = failure.command().and_then(blame::command);
            let blame = blame.filter(|_| !self.variables.records_draws);
            report.extend(blame.map(|command| format!("\n  blame it: {}", escape(&command))));
            report.extend(opening.map(|command| format!("\n  open its trace: {command}")));
        }
        report + &backtrace
    }
}

/// The command that opens a simulation's trace. `simstep run` moves the trace, and prints its own.
fn opening(simulation: &Simulation) -> Option<String> {
    let path = simulation.trace_path().filter(|_| !is_launched())?;
    Some(format!("simstep open {}", path_word(path)))
}
