//! Observations that are kept.

use super::{Correlogram, FiveNumbers, Histogram, Interval, Plot, Summary};
use crate::data::require::{self, require};

/// Observations in the order in which they came, for the figures that need them all.
///
/// ```
/// # use simstep_core::stats::DataSet;
/// let waits: DataSet = [4.0, 1.0, 2.0, 9.0].into_iter().collect();
/// assert_eq!(waits.median(), Some(3.0));
/// assert_eq!(waits.summary().mean(), Some(4.0));
/// println!("{}", waits.histogram(4));
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct DataSet {
    values: Vec<f64>,
}

impl DataSet {
    /// An empty data set.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds one observation. One that is NaN or infinite is a misuse.
    #[track_caller]
    #[inline]
    pub fn record(&mut self, value: f64) {
        require::finite("an observation", value);
        self.values.push(value);
    }

    /// Adds the observations of `other` at the end.
    pub fn merge(&mut self, other: &Self) {
        self.values.extend(&other.values);
    }

    /// The observations, in order.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// How many observations there are.
    pub fn len(&self) -> usize {
        self.values.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    /// The mean, the variance and the other figures that need no samples.
    pub fn summary(&self) -> Summary {
        self.values.iter().copied().collect()
    }

    /// The value below which lies the share `p` (from 0 to 1) of the observations. It
    /// interpolates between neighbours, as NumPy and R do by default.
    #[track_caller]
    pub fn quantile(&self, p: f64) -> Option<f64> {
        require::probability("quantile: p", p);
        quantile(&mut self.values.clone(), p)
    }

    /// The 0.5 quantile.
    pub fn median(&self) -> Option<f64> {
        self.quantile(0.5)
    }

    /// The extremes, the quartiles and the median.
    pub fn five_numbers(&self) -> Option<FiveNumbers> {
        let mut values = self.values.clone();
        FiveNumbers::from_quantiles(|p| quantile(&mut values, p))
    }

    /// Counts the observations in `bins` equal bins from the smallest to the largest.
    #[track_caller]
    pub fn histogram(&self, bins: usize) -> Histogram {
        Histogram::new(bins, None, self.values.iter().map(|&value| (value, 1.0)))
    }

    /// Counts the observations in `bins` equal bins from `min` to `max`, and those outside.
    #[track_caller]
    pub fn histogram_between(&self, min: f64, max: f64, bins: usize) -> Histogram {
        Histogram::new(bins, Some([min, max]), self.values.iter().map(|&value| (value, 1.0)))
    }

    /// The autocorrelations up to `max_lag`. They need more observations than that, and values
    /// that differ.
    pub fn acf(&self, max_lag: usize) -> Option<Correlogram> {
        Correlogram::autocorrelations(self, max_lag)
    }

    /// The partial autocorrelations up to `max_lag`, worked out from the [`acf`](Self::acf).
    pub fn pacf(&self, max_lag: usize) -> Option<Correlogram> {
        self.acf(max_lag)?.partial()
    }

    /// A confidence interval for the mean of observations that depend on their neighbours, from
    /// the means of equal `batches` of them (20 is usual). It needs an observation for each batch.
    ///
    /// The earliest observations are left out if the batches do not come out even.
    #[track_caller]
    pub fn batch_means(&self, batches: usize, level: f64) -> Option<Interval> {
        require(batches >= 2, "batch_means: batches", "at least 2", batches);
        require::confidence(level);
        let size = Some(self.len() / batches).filter(|&size| size > 0)?;
        let mean = |batch: &[f64]| batch.iter().copied().collect::<Summary>().mean();
        let means: Option<Summary> =
            self.values[self.len() % batches..].chunks(size).map(mean).collect();
        means?.interval(level)
    }

    /// The observations in order, as a text plot.
    pub fn plot(&self) -> Plot {
        let points = self.values.iter().enumerate().map(|(index, &value)| (index as f64, value));
        Plot::new().points("", points)
    }

    /// One column, headed `value`, with every digit.
    pub fn to_csv(&self) -> String {
        let lines = self.values.iter().map(|value| format!("{value:?}\n"));
        std::iter::once("value\n".to_owned()).chain(lines).collect()
    }
}

fn quantile(values: &mut [f64], p: f64) -> Option<f64> {
    let rank = p * values.len().checked_sub(1)? as f64;
    let (_, &mut low, above) = values.select_nth_unstable_by(rank as usize, f64::total_cmp);
    let high = above.iter().copied().reduce(f64::min).filter(|_| rank.fract() > 0.0);
    Some(high.map_or(low, |high| low + (high - low) * rank.fract()))
}

impl Extend<f64> for DataSet {
    #[track_caller]
    fn extend<I: IntoIterator<Item = f64>>(&mut self, values: I) {
        for value in values {
            self.record(value);
        }
    }
}

impl FromIterator<f64> for DataSet {
    #[track_caller]
    fn from_iter<I: IntoIterator<Item = f64>>(values: I) -> Self {
        let mut data = Self::new();
        data.extend(values);
        data
    }
}
