//! A continuous distribution taken from data.

use rand::Rng;
use rand::distr::Distribution;

use crate::data::generator::unit;
use crate::data::require::{finite, ordered, probability, require};

/// A distribution whose CDF runs in straight lines between known points.
///
/// To draw only the very values that were observed, use [`choose`](super::choose()).
///
/// ```
/// # use simstep_core::Simulation;
/// # use simstep_core::random::{Empirical, sample};
/// let repair = Empirical::new(&[12.0, 7.5, 30.0, 9.0]);
/// let time = Simulation::new(1).run(async move { sample(&repair) }).unwrap().value;
/// assert!((7.5..=30.0).contains(&time));
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Empirical {
    /// Values with their cumulative probabilities, the last of which is 1.
    points: Vec<(f64, f64)>,
}

impl Empirical {
    /// From one or more observations in any order. Each gap between neighbouring values is
    /// equally likely, so no draw lies outside their range.
    #[track_caller]
    pub fn new(observations: &[f64]) -> Self {
        require(!observations.is_empty(), "Empirical::new: observations", "one or more", 0);
        for &value in observations {
            finite("Empirical::new: observations", value);
        }
        let mut values = observations.to_vec();
        values.sort_by(f64::total_cmp);
        let gaps = (values.len() - 1) as f64;
        let share = |rank| if gaps > 0.0 { rank as f64 / gaps } else { 1.0 };
        Self { points: values.iter().enumerate().map(|(rank, &x)| (x, share(rank))).collect() }
    }

    /// From points `(value, probability of at most that value)`, in ascending order. The last
    /// probability must be 1. The first is the chance of exactly the first value.
    #[track_caller]
    pub fn from_cdf(points: &[(f64, f64)]) -> Self {
        let mut points = points.to_vec();
        // Probabilities that were added up in floating point may just miss 1.
        for (_, share) in points.iter_mut().filter(|(_, share)| (share - 1.0).abs() < 1e-9) {
            *share = 1.0;
        }
        for &(value, share) in &points {
            finite("Empirical::from_cdf: values", value);
            probability("Empirical::from_cdf: probabilities", share);
        }
        for pair in points.windows(2) {
            ordered("Empirical::from_cdf: neighbouring values", [pair[0].0, pair[1].0]);
            ordered("Empirical::from_cdf: cumulative probabilities", [pair[0].1, pair[1].1]);
        }
        let last = points.last().map_or(0.0, |&(_, share)| share);
        require(last == 1.0, "Empirical::from_cdf: the last probability", "1", last);
        Self { points }
    }
}

impl Distribution<f64> for Empirical {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        let u = unit(rng.next_u64());
        let above = self.points.partition_point(|&(_, share)| share <= u);
        let (high, high_share) = self.points[above];
        let Some(&(low, low_share)) = self.points[..above].last() else { return high };
        (low + (high - low) * ((u - low_share) / (high_share - low_share))).min(high)
    }
}
