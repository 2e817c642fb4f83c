//! Runs trials, one or many at a time.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Mutex, PoisonError};

use super::export::hex;
use super::journal::{Endings, Journal};
use super::plan::Plan;
use super::settings::Settings;
use super::tables::Spools;
use super::trial::{Ending, FailureFacts, Success};
use super::{Error, Metrics, Trial, TrialFailure, current, pooling};
use crate::data::failure::{Failure, FailureKind};
use crate::data::flags::Flags;
use crate::data::report::Report;
use crate::data::ties::Ties;
use crate::kernel::panic_message;
use crate::run::harness::{self, Coverage, Origin, Pool, Progress, Replay, Watchdog};
use crate::run::simulation::Simulation;
use crate::run::tables::Tables;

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
    /// Present if the tables are wanted.
    pub spools: Option<&'a Spools>,
    /// Present in a hunt.
    pub coverage: Option<&'a Coverage>,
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
        let command = |job| self.command(numbers[job as usize], None, 0);
        let watchdog = self.coverage.map(|_| Watchdog::new(&command, true));
        let pool = Pool {
            last_job: numbers.len() as u64 - 1,
            threads: NonZeroUsize::new(self.plan.threads),
            job_name: Some(&|job| {
                format!("trial {} of seed {:#x}", numbers[job as usize], self.plan.seed)
            }),
            watchdog: watchdog.as_ref(),
            progress: Some(Progress { title: &self.plan.name, units: "trials" }),
        };
        let finished = Mutex::new((Ok(Endings::new()), journal));
        let started = pool.run_on_all_threads(&|job| {
            let number = numbers[job.number as usize];
            let spool = self.spools.map(Spools::draft);
            let tables = || spool.as_ref().map(|it| Tables::Spool(it.path().into()));
            let attempt = || self.attempt(number, self.simulation(number).with_tables(tables()));
            let ending =
                self.coverage.map_or_else(attempt, |it| it.collect(self.plan.seed, attempt));
            let is_fatal = ending.as_ref().is_err_and(|facts| facts.is(FailureKind::Fatal));
            let (outcome, journal) = &mut *finished.lock().unwrap_or_else(PoisonError::into_inner);
            let Ok(endings) = outcome else { return ControlFlow::Break(()) };
            let kept = match (self.spools.zip(spool.as_ref()), &ending) {
                (Some((spools, spool)), Ok(success)) => spools.keep(spool.path(), number, success),
                _ => Ok(()),
            };
            if let Err(error) =
                kept.and_then(|()| journal.iter_mut().try_for_each(|it| it.append(number, &ending)))
            {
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
        let Some(ties) = self.fewest_ties(number) else { return self.attempt(number, simulation) };
        self.attempt_with(number, simulation, ties)
    }

    /// Under shuffled ties, has the first failure say which of them matter.
    pub fn reduce_first_failure(&self, endings: &mut Endings) {
        if let Some((&number, ending)) = endings.iter_mut().find(|(_, ending)| ending.is_err())
            && let Some(ties) = self.fewest_ties(number)
            && let reduced @ Err(_) = self.attempt_with(number, self.simulation(number), ties)
        {
            *ending = reduced;
        }
    }

    fn attempt_with(&self, number: u64, simulation: Simulation, ties: Ties) -> Ending {
        let ending = self.attempt(number, simulation.with_ties(ties.clone()));
        ending.map_err(|facts| Box::new(FailureFacts { ties: Some(ties), ..*facts }))
    }

    fn fewest_ties(&self, number: u64) -> Option<Ties> {
        let simulation = self.simulation(number).log(Flags::NONE);
        let is_shuffled = *simulation.ties() == Ties::Shuffled;
        let failure = is_shuffled.then(|| self.failure(number, simulation.clone()))??;
        harness::fewest_ties(&simulation, &failure, &|it| self.failure(number, it))
    }

    /// Tells the launcher what decided the failure of a trial, if it has asked.
    pub fn blame(&self, number: u64) -> Option<()> {
        let (budget, threads) =
            (self.settings.variables.blame?, NonZeroUsize::new(self.plan.threads));
        let simulation = self.simulation(number).log(Flags::NONE);
        harness::blame(simulation, budget, threads, &|it| self.failure(number, it));
        Some(())
    }

    fn failure(&self, number: u64, simulation: Simulation) -> Option<Failure> {
        let run = || (self.model)(self.plan.scenario_of(number), simulation, false).err();
        current::during(self.plan, number, || panic::catch_unwind(AssertUnwindSafe(run))).ok()?
    }

    fn simulation(&self, number: u64) -> Simulation {
        let plan = self.plan;
        let simulation =
            Simulation::new(plan.seed_of(number)).log(plan.log.unwrap_or(Flags::WARNING));
        let mut simulation = simulation.repeated_by(self.origin, self.replay(number));
        simulation = simulation.with_ties(self.settings.variables.ties.clone());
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
        let run = AssertUnwindSafe(|| (self.model)(scenario, simulation, check));
        let run = current::during(self.plan, number, || panic::catch_unwind(run));
        let (metrics, fingerprint, report) = run.map_err(|payload| {
            FailureFacts::outside(FailureKind::Panic, panic_message(&*payload))
        })??;
        let findings = report.findings().iter().map(Into::into).collect();
        let (quantiles, histories) = (pooling::quantiles(&report), pooling::histories(&report));
        Ok(Success {
            metrics: metrics.checked()?,
            fingerprint: hex(fingerprint),
            findings,
            quantiles,
            histories,
        })
    }

    /// A trial as users see it.
    pub fn trial(&self, number: u64, ending: Ending) -> Trial {
        let explain = |facts: Box<FailureFacts>| {
            let command = self.command(number, facts.ties.as_ref(), facts.step.unwrap_or(0));
            TrialFailure { facts, command }
        };
        Trial::new(self.plan, number, ending.map_err(explain))
    }

    fn command(&self, number: u64, ties: Option<&Ties>, step: u64) -> String {
        let Settings { variables, ordinal, .. } = self.settings;
        let mut command =
            self.origin.command(self.replay(number), ties.unwrap_or(&variables.ties), step);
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
