//! Why an experiment has no clean results.

use std::fmt;
use std::path::PathBuf;

use super::{Results, Trial};
use crate::run::harness::VariableError;
use crate::util::text::{counted, escape, escape_lines};

/// Why an experiment has no clean results.
///
/// Its `Debug` text is its message, so it reads well from `main() -> Result` and from `unwrap`.
#[derive(Clone, PartialEq)]
#[non_exhaustive]
pub enum Error {
    /// A setting or a variable cannot be used.
    Setup(String),
    /// A journal cannot be read or written, or belongs to another experiment.
    #[non_exhaustive]
    Journal {
        /// The journal.
        path: PathBuf,
        /// What is wrong with it.
        problem: String,
    },
    /// A merge did not find the trials with these numbers.
    MissingTrials(Vec<u64>),
    /// This trial called `fatal!`.
    Fatal(Box<Trial>),
    /// Some trials failed. The means of these results leave them out.
    TrialsFailed(Box<Results>),
    /// An interval is wider than was asked for, even at `max_replications`.
    TooWide(Box<Results>),
    /// No trial of a hunt failed, but a `sometimes!` was never true or a seed did not repeat.
    Hunt(String),
}

impl Error {
    /// The results, if the experiment got as far as having any.
    pub fn results(&self) -> Option<&Results> {
        match self {
            Self::TrialsFailed(results) | Self::TooWide(results) => Some(results),
            _ => None,
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Setup(problem) | Self::Hunt(problem) => f.write_str(&escape_lines(problem)),
            Self::Journal { path, problem } => {
                write!(f, "the journal {} {}", escape(&path.to_string_lossy()), escape(problem))
            }
            Self::MissingTrials(numbers) => write!(
                f,
                "the journals lack {}: {}\n  \
                 run their shards again, or run without SIMSTEP_SHARD to finish here",
                counted(numbers.len(), "trial"),
                listed(numbers),
            ),
            Self::Fatal(trial) => write!(f, "`fatal!` stopped the experiment\n\n{trial}"),
            Self::TrialsFailed(results) => {
                write!(f, "{} failed\n\n{results}", counted(results.failures().count(), "trial"))
            }
            Self::TooWide(results) => {
                write!(f, "an interval is still too wide at `max_replications`\n\n{results}")
            }
        }
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}

impl From<VariableError> for Error {
    fn from(error: VariableError) -> Self {
        Self::Setup(error.to_string())
    }
}

/// Ascending numbers as `1, 4-7, 9`, cut short after many.
pub(super) fn listed(numbers: &[u64]) -> String {
    let mut runs = numbers.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    });
    let mut shown: Vec<_> = runs.by_ref().take(100).collect();
    shown.extend(runs.next().map(|_| "…".to_owned()));
    shown.join(", ")
}

pub(super) fn results_in(outcome: &Result<Results, Error>) -> Option<&Results> {
    outcome.as_ref().map_or_else(Error::results, Some)
}
