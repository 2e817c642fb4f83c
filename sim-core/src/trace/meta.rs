//! What a trace says about a run as a whole: how it began and how it ended.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{Damage, ProcessId};

/// The first thing in a trace.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Header {
    /// The name of the model.
    pub model: String,
    /// The seed of the run.
    pub seed: u64,
    /// The number of the first recorded step.
    pub first_step: u64,
    /// The version of simstep that wrote the trace.
    pub version: String,
}

impl Header {
    /// A header with this version of simstep.
    pub fn new(model: impl Into<String>, seed: u64, first_step: u64) -> Self {
        Self { model: model.into(), seed, first_step, version: env!("CARGO_PKG_VERSION").into() }
    }
}

/// The last thing in the trace of a run that finished or failed.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct End {
    /// How many steps the whole run took, recorded or not.
    pub steps: u64,
    /// The time on the clock.
    pub time: f64,
    /// The fingerprint of the run.
    pub fingerprint: u64,
    /// Why the run failed, if it did.
    pub failure: Option<FailureNote>,
}

/// A failure, as a trace keeps it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct FailureNote {
    /// The kind, such as `deadlock`.
    pub kind: String,
    /// What went wrong. It may have several lines.
    pub message: String,
    /// The step that failed, or the last one before the failure.
    pub step: u64,
    /// The time of the failure.
    pub time: f64,
    /// The id and the name of the process that failed.
    pub process: Option<(ProcessId, String)>,
    /// The file and the line.
    pub location: Option<(String, u32)>,
    /// The processes in the cycle of a deadlock, each waiting for the next.
    pub cycle: Vec<ProcessId>,
    /// The command that repeats the run.
    pub command: Option<String>,
}

/// Why a trace ends where it does. `Display` gives a clause such as "the run finished".
#[derive(Clone, Debug, PartialEq)]
pub enum Ending {
    /// The run finished or failed, and the trace is whole.
    Complete(End),
    /// The writer stopped before the run ended.
    Stopped {
        /// The writer's explanation.
        reason: String,
    },
    /// The file ends without an explanation.
    Cut {
        /// The offset just after the last whole chunk.
        offset: u64,
        /// How many bytes of another chunk follow it.
        partial: u64,
    },
    /// A chunk is damaged, and nothing from there on is used.
    Damaged(Damage),
}

impl fmt::Display for Ending {
    #[inline]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Complete(End { failure: None, .. }) => f.write_str("the run finished"),
            Self::Complete(_) => f.write_str("the run failed"),
            Self::Stopped { reason } => write!(f, "recording stopped early: {reason}"),
            Self::Cut { offset, partial: 0 } => write!(
                f,
                "the file is cut short at byte {offset}: \
                 the program was interrupted or killed, or is still running"
            ),
            Self::Cut { offset, .. } => write!(
                f,
                "the file is cut short inside the chunk at byte {offset}: \
                 the program was killed, the disk filled up, or this is a partial copy"
            ),
            Self::Damaged(damage) => damage.fmt(f),
        }
    }
}
