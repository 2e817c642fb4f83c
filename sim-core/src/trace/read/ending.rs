//! Why a trace ends where it does.

use std::fmt;

use super::error::Damage;
use crate::trace::meta::End;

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
