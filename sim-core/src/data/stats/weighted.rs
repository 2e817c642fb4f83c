//! The figures of a value over time, in constant memory.

use std::fmt;

use super::moments::Moments;
use crate::data::require;
use crate::util::text::{number, number_or_dash};

/// Extremes and the first four moments of a value, weighted by how long it lasted.
///
/// ```
/// # use simstep_core::stats::WeightedSummary;
/// let mut stock = WeightedSummary::new();
/// stock.record(0.0, 3.0);
/// stock.record(8.0, 1.0);
/// assert_eq!(stock.mean(), Some(2.0));
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct WeightedSummary {
    moments: Moments,
}

impl WeightedSummary {
    /// A summary of no time at all.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a `value` that lasted for `duration`. One that lasted no time counts for nothing,
    /// not even for the extremes. Both must be finite, and the duration not negative.
    #[track_caller]
    #[inline]
    pub fn record(&mut self, value: f64, duration: f64) {
        require::finite("a value", value);
        require::not_negative("a duration", duration);
        if duration > 0.0 {
            self.moments.merge(&Moments::point(value, duration));
        }
    }

    /// Adds all the time that `other` covers.
    pub fn merge(&mut self, other: &Self) {
        self.moments.merge(&other.moments);
    }

    pub(crate) fn without(&self, earlier: &Self) -> Self {
        Self { moments: self.moments.without(&earlier.moments) }
    }

    /// The total of the durations.
    pub fn duration(&self) -> f64 {
        self.moments.weight()
    }

    /// The smallest value.
    pub fn min(&self) -> Option<f64> {
        self.moments.min()
    }

    /// The largest value.
    pub fn max(&self) -> Option<f64> {
        self.moments.max()
    }

    /// The average over time.
    pub fn mean(&self) -> Option<f64> {
        self.moments.mean()
    }

    /// The average over time of the squared distance from the mean.
    pub fn variance(&self) -> Option<f64> {
        self.moments.variance(0.0)
    }

    /// The square root of the [variance](Self::variance).
    pub fn std_dev(&self) -> Option<f64> {
        self.variance().map(f64::sqrt)
    }

    /// The third standardised moment. It needs values that differ.
    pub fn skewness(&self) -> Option<f64> {
        self.moments.skewness()
    }

    /// The excess kurtosis (0 for a normal distribution). It needs values that differ.
    pub fn kurtosis(&self) -> Option<f64> {
        self.moments.excess_kurtosis()
    }
}

impl fmt::Display for WeightedSummary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [mean, sd, min, max] =
            [self.mean(), self.std_dev(), self.min(), self.max()].map(number_or_dash);
        write!(f, "time {}, mean {mean}, sd {sd}, min {min}, max {max}", number(self.duration()))
    }
}
