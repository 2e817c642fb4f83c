//! A run in progress, and its outcome.

use std::fmt;
use std::panic::Location;

use super::pace::Pace;
use super::tables::Spooling;
use crate::data::failure::{Failure, FailureKind};
use crate::data::report::Report;
use crate::kernel::{Driver, Moment, Pause, ProcessRc, figures};
use crate::model::process::Process;
use crate::trace::End;

/// A run whose root process has returned.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outcome<T> {
    /// What the root returned.
    pub value: T,
    /// The time at which it returned.
    pub end: f64,
    /// The number of steps.
    pub steps: u64,
    /// A hash of each step's time and process, and of every random draw. Runs that went the same
    /// way have the same fingerprint.
    pub fingerprint: u64,
    /// The figures of every primitive, at the end.
    pub report: Report,
}

/// A run that its caller drives, from [`Simulation::start`](crate::Simulation::start).
///
/// Between calls, the caller may read and change the model through any handles that it has.
/// Dropping a run drops its processes.
///
/// ```
/// # use simstep_core::{Simulation, Var, hold};
/// let ticks = Var::new("ticks", 0);
/// let counted = ticks.clone();
/// let mut run = Simulation::new(1).start(async move {
///     for _ in 0..100 {
///         hold(1.0).await;
///         counted.update(|ticks| *ticks += 1);
///     }
/// });
/// run.run_until(24.5)?;
/// assert_eq!((ticks.get(), run.now(), run.next_time()), (24, 24.5, Some(25.0)));
/// assert_eq!(run.finish()?.end, 100.0);
/// # Ok::<(), simstep_core::Failure>(())
/// ```
#[must_use = "a run takes no step until it is told to"]
pub struct Run<T> {
    driver: Driver,
    root: ProcessRc,
    result: Option<Result<Outcome<T>, Failure>>,
    /// The clock as the caller sees it, which goes on after the run has ended.
    clock: f64,
    pace: Option<Pace>,
    break_at: Option<u64>,
    tables: Option<Spooling>,
}

/// `simstep debug` has its debugger stop here, just before the step that it asked for and just after.
#[inline(never)]
fn simstep_breakpoint(step: u64) {
    // The text keeps an optimiser from merging it with a function of the same code.
    std::hint::black_box((step, "simstep_breakpoint"));
}

impl<T: 'static> Run<T> {
    pub(super) fn new(
        driver: Driver,
        root: Process<T>,
        pace: Option<Pace>,
        break_at: Option<u64>,
        tables: Option<Spooling>,
    ) -> Run<T> {
        let root = root.into_root(driver.sim());
        Run { driver, root, result: None, clock: 0.0, pace, break_at, tables }
    }

    /// Runs one step. Returns `false`, having run none, once the root has returned.
    ///
    /// # Errors
    /// The run's failure, from then on.
    pub fn step(&mut self) -> Result<bool, Failure> {
        let before = self.steps();
        self.advance(Moment::SETTLED, 1)?;
        Ok(self.steps() > before)
    }

    /// Runs every step at or before `time`, and leaves the clock there. If the root returns
    /// sooner, the run and its report end at that time.
    ///
    /// # Errors
    /// The run's failure, from then on. A time that is past or NaN is a misuse, and to run out of
    /// steps while the root waits is a deadlock.
    #[track_caller]
    pub fn run_until(&mut self, time: f64) -> Result<(), Failure> {
        if self.result.is_none() && (time.is_nan() || time < self.now()) {
            let message =
                format!("`run_until` needs a time from {} on, but got {time}", self.now());
            self.driver.fail(FailureKind::Misuse, message, Some(Location::caller()));
        }
        if !time.is_finite() {
            return self.advance(Moment::SETTLED, u64::MAX);
        }
        // Adding zero turns -0.0, whose bits would sort last, into 0.0.
        self.advance(Moment::end_of(time + 0.0), u64::MAX)?;
        self.clock = self.clock.max(time);
        if self.result.is_none() {
            self.pace.iter_mut().for_each(|pace| pace.wait_until(time));
            self.driver.skip_to(time);
        }
        Ok(())
    }

    /// Runs until the root returns.
    ///
    /// # Errors
    /// The run's failure.
    pub fn finish(mut self) -> Result<Outcome<T>, Failure> {
        self.advance(Moment::SETTLED, u64::MAX)?;
        self.result.take().expect("a run with no limit goes on to its end")
    }

    /// As [`step`](Self::step) that many times, at the speed of a whole run.
    pub(crate) fn run_steps(&mut self, steps: u64) -> Result<(), Failure> {
        self.advance(Moment::SETTLED, steps)
    }

    fn advance(&mut self, until: Moment, steps: u64) -> Result<(), Failure> {
        if self.result.is_none() {
            let pause = self.take_steps_and_break(until, steps);
            if pause != Pause::Done {
                let value = (pause == Pause::Returned).then(|| self.root.take_value()).flatten();
                self.result = self.close(value);
            }
        }
        match &self.result {
            Some(Err(failure)) => Err(failure.clone()),
            _ => Ok(()),
        }
    }

    fn take_steps_and_break(&mut self, until: Moment, steps: u64) -> Pause {
        let ahead = self.break_at.and_then(|step| step.checked_sub(self.steps()));
        let Some(before) = ahead.filter(|&before| before < steps) else {
            return self.take_steps(until, steps);
        };
        let mut pause = self.take_steps(until, before);
        let is_next = self.driver.next_time().is_some_and(|time| time <= until.time());
        if pause == Pause::Done && is_next {
            simstep_breakpoint(self.steps());
            pause = self.take_steps(until, 1);
            simstep_breakpoint(self.steps());
        }
        if pause == Pause::Done && is_next {
            self.take_steps(until, steps - before - 1)
        } else {
            pause
        }
    }

    fn take_steps(&mut self, until: Moment, steps: u64) -> Pause {
        let Run { driver, root, pace, .. } = self;
        let Some(pace) = pace else { return driver.advance(root, until, steps) };
        for _ in 0..steps {
            let before = driver.sim().steps();
            driver
                .next_time()
                .filter(|&time| time <= until.time())
                .inspect(|&time| pace.wait_until(time));
            match driver.advance(root, until, 1) {
                Pause::Done if driver.sim().steps() > before => {}
                pause => return pause,
            }
        }
        Pause::Done
    }
}

