//! Setting up a run.

use std::panic::Location;
use std::path::PathBuf;

use crate::failure::{Failure, FailureKind};
use crate::kernel::{Limits, Name, Recording, Sim};
use crate::log::{Filter, Flags};
use crate::process::Process;
use crate::run::{Outcome, Run};
use crate::trace::{Header, Writer};

/// The settings of one run.
///
/// ```
/// use simstep_core::{Simulation, exponential, hold, now};
///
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
    snapshot_every_step: bool,
    log: Flags,
    limits: Limits,
}

impl Simulation {
    /// A run that `seed` decides. It reads no environment variable.
    pub fn new(seed: u64) -> Simulation {
        Simulation {
            seed,
            trace: None,
            trace_from: 0,
            snapshot_every_step: false,
            log: Flags::default(),
            limits: Limits::default(),
        }
    }

    /// Records the run in this file, for the debugger.
    pub fn trace(mut self, path: impl Into<PathBuf>) -> Simulation {
        self.trace = Some(path.into());
        self
    }

    /// Records only from this step on, beginning with the full state.
    pub fn trace_from(mut self, step: u64) -> Simulation {
        self.trace_from = step;
        self
    }

    /// Prints the messages that have one of these flags.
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
        let sim = Sim::new(self.seed, self.limits, Filter::new(self.log));
        let header = || Header::new(root.name_text(), self.seed, self.trace_from);
        let (first_step, snapshot_every_step) = (self.trace_from, self.snapshot_every_step);
        match self.trace.as_ref().map(|path| Writer::create(path, &header())).transpose() {
            Ok(writer) => sim.start_recording(writer.map(|writer| Recording {
                writer,
                first_step,
                snapshot_every_step,
            })),
            Err(error) => sim.fail_from_outside(FailureKind::Trace, error.to_string(), None),
        }
        Run::new(sim, root, Box::new(|_step| None), Location::caller())
    }
}
