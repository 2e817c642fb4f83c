//! The figures of a set of observations, in constant memory.

use std::fmt;

use super::Interval;
use super::moments::Moments;
use crate::data::require;
use crate::util::text::number_or_dash;

/// Count, extremes and the first four moments of observations that are not kept.
///
/// ```
/// # use simstep_core::stats::Summary;
/// let summary: Summary = [2.0, 4.0, 9.0].into_iter().collect();
/// assert_eq!(summary.mean(), Some(5.0));
/// assert_eq!(summary.variance(), Some(13.0));
/// assert_eq!(Summary::new().mean(), None);
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Summary {
    count: u64,
    moments: Moments,
}

impl Summary {
    /// A summary of nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds one observation. One that is NaN or infinite is a misuse.
    #[inline]
    #[track_caller]
    pub fn record(&mut self, value: f64) {
        require::finite("an observation", value);
        self.record_finite(value);
    }

    #[inline]
    pub(crate) fn record_finite(&mut self, value: f64) {
        self.moments.add(value);
        self.count += 1;
        if self.count & (self.count - 1) == 0 {
            self.moments.recentre();
        }
    }

    /// Adds all the observations of `other`.
    pub fn merge(&mut self, other: &Self) {
        self.count += other.count;
        self.moments.merge(&other.moments);
    }

    pub(crate) fn without(&self, earlier: &Self) -> Self {
        Self {
            count: self.count.saturating_sub(earlier.count),
            moments: self.moments.without(&earlier.moments),
        }
    }

    /// How many observations there are.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// The total of the observations.
    pub fn sum(&self) -> f64 {
        self.mean().map_or(0.0, |mean| mean * self.count as f64)
    }

    /// The smallest observation.
    pub fn min(&self) -> Option<f64> {
        self.moments.min()
    }

    /// The largest observation.
    pub fn max(&self) -> Option<f64> {
        self.moments.max()
    }

    /// The arithmetic mean.
    pub fn mean(&self) -> Option<f64> {
        self.moments.mean()
    }

    /// The sample variance, with divisor `n - 1`. It needs two observations.
    pub fn variance(&self) -> Option<f64> {
        self.moments.variance(1.0)
    }

    /// The square root of the [variance](Self::variance).
    pub fn std_dev(&self) -> Option<f64> {
        self.variance().map(f64::sqrt)
    }

    /// The third standardised moment, without a correction for bias. It needs values that differ.
    pub fn skewness(&self) -> Option<f64> {
        self.moments.skewness()
    }

    /// The excess kurtosis (0 for a normal distribution), without a correction for bias. It needs
    /// values that differ.
    pub fn kurtosis(&self) -> Option<f64> {
        self.moments.excess_kurtosis()
    }

    /// Student's confidence interval for the mean, at a `level` such as 0.95. It needs two
    /// observations.
    ///
    /// They must be independent, as the results of separate runs are. Successive waits in one
    /// run are not, and would give far too narrow an interval: use batch means for those.
    #[track_caller]
    pub fn interval(&self, level: f64) -> Option<Interval> {
        require::confidence(level);
        let standard_error = (self.variance()? / self.count as f64).sqrt();
        Some(Interval::student(self.mean()?, standard_error, self.count, level))
    }
}

impl Extend<f64> for Summary {
    #[track_caller]
    fn extend<I: IntoIterator<Item = f64>>(&mut self, values: I) {
        for value in values {
            self.record(value);
        }
    }
}

impl FromIterator<f64> for Summary {
    #[track_caller]
    fn from_iter<I: IntoIterator<Item = f64>>(values: I) -> Self {
        let mut summary = Self::new();
        summary.extend(values);
        summary
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [mean, sd, min, max] =
            [self.mean(), self.std_dev(), self.min(), self.max()].map(number_or_dash);
        write!(f, "n {}, mean {mean}, sd {sd}, min {min}, max {max}", self.count)
    }
}
