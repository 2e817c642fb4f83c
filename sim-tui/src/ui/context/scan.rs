//! The scan that the user is waiting for, such as a search.

use std::time::Instant;

use super::job::Job;
use crate::replay::{Direction, Error, Explanation, Query};
use crate::ui::input::Purpose;
use crate::ui::widgets::{Text, progress_bar};

/// What a finished scan asks for.
pub(crate) enum ScanOutcome {
    Jump(u64),
    /// As `Jump`, and points at what the expression found there.
    Hit(u64, Query),
    /// As `Jump`, without a mark in the history.
    Seek(u64),
    /// Nothing was found, and this says so.
    Miss(String),
    Play {
        direction: Direction,
        breakpoint: Option<u64>,
    },
    Explanation(Explanation),
    /// As `Explanation`, and goes to the step of its selected row.
    Steps(Explanation),
    /// An expression from a prompt, whose names all occur in the trace.
    Query(Purpose, Query),
}

/// Dropping it cancels it.
pub(crate) struct Scan {
    label: String,
    job: Job<ScanOutcome>,
}

impl Scan {
    pub(super) fn new(label: String, job: Job<ScanOutcome>) -> Self {
        Self { label, job }
    }

    pub(crate) fn progress(&self, width: usize) -> Text {
        progress_bar(&self.label, self.job.percent(), width)
    }

    pub(super) fn wait(&self, deadline: Instant) -> Option<Result<ScanOutcome, Error>> {
        self.job.wait(deadline)
    }
}
