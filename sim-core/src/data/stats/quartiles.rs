//! The five-number summary.

use std::fmt;

use crate::util::text::number;

/// The extremes, the quartiles and the median.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FiveNumbers {
    /// The smallest value.
    pub min: f64,
    /// The 0.25 quantile.
    pub lower_quartile: f64,
    /// The 0.5 quantile.
    pub median: f64,
    /// The 0.75 quantile.
    pub upper_quartile: f64,
    /// The largest value.
    pub max: f64,
}

impl FiveNumbers {
    pub(super) fn from_quantiles(mut quantile: impl FnMut(f64) -> Option<f64>) -> Option<Self> {
        Some(Self {
            min: quantile(0.0)?,
            lower_quartile: quantile(0.25)?,
            median: quantile(0.5)?,
            upper_quartile: quantile(0.75)?,
            max: quantile(1.0)?,
        })
    }
}

impl fmt::Display for FiveNumbers {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [min, lower, median, upper, max] =
            [self.min, self.lower_quartile, self.median, self.upper_quartile, self.max].map(number);
        write!(f, "min {min}, Q1 {lower}, median {median}, Q3 {upper}, max {max}")
    }
}
