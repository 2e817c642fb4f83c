//! The chance of the failure over the run, from `simstep blame`.

use simstep_core::__cli::launch::Jump;

pub(crate) struct Chance {
    /// Times and chances, in order.
    pub(super) curve: Vec<(f64, f64)>,
    pub(super) jumps: Vec<Jump>,
}

impl Chance {
    /// Between the steps that were rerun, it is drawn as a straight line.
    pub(crate) fn at(&self, time: f64) -> Option<f64> {
        let (before, after) = self.curve.split_at(self.curve.partition_point(|it| it.0 <= time));
        let (&(from, low), next) = (before.last()?, after.first());
        Some(next.map_or(low, |(to, high)| low + (high - low) * (time - from) / (to - from)))
    }
}
