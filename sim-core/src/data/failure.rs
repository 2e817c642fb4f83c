//! Why a run ended early, and how to see it again.

use std::fmt;
use std::panic::Location;

use crate::trace::{FailureNote, ProcessId};
use crate::util::text::{escape, escape_lines};
use crate::util::time::{TimeUnit, clock_time};

/// The kinds of [`Failure`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FailureKind {
    /// A `sim_assert!` or an invariant did not hold.
    Assertion,
    /// The model's code panicked.
    Panic,
    /// The model broke a rule of the API, such as with a negative delay.
    Misuse,
    /// Nothing was scheduled while the root process still waited.
    Deadlock,
    /// Too much happened at one instant.
    Stall,
    /// The run needed more steps than `max_steps` allows.
    StepLimit,
    /// An interrupt reached a process outside any `.interruptible()`.
    Interrupt,
    /// The model called `error!`, or its root returned an error.
    Error,
    /// The model called `fatal!`.
    Fatal,
    /// The trace could not be written.
    Trace,
    /// Two runs of one seed differed.
    Nondeterminism,
    /// A strict run had a [`Finding`](crate::Finding).
    Finding,
}

/// Each kind as it displays, which is also how a journal stores it.
const KIND_TEXTS: [(FailureKind, &str); 12] = [
    (FailureKind::Assertion, "assertion failed"),
    (FailureKind::Panic, "panic"),
    (FailureKind::Misuse, "misuse"),
    (FailureKind::Deadlock, "deadlock"),
    (FailureKind::Stall, "stall"),
    (FailureKind::StepLimit, "step limit"),
    (FailureKind::Interrupt, "unhandled interrupt"),
    (FailureKind::Error, "error"),
    (FailureKind::Fatal, "fatal error"),
    (FailureKind::Trace, "trace failed"),
    (FailureKind::Nondeterminism, "nondeterminism"),
    (FailureKind::Finding, "finding"),
];

impl FailureKind {
    #[cfg(feature = "experiments")]
    pub(crate) fn from_text(text: &str) -> Option<FailureKind> {
        KIND_TEXTS.iter().find(|kind| kind.1 == text).map(|kind| kind.0)
    }
}

impl fmt::Display for FailureKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(KIND_TEXTS.iter().find(|kind| kind.0 == *self).expect("each kind has a text").1)
    }
}

/// A line of the model's source. It displays as `file:line`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct SourceLine {
    pub(crate) file: String,
    pub(crate) line: u32,
}

impl SourceLine {
    /// The path, as `file!()` gives it.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The line, counted from 1.
    pub fn line(&self) -> u32 {
        self.line
    }
}

impl From<&Location<'_>> for SourceLine {
    fn from(location: &Location<'_>) -> SourceLine {
        SourceLine { file: location.file().to_owned(), line: location.line() }
    }
}

impl fmt::Display for SourceLine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file, self.line)
    }
}

/// A run that ended early. It displays as a report, with the command that repeats the run.
///
/// ```
/// # use simstep_core::{FailureKind, Simulation, hold};
/// let model = async {
///     hold(2.0).await;
///     hold(-1.0).await;
/// };
/// let failure = Simulation::new(7).run(model).unwrap_err();
/// assert_eq!((failure.kind(), failure.time(), failure.seed()), (FailureKind::Misuse, 2.0, 7));
/// ```
#[derive(Clone, PartialEq)]
pub struct Failure(pub(crate) Box<Facts>);

#[derive(Clone, PartialEq)]
pub(crate) struct Facts {
    pub kind: FailureKind,
    pub message: String,
    pub seed: u64,
    pub time: f64,
    pub unit: Option<TimeUnit>,
    pub step: u64,
    pub process: Option<String>,
    pub process_id: Option<ProcessId>,
    pub location: Option<SourceLine>,
    pub cycle: Vec<ProcessId>,
    pub backtrace: Option<String>,
    pub command: Option<String>,
}

impl From<Facts> for Failure {
    fn from(facts: Facts) -> Failure {
        Failure(Box::new(facts))
    }
}

impl Failure {
    /// What went wrong.
    pub fn kind(&self) -> FailureKind {
        self.0.kind
    }

    /// The text of the assert, panic or misuse. A deadlock has a line for each waiter.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The seed of the run.
    pub fn seed(&self) -> u64 {
        self.0.seed
    }

    /// The simulated time.
    pub fn time(&self) -> f64 {
        self.0.time
    }

    /// The number of the step that failed, or of the last one before a deadlock.
    pub fn step(&self) -> u64 {
        self.0.step
    }

    /// The name of the process or scheduled closure at fault. For a deadlock, this is the first
    /// process of its cycle, or else the root.
    pub fn process(&self) -> Option<&str> {
        self.0.process.as_deref()
    }

    /// The line at fault.
    pub fn location(&self) -> Option<&SourceLine> {
        self.0.location.as_ref()
    }

    /// The shell command that repeats the run and opens it in the debugger.
    pub fn command(&self) -> Option<&str> {
        self.0.command.as_deref()
    }

    /// Whether both are of one kind and at one line.
    pub(crate) fn is_like(&self, other: &Failure) -> bool {
        (self.kind(), self.location()) == (other.kind(), other.location())
    }

    pub(crate) fn note(&self) -> FailureNote {
        let facts = Facts::clone(&self.0);
        FailureNote {
            kind: facts.kind.to_string(),
            message: facts.message,
            step: facts.step,
            time: facts.time,
            process: facts.process_id.zip(facts.process),
            location: facts.location.map(|at| (at.file, at.line)),
            cycle: facts.cycle,
            command: facts.command,
        }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let facts = &*self.0;
        let message = escape_lines(&facts.message).replace('\n', "\n    ");
        write!(f, "simstep: {}: {message}\n  ", facts.kind)?;
        if let Some(location) = &facts.location {
            write!(f, "at {}, ", escape(&location.to_string()))?;
        }
        if let Some(process) = &facts.process {
            write!(f, "in {}, ", escape(process))?;
        }
        write!(f, "time {}", facts.time)?;
        if let Some(unit) = facts.unit {
            write!(f, " ({})", clock_time(unit, facts.time, 1))?;
        }
        write!(f, ", step {}\n  seed {:#x}", facts.step, facts.seed)?;
        if let Some(command) = &facts.command {
            write!(f, "\n  debug it: {}", escape(command))?;
        }
        match &facts.backtrace {
            Some(backtrace) => write!(f, "\n  backtrace:\n{}", backtrace.trim_end()),
            None => Ok(()),
        }
    }
}

/// The report, on lines of its own, so that `unwrap` and `?` in `main` show it whole.
impl fmt::Debug for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\n{self}")
    }
}

impl std::error::Error for Failure {}
