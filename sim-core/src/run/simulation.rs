//! Setting up a run.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use crate::data::failure::{Failure, FailureKind};
use crate::data::flags::{Filter, Flags};
use crate::data::ties::{TieLog, Ties};
use crate::kernel::{Driver, Limits, Name, Recording};
use crate::model::process::Process;
use crate::run::harness::{self, Note, Origin, Replay, VariableError, Variables};
use crate::run::in_progress::{Outcome, Run};
use crate::run::pace::Pace;
use crate::run::tables::Tables;
use crate::trace::{Definition, Header, Options, Writer};

/// The settings of one run.
///
/// ```
/// # use simstep_core::{Simulation, exponential, hold, now};
/// let model = || async {
///     hold(exponential(5.0)).await;
///     now()
/// };
/// let first = Simulation::new(42).run(model())?;
/// let again = Simulation::new(42).run(model())?;
/// assert_eq!((first.value, first.fingerprint), (again.value, again.fingerprint));
/// # Ok::<(), simstep_core::Failure>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "a simulation does nothing until it is run"]
pub struct Simulation {
    seed: u64,
    trace: Option<PathBuf>,
    trace_from: u64,
    trace_limit: u64,
    /// `simstep run` is waiting for the trace, so the model cannot send it elsewhere.
    is_launched: bool,
    snapshot_every_step: bool,
    log: Flags,
    limits: Limits,
    is_strict: bool,
    tables: Option<Tables>,
    ties: Ties,
    tie_log: Option<Arc<Mutex<TieLog>>>,
    /// After this many steps, all that is random follows from this seed.
    reseed: Option<(u64, u64)>,
    records_draws: bool,
    seconds_per_unit: Option<f64>,
    /// The step before which a native debugger is to stop.
    break_at: Option<u64>,
    repeat: Option<(Origin, Replay)>,
    bad_variable: Option<VariableError>,
}

impl Simulation {
    /// A run that `seed` decides. It reads no environment variable.
    pub fn new(seed: u64) -> Simulation {
        Simulation {
            seed,
            trace: None,
            trace_from: 0,
            trace_limit: Options::default().size_limit,
            is_launched: false,
            snapshot_every_step: false,
            log: Flags::default(),
            limits: Limits::default(),
            is_strict: false,
            tables: None,
            ties: Ties::InOrder,
            tie_log: None,
            reseed: None,
            records_draws: false,
            seconds_per_unit: None,
            break_at: None,
            repeat: None,
            bad_variable: None,
        }
    }

    /// A run as the environment asks for it, so that `simstep run` can steer it and a failure
    /// names the command that repeats it.
    ///
    /// It reads `SIMSTEP_SEED`, `SIMSTEP_LOG`, `SIMSTEP_STRICT`, `SIMSTEP_TIES`, `SIMSTEP_TABLES`,
    /// `SIMSTEP_TRACE`, `SIMSTEP_TRACE_FROM` and `SIMSTEP_TRACE_LIMIT`; later calls override them. Without a seed it
    /// draws one and prints it on stderr,
    /// but in a test it uses 0. A bad value fails the run before its first step, as a
    /// [`FailureKind::Misuse`] that names the variable.
    ///
    /// ```
    /// # use simstep_core::{Simulation, hold};
    /// let outcome = Simulation::from_env().max_steps(1_000).run(async { hold(3.0).await })?;
    /// assert_eq!(outcome.end, 3.0);
    /// # Ok::<(), simstep_core::Failure>(())
    /// ```
    pub fn from_env() -> Simulation {
        let read = || {
            let (variables, origin) = (Variables::read_for_one_run()?, Origin::detect());
            let seed = variables.seed.map_or_else(|| origin.default_seed(), Ok)?;
            let simulation = Simulation::new(seed).observed(&variables, &origin);
            Ok(simulation.repeated_by(&origin, Replay { seed, trial: None }))
        };
        read()
            .unwrap_or_else(|error| Simulation { bad_variable: Some(error), ..Simulation::new(0) })
    }

