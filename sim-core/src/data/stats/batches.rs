//! Batch means of one long run, in constant memory.

use super::{Interval, Summary};
use crate::data::require;

/// With this many batches, neighbours are joined, so there are from 20 to 39.
const MOST_BATCHES: usize = 40;

/// The running mean at the end of each batch, from which the batches' own means follow. That
/// leaves nothing to do for an observation in mid-batch.
#[derive(Clone, Debug)]
pub(crate) struct Batches {
    running_means: Vec<f64>,
    /// A power of two.
    size: u64,
}

impl Batches {
    pub(crate) fn new() -> Self {
        Self { running_means: Vec::new(), size: 1 }
    }

    /// Follows each observation that goes into `all`.
    #[inline]
    pub(crate) fn follow(&mut self, all: &Summary) {
        if all.count() & (self.size - 1) == 0 {
            self.end_batch(all);
        }
    }

    #[cold]
    fn end_batch(&mut self, all: &Summary) {
        self.running_means.reserve_exact(MOST_BATCHES - self.running_means.len());
        self.running_means.extend(all.mean());
        if self.running_means.len() == MOST_BATCHES {
            let mut batches = 0;
            self.running_means.retain(|_| {
                batches += 1;
                batches % 2 == 0
            });
            self.size *= 2;
        }
    }

    #[track_caller]
    pub(crate) fn interval(&self, all: &Summary, level: f64) -> Option<Interval> {
        require::confidence(level);
        let mean = all.mean().filter(|_| self.size > 1)?;
        let (mut batches, mut before) = (Summary::new(), 0.0);
        for &running_mean in &self.running_means {
            let total = (running_mean - mean) * (batches.count() + 1) as f64;
            batches.record(total - before);
            before = total;
        }
        // The last, unfinished batch counts towards the mean, and so narrows the interval.
        let variance = batches.variance()? * self.size as f64 / all.count() as f64;
        Some(Interval::student(mean, variance.sqrt(), batches.count(), level))
    }
}
