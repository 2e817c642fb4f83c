//! Distributions of whole numbers, and random choices.

use super::stream::distributions;
use crate::data::generator::Bits;
use crate::data::require::{self, probability, require};

/// Counts are worked out in `f64`, which holds every whole number up to about 9e15.
const LARGEST_MEAN: f64 = 1e14;

distributions! {
    from;

    /// `true` or `false`, with equal chances.
    fn coin_flip() -> bool {
        from.draw(|bits| bits.word()) >> 63 == 1
    }

    /// `true` with probability `p`.
    fn bernoulli(p: f64) -> bool {
        probability("bernoulli: p", p);
        from.draw(|bits| bits.unit()) < p
    }

    /// A whole number from `min` to `max`, both included, with equal chances.
    fn dice(min: i64, max: i64) -> i64 {
        require(min <= max, "dice: min and max", "in that order", [min, max]);
        min.wrapping_add_unsigned(from.draw(|bits| match max.abs_diff(min).checked_add(1) {
            Some(faces) => bits.below(faces),
            None => bits.word(),
        }))
    }

    /// An index into `weights`, from 0, chosen in proportion to them. They need not sum to 1.
    /// For many draws from many weights, an [`AliasTable`](super::AliasTable) is faster.
    fn loaded_dice(weights: &[f64]) -> usize {
        let total = require::weights("loaded_dice: weights", weights);
        from.draw(|bits| bits.weighted_index(weights, total))
    }

    /// The number of trials up to and *including* the first success, so at least 1, when each
    /// succeeds with probability `p`. Its mean is `1 / p`.
    fn geometric(p: f64) -> u64 {
        require((1.0 / LARGEST_MEAN..=1.0).contains(&p), "geometric: p", "from 1e-14 to 1", p);
        from.draw(|bits| bits.geometric(p))
    }

    /// The number of successes in `trials` trials, when each succeeds with probability `p`.
    fn binomial(trials: u64, p: f64) -> u64 {
        require(trials as f64 <= LARGEST_MEAN, "binomial: trials", "at most 1e14", trials);
        probability("binomial: p", p);
        from.draw(|bits| bits.binomial(trials, p))
    }

    /// The number of *failures* before the given number of `successes`, when each trial succeeds
    /// with probability `p`. Its mean is `successes × (1 - p) / p`.
    fn negative_binomial(successes: u64, p: f64) -> u64 {
        require(successes > 0, "negative_binomial: successes", "at least 1", successes);
        require(p > 0.0 && p <= 1.0, "negative_binomial: p", "above 0 and at most 1", p);
        let odds = (1.0 - p) / p;
        let mean = successes as f64 * odds;
        require(mean <= LARGEST_MEAN, "negative_binomial: the mean", "at most 1e14", mean);
        from.draw(|bits| {
            let mean = odds * bits.gamma(successes as f64);
            bits.poisson(mean)
        })
    }

    /// Poisson with this `mean`.
    fn poisson(mean: f64) -> u64 {
        require((0.0..=LARGEST_MEAN).contains(&mean), "poisson: mean", "from 0 to 1e14", mean);
        from.draw(|bits| bits.poisson(mean))
    }

    /// One of the `items`, with equal chances. There must be at least one.
    #[allow(clippy::needless_lifetimes, reason = "the method of the same name needs it")]
    fn choose<'a, T>(items: &'a [T]) -> &'a T {
        require(!items.is_empty(), "choose: the number of items", "at least 1", 0);
        &items[from.draw(|bits| bits.below(items.len() as u64)) as usize]
    }

    /// Puts the `items` in a random order, with equal chances for every order.
    fn shuffle<T>(items: &mut [T]) {
        from.draw(|bits| {
            for last in (1..items.len()).rev() {
                items.swap(last, bits.below(last as u64 + 1) as usize);
            }
        });
    }
}

impl Bits<'_> {
    #[inline]
    pub(super) fn weighted_index(&mut self, weights: &[f64], total: f64) -> usize {
        let mut left = self.unit() * total;
        let mut chosen = 0;
        // If rounding leaves something over, it goes to the last index that has any weight.
        for (index, &weight) in weights.iter().enumerate().filter(|&(_, &weight)| weight > 0.0) {
            (chosen, left) = (index, left - weight);
            if left < 0.0 {
                break;
            }
        }
        chosen
    }
}