    /// The seed that decides the run.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// Records the run in this file, for the debugger. An earlier trace there is replaced, but no
    /// other kind of file. If the trace cannot be written, the run fails.
    pub fn trace(self, path: impl Into<PathBuf>) -> Simulation {
        if self.is_launched { self } else { self.record_to(path.into()) }
    }

    /// Records only from this step on, beginning with the full state.
    pub fn trace_from(mut self, step: u64) -> Simulation {
        self.trace_from = step;
        self
    }

    /// Fails the run rather than let its trace outgrow this many bytes. The default is 2 GiB.
    pub fn trace_limit(mut self, bytes: u64) -> Simulation {
        self.trace_limit = bytes;
        self
    }

    /// Writes each [`Table`](crate::Table) to `NAME.csv` in this folder when the run ends, even by a
    /// failure. If one cannot be written, the run fails.
    pub fn tables_to(self, folder: impl Into<PathBuf>) -> Simulation {
        self.with_tables(Some(Tables::Folder(folder.into())))
    }

    /// Prints the messages that have one of these flags, in place of [`Flags::DEFAULT`].
    pub fn log(mut self, flags: impl Into<Flags>) -> Simulation {
        self.log = flags.into();
        self
    }

    /// Fails the run if it needs more steps than this.
    pub fn max_steps(mut self, steps: u64) -> Simulation {
        self.limits.steps = steps;
        self
    }

    /// Fails the run if one instant has more steps and served waits than this. The default is
    /// ten million.
    pub fn stall_limit(mut self, limit: u64) -> Simulation {
        self.limits.stall = limit;
        self
    }

    /// Fails the run at its first [`Finding`](crate::Finding), as `SIMSTEP_STRICT=1` does.
    pub fn strict(mut self) -> Simulation {
        self.is_strict = true;
        self
    }

    /// Runs timers of equal time and priority in a random order, as `SIMSTEP_TIES=shuffle` does.
    /// The seed decides that order too.
    ///
    /// ```
    /// # use simstep_core::{Simulation, WaitExt, hold};
    /// let photo_finish = || async { hold(1.0).within(1.0).await.is_some() };
    /// let is_in_time = |seed| Simulation::new(seed).shuffle_ties().run(photo_finish()).unwrap().value;
    /// assert!((0..20).any(is_in_time) && !(0..20).all(is_in_time));
    /// ```
    pub fn shuffle_ties(self) -> Simulation {
        self.with_ties(Ties::Shuffled)
    }

    /// Has each unit of time take this many seconds of the wall clock, counted from the first
    /// step. A run that falls behind catches up. The results are the same.
    pub fn real_time(mut self, seconds_per_unit: f64) -> Simulation {
        self.seconds_per_unit = Some(seconds_per_unit);
        self
    }

    /// Has the trace hold the live state before every step, to test replay against.
    #[doc(hidden)]
    pub fn snapshot_every_step(mut self) -> Simulation {
        self.snapshot_every_step = true;
        self
    }

