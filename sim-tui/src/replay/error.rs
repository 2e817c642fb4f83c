//! What can go wrong while replaying.

use std::ops::Range;

use simstep_core::__cli::text::escape;
use unicode_width::UnicodeWidthStr;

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

/// A mistake in an expression.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct QueryError {
    /// What is wrong.
    pub message: String,
    /// The bytes of the expression that are wrong. It is empty where something is missing.
    pub span: Range<usize>,
    /// What could stand there.
    pub valid: Vec<String>,
}

impl QueryError {
    pub(super) fn new(message: impl Into<String>, span: Range<usize>) -> Self {
        Self { message: message.into(), span, valid: Vec::new() }
    }

    pub(super) fn or_use(self, valid: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { valid: valid.into_iter().map(Into::into).collect(), ..self }
    }

    /// The message, the expression with carets under the mistake, and the valid names, all safe
    /// to print.
    pub fn render(&self, expression: &str) -> String {
        let width = |range| escape(expression.get(range).unwrap_or_default()).width();
        let indent = " ".repeat(width(0..self.span.start));
        let carets = "^".repeat(width(self.span.clone()).max(1));
        let (message, expression) = (escape(&self.message), escape(expression));
        let mut text = format!("{message}\n  {expression}\n  {indent}{carets}");
        if !self.valid.is_empty() {
            text += &format!("\n  valid here: {}", escape(&self.valid.join(", ")));
        }
        text
    }
}
