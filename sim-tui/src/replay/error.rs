//! What can go wrong while replaying.

use super::QueryError;

/// The result of anything that reads a trace.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a question about a trace has no answer.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The file is missing, foreign or damaged.
    #[error(transparent)]
    Read(#[from] simstep_core::__cli::trace::ReadError),
    /// The file is sound, but its records contradict each other.
    #[error("the trace contradicts itself at step {step}: {reason}")]
    Inconsistent {
        /// The step whose records, or the snapshot before it, could not be applied.
        step: u64,
        /// What was wrong.
        reason: String,
    },
    /// The trace ends before its first step, for the reason given.
    #[error("the trace holds no steps: {0}")]
    Empty(String),
    /// An expression has a mistake.
    #[error(transparent)]
    Query(#[from] QueryError),
    /// The caller's [`Progress`](super::Progress) asked to stop.
    #[error("cancelled")]
    Cancelled,
}

impl Error {
    pub(super) fn missing(step: u64) -> Self {
        Self::Inconsistent { step, reason: "the step is missing".to_owned() }
    }
}