    /// Runs until `root`, a process or any other future, returns.
    ///
    /// # Errors
    /// A failed assert, a panic, a misuse, a deadlock or any other [`FailureKind`].
    #[track_caller]
    pub fn run<F: Future + 'static>(self, root: F) -> Result<Outcome<F::Output>, Failure> {
        self.start(root).finish()
    }

    /// Prepares a run for the caller to drive. It takes no step yet.
    #[track_caller]
    pub fn start<F: Future + 'static>(self, root: F) -> Run<F::Output> {
        let root = Process::from_future(root, Name::constant("main"));
        let mut driver =
            Driver::new(self.seed, self.limits, Filter::new(self.log, self.trace.is_some()));
        let pace = self.seconds_per_unit.filter(|&seconds| seconds > 0.0 && seconds.is_finite());
        if self.is_strict {
            driver.set_strict();
        }
        driver.set_ties(self.ties.clone(), self.tie_log.clone());
        driver.set_reseed(self.reseed);
        driver.set_records_draws(self.records_draws);
        if let Some(error) = &self.bad_variable {
            driver.fail(FailureKind::Misuse, error.to_string(), None);
        } else if let (Some(seconds), None) = (self.seconds_per_unit, pace) {
            let message = format!(
                "`real_time` needs seconds that are positive and finite, but got {seconds}"
            );
            driver.fail(FailureKind::Misuse, message, None);
        } else {
            match self.recording(root.name_text()) {
                Ok(recording) => driver.start_recording(recording),
                Err(error) => driver.fail(FailureKind::Trace, error.to_string(), None),
            }
        }
        if let Some((origin, replay)) = self.repeat {
            let ties = self.ties;
            driver.set_command(Box::new(move |step| {
                let command = origin.command(replay, &ties, step);
                if cfg!(panic = "abort") {
                    harness::tell_launcher(Note::Aborted, &command);
                }
                Some(command)
            }));
        }
        let tables = self.tables.and_then(|tables| tables.begin(&driver));
        Run::new(driver, root, pace.map(Pace::new), self.break_at, tables)
    }

    fn recording(&self, root_name: &str) -> io::Result<Option<Recording>> {
        let Some(path) = &self.trace else { return Ok(None) };
        let model = self.origin().map_or_else(|| root_name.to_owned(), Origin::model);
        let header = Header::new(model, self.seed, self.trace_from);
        let options = Options { size_limit: self.trace_limit, ..Options::default() };
        let mut writer = Writer::create_with(path, &header, options)?;
        if let Some((origin, replay)) = &self.repeat {
            writer.define(&Definition::Command { text: origin.command(*replay, &self.ties, 0) });
        }
        Ok(Some(Recording {
            writer,
            first_step: self.trace_from,
            snapshot_every_step: self.snapshot_every_step,
        }))
    }
}

/// What the harness and experiments set and read.
impl Simulation {
    /// Has a failure name the command that repeats it.
    pub(crate) fn repeated_by(mut self, origin: &Origin, replay: Replay) -> Simulation {
        self.repeat = Some((origin.clone(), replay));
        self
    }

    /// Logs and records as the variables say.
    pub(crate) fn observed(mut self, variables: &Variables, origin: &Origin) -> Simulation {
        (self.log, self.break_at) = (variables.log.unwrap_or(self.log), variables.break_at);
        self.tables = variables.tables.clone().map(Tables::Folder);
        self.records_draws = variables.records_draws;
        if let Some(asked) = &variables.trace {
            self = self.record_to(origin.trace_path(asked));
            self.is_launched = harness::is_launched();
        }
        self.set_up_as(variables)
    }

    /// Takes from the variables how to run and to record, but not whether or where to record.
    pub(crate) fn set_up_as(mut self, variables: &Variables) -> Simulation {
        self.is_strict |= variables.strict;
        self.ties = variables.ties.clone();
        self.trace_from = variables.trace_from.unwrap_or(self.trace_from);
        self.trace_limit = variables.trace_limit.unwrap_or(self.trace_limit);
        self
    }

    pub(crate) fn with_tables(mut self, tables: Option<Tables>) -> Simulation {
        self.tables = tables;
        self
    }

    pub(crate) fn ties(&self) -> &Ties {
        &self.ties
    }

    pub(crate) fn with_ties(mut self, ties: Ties) -> Simulation {
        self.ties = ties;
        self
    }

    pub(crate) fn logging_ties(mut self, log: Arc<Mutex<TieLog>>) -> Simulation {
        self.tie_log = Some(log);
        self
    }

    pub(crate) fn reseeded(mut self, after_steps: u64, seed: u64) -> Simulation {
        self.reseed = Some((after_steps, seed));
        self
    }

    /// For another go at a run that failed at `step`: unseen, and given up well after that.
    pub(crate) fn for_rerun(mut self, step: u64) -> Simulation {
        self.limits.steps = self.limits.steps.min(step.saturating_mul(10).saturating_add(100_000));
        Simulation {
            trace: None,
            tables: None,
            log: Flags::NONE,
            repeat: None,
            break_at: None,
            ..self
        }
    }

    pub(crate) fn record_to(mut self, path: PathBuf) -> Simulation {
        self.trace = Some(path);
        self
    }

    pub(crate) fn trace_path(&self) -> Option<&Path> {
        self.trace.as_deref()
    }

    pub(crate) fn origin(&self) -> Option<&Origin> {
        self.repeat.as_ref().map(|(origin, _)| origin)
    }
}