impl<T> Run<T> {
    /// The simulated time.
    pub fn now(&self) -> f64 {
        self.clock.max(self.driver.sim().now())
    }

    /// The time of the next step. There is none if the run has ended or nothing is scheduled.
    pub fn next_time(&self) -> Option<f64> {
        if self.is_finished() { None } else { self.driver.next_time() }
    }

    /// Whether the root has returned or the run has failed.
    pub fn is_finished(&self) -> bool {
        self.result.is_some()
    }

    /// The number of steps so far.
    pub fn steps(&self) -> u64 {
        self.driver.sim().steps()
    }

    /// The [fingerprint](Outcome::fingerprint) so far.
    pub fn fingerprint(&self) -> u64 {
        match &self.result {
            Some(Ok(outcome)) => outcome.fingerprint,
            _ => self.driver.sim().fingerprint(),
        }
    }

    /// The figures of every primitive so far.
    #[track_caller]
    pub fn report(&self) -> Report {
        match &self.result {
            Some(Ok(outcome)) => outcome.report.clone(),
            _ => figures::report(self.driver.sim(), Location::caller()),
        }
    }

    /// Drops the model and ends the trace. There is no result if the run was only abandoned.
    fn close(&self, value: Option<T>) -> Option<Result<Outcome<T>, Failure>> {
        let sim = self.driver.sim();
        let (end, steps, fingerprint) = (sim.now(), sim.steps(), sim.fingerprint());
        // The report comes first, or those still waiting would count as having given up.
        let outcome = value.map(|value| Outcome {
            value,
            end,
            steps,
            fingerprint,
            report: figures::report(sim, Location::caller()),
        });
        outcome.iter().for_each(|outcome| self.driver.conclude(&outcome.report));
        self.tables.iter().for_each(|tables| tables.finish(&self.driver));
        let writer = self.driver.tear_down();

        let mut failure = self.driver.failure();
        let note = failure.as_ref().map(Failure::note);
        let written = writer
            .map(|writer| writer.finish(&End { steps, time: end, fingerprint, failure: note }));
        match (written, &mut failure) {
            (Some(Err(error)), Some(failure)) => {
                failure.0.message += &format!("\nalso, the trace is incomplete: {error}");
            }
            (Some(Err(error)), None) => {
                self.driver.fail(FailureKind::Trace, error.to_string(), None);
                failure = self.driver.failure();
            }
            _ => {}
        }
        failure.map(Err).or(outcome.map(Ok))
    }
}

impl<T> Drop for Run<T> {
    fn drop(&mut self) {
        if !self.driver.sim().is_over()
            && let Some(Err(failure)) = self.close(None)
        {
            eprintln!("{failure}");
        }
    }
}

impl<T> fmt::Debug for Run<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut run = f.debug_struct("Run");
        run.field("seed", &self.driver.seed())
            .field("now", &self.now())
            .field("steps", &self.steps());
        run.finish_non_exhaustive()
    }
}
