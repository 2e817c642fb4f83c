//! Runs trials, one or many at a time.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Mutex, PoisonError};

use super::export::hex;
use super::journal::{Endings, Journal};
use super::plan::Plan;
use super::settings::Settings;
use super::trial::{Ending, FailureFacts, Success};
use super::{Error, Metrics, Trial, TrialFailure};
use crate::data::failure::{Failure, FailureKind};
use crate::data::flags::Flags;
use crate::data::report::Report;
use crate::kernel::panic_message;
use crate::run::harness::{Origin, Pool, Progress, Replay};
use crate::run::simulation::Simulation;

/// Runs the scenario with this index in a simulation, twice if it is to be checked, and gives its
/// metrics, its fingerprint and its report.
pub(super) type Model<'a> =
    dyn Fn(usize, Simulation, bool) -> Result<(Metrics, u64, Report), Failure> + Sync + 'a;

#[derive(Clone, Copy)]
pub(super) struct Runner<'a> {
    pub plan: &'a Plan,
    pub model: &'a Model<'a>,
    pub settings: &'a Settings,
    pub origin: &'a Origin,
}

impl Runner<'_> {
    /// Runs the trials with these ascending numbers on all threads, and gives their endings.
    ///
    /// After a `fatal!`, no later trial starts. All earlier ones have started by then, so the
    /// first fatal trial is the same on any number of threads.
    pub fn run_many(
        &self,
        numbers: &[u64],
        journal: Option<&mut Journal>,
    ) -> Result<Endings, Error> {
        if numbers.is_empty() {
            return Ok(Endings::new());
        }
        let pool = Pool {
            last_job: numbers.len() as u64 - 1,
            threads: NonZeroUsize::new(self.plan.threads),
            thread_name: Some("trial runner"),
            progress: Some(Progress { title: &self.plan.name, units: "trials" }),
        };
        let finished = Mutex::new((Ok(Endings::new()), journal));
        let started = pool.run_on_all_threads(&|job| {
            let number = numbers[job.number as usize];
            let ending = self.attempt(number, self.simulation(number));
            let is_fatal = ending.as_ref().is_err_and(|facts| facts.is(FailureKind::Fatal));
            let (outcome, journal) = &mut *finished.lock().unwrap_or_else(PoisonError::into_inner);
            let Ok(endings) = outcome else { return ControlFlow::Break(()) };
            if let Some(Err(error)) = journal.as_mut().map(|j| j.append(number, &ending)) {
                *outcome = Err(error);
                return ControlFlow::Break(());
            }
            endings.insert(number, ending);
            if is_fatal { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        let refused = |error| format!("cannot start {} threads: {error}", pool.threads());
        started.map_err(|error| Error::Setup(refused(error)))?;
        let (outcome, journal) = finished.into_inner().unwrap_or_else(PoisonError::into_inner);
        let endings = outcome?;
        journal.map_or(Ok(()), |journal| journal.sync())?;
        Ok(endings)
    }

    /// Runs one trial as a model runs alone: with its log, and with a trace if one is asked for.
    pub fn run_observed(&self, number: u64, log: Flags) -> Ending {
        let simulation =
            self.simulation(number).log(log).observed(&self.settings.variables, self.origin);
        self.attempt(number, simulation)
    }

    fn simulation(&self, number: u64) -> Simulation {
        let plan = self.plan;
        let simulation =
            Simulation::new(plan.seed_of(number)).log(plan.log.unwrap_or(Flags::WARNING));
        let mut simulation = simulation.repeated_by(self.origin, self.replay(number));
        if self.settings.variables.strict {
            simulation = simulation.strict();
        }
        if let Some(steps) = plan.max_steps {
            simulation = simulation.max_steps(steps);
        }
        if let Some(steps) = plan.stall_limit {
            simulation = simulation.stall_limit(steps);
        }
        simulation
    }

    fn attempt(&self, number: u64, simulation: Simulation) -> Ending {
        let (scenario, check) = (self.plan.scenario_of(number), self.settings.variables.check);
        // The simulation catches its own panics. This is for the code that builds the root.
        let run =
            panic::catch_unwind(AssertUnwindSafe(|| (self.model)(scenario, simulation, check)));
        let (metrics, fingerprint, report) = run.map_err(|payload| {
            FailureFacts::outside(FailureKind::Panic, panic_message(&*payload))
        })??;
        let findings = report.findings().iter().map(Into::into).collect();
        Ok(Success { metrics: metrics.checked()?, fingerprint: hex(fingerprint), findings })
    }

    /// A trial as users see it.
    pub fn trial(&self, number: u64, ending: Ending) -> Trial {
        let explain = |facts: Box<FailureFacts>| {
            let command = self.command(number, facts.step.unwrap_or(0));
            TrialFailure { facts, command }
        };
        Trial {
            number,
            scenario: self.plan.labels[self.plan.scenario_of(number)].clone(),
            replication: self.plan.replication_of(number),
            seed: self.plan.seed_of(number),
            outcome: ending.map_err(explain),
        }
    }

    fn command(&self, number: u64, step: u64) -> String {
        let Settings { variables, ordinal, .. } = self.settings;
        let mut command = self.origin.command(self.replay(number), step);
        if *ordinal == 0 {
            return command;
        }
        // It would change the seeds of the earlier experiments too, on which this may depend.
        if variables.seed.is_none() && variables.seeds.is_none() {
            command = command.replacen(&format!(" --seed {:#x}", self.plan.seed), "", 1);
        }
        format!("SIMSTEP_EXPERIMENT={ordinal} {command}")
    }

    fn replay(&self, number: u64) -> Replay {
        Replay { seed: self.plan.seed, trial: Some(number) }
    }
}
