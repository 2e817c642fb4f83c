//! How much of the start of a run to leave out: White's MSER-5.

use super::{DataSet, Summary};

const BATCH: usize = 5;
/// The last few batches are alike by chance too often to be a candidate.
const FEWEST_KEPT: usize = 5;

/// The answer of [`DataSet::warm_up`] for a run that has not been seen to settle.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "the run is too short to tell its warm-up: its {observations} observations do not settle within their first half"
)]
pub struct RunTooShort {
    observations: usize,
}

impl DataSet {
    /// How many of the first observations to leave out, by the rule MSER-5: so many that the mean
    /// of the rest has the least standard error. It is a multiple of five.
    ///
    /// ```
    /// # use simstep_core::stats::DataSet;
    /// let filling: DataSet = (0..200).map(|day| f64::from(day.min(30))).collect();
    /// assert_eq!(filling.warm_up(), Ok(30));
    /// ```
    ///
    /// # Errors
    /// If that is more than half of them, or there are fewer than 50.
    pub fn warm_up(&self) -> Result<usize, RunTooShort> {
        let batches = self.values().chunks_exact(BATCH);
        let (count, mut kept, mut best) = (batches.len(), Summary::new(), (f64::INFINITY, 0));
        for (dropped, batch) in batches.enumerate().rev() {
            kept.record(batch.iter().map(|value| value / BATCH as f64).sum());
            let n = kept.count() as f64;
            let error = kept.variance().map_or(f64::INFINITY, |it| it * (n - 1.0) / (n * n));
            if count - dropped >= FEWEST_KEPT && error <= best.0 {
                best = (error, dropped);
            }
        }
        // With few batches, a trend has its least error at the last candidate, wherever that is.
        let is_settled =
            count >= 2 * FEWEST_KEPT && best.1 <= count / 2 && best.1 < count - FEWEST_KEPT;
        is_settled.then_some(best.1 * BATCH).ok_or(RunTooShort { observations: self.len() })
    }
}
