//! The quantiles of observations that are not kept.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::data::require;

/// A bucket is the numbers that share their sign, their exponent and 7 bits of their mantissa.
const DROPPED_BITS: u32 = 52 - 7;

/// The distribution of any number of observations, in bounded memory.
///
/// It counts them in buckets that are at most 0.8% wide, so a quantile is that close to the true
/// one. It is exact for whole numbers up to 256, and the same on every platform.
///
/// ```
/// # use simstep_core::stats::Quantiles;
/// let waits: Quantiles = (0..=100).map(f64::from).collect();
/// assert_eq!(waits.quantile(0.9), Some(90.0));
/// assert_eq!(waits.share_at_most(19.0), Some(20.0 / 101.0));
/// ```
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "Vec<Bucket>", into = "Vec<Bucket>")]
pub struct Quantiles {
    buckets: BTreeMap<i64, Bucket>,
    count: u64,
}

/// The least and the greatest of some observations, and their number.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct Bucket(f64, f64, u64);

/// A bucket includes its upper edge, so that the share up to a round number is exact.
fn key(value: f64) -> i64 {
    let size = value.abs().to_bits();
    if value >= 0.0 {
        size.div_ceil(1 << DROPPED_BITS) as i64
    } else {
        -1 - (size >> DROPPED_BITS) as i64
    }
}

impl Quantiles {
    /// The distribution of nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds one observation. One that is NaN or infinite is a misuse.
    #[track_caller]
    pub fn record(&mut self, value: f64) {
        require::finite("an observation", value);
        self.add(Bucket(value, value, 1));
    }

    pub(crate) fn with_zeros(mut self, count: u64) -> Self {
        self.add(Bucket(0.0, 0.0, count));
        self
    }

    fn add(&mut self, Bucket(min, max, count): Bucket) {
        if count > 0 {
            let own = self.buckets.entry(key(max)).or_insert(Bucket(min, max, 0));
            *own = Bucket(own.0.min(min), own.1.max(max), own.2.saturating_add(count));
            self.count = self.count.saturating_add(count);
        }
    }

    /// Adds all the observations of `other`.
    pub fn merge(&mut self, other: &Self) {
        other.buckets.values().for_each(|&bucket| self.add(bucket));
    }

    /// What has been added since it was `earlier`.
    pub(crate) fn without(&self, earlier: &Self) -> Self {
        let left = |(key, &Bucket(min, max, count)): (_, &Bucket)| {
            Bucket(min, max, count.saturating_sub(earlier.buckets.get(key).map_or(0, |it| it.2)))
        };
        Vec::from_iter(self.buckets.iter().map(left)).into()
    }

    /// How many observations there are.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// The value that the share `p` of the observations do not exceed, if there are any. It is
    /// interpolated, as [`DataSet::quantile`](super::DataSet::quantile) is.
    #[track_caller]
    pub fn quantile(&self, p: f64) -> Option<f64> {
        require::probability("quantile: p", p);
        let rank = p * self.count.checked_sub(1)? as f64;
        let low = self.nth(rank as u64)?;
        let high = self.nth(rank as u64 + 1).filter(|&high| high > low && rank.fract() > 0.0);
        Some(high.map_or(low, |high| low * (1.0 - rank.fract()) + high * rank.fract()))
    }

    /// The observations of a bucket are taken to be evenly spaced.
    fn nth(&self, mut rank: u64) -> Option<f64> {
        for &Bucket(min, max, count) in self.buckets.values() {
            if rank < count {
                return Some(min + (max - min) * (rank as f64 / (count - 1).max(1) as f64));
            }
            rank -= count;
        }
        None
    }

    /// The share of the observations that are `limit` or less, if there are any: a service level.
    #[track_caller]
    pub fn share_at_most(&self, limit: f64) -> Option<f64> {
        require::require(!limit.is_nan(), "share_at_most: the limit", "a number", limit);
        let within = |&Bucket(min, max, count): &Bucket| match limit {
            _ if limit >= max => count as f64,
            _ if limit < min => 0.0,
            _ => (1.0 + (count - 1) as f64 * ((limit - min) / (max - min))).floor(),
        };
        (self.count > 0).then(|| self.buckets.values().map(within).sum::<f64>() / self.count as f64)
    }
}

impl From<Vec<Bucket>> for Quantiles {
    fn from(buckets: Vec<Bucket>) -> Self {
        let mut quantiles = Self::new();
        buckets.into_iter().for_each(|bucket| quantiles.add(bucket));
        quantiles
    }
}

impl From<Quantiles> for Vec<Bucket> {
    fn from(quantiles: Quantiles) -> Self {
        quantiles.buckets.into_values().collect()
    }
}

impl FromIterator<f64> for Quantiles {
    #[track_caller]
    fn from_iter<I: IntoIterator<Item = f64>>(values: I) -> Self {
        let mut quantiles = Self::new();
        for value in values {
            quantiles.record(value);
        }
        quantiles
    }
}
