//! Checks on numeric parameters. `what` names the function and the parameter.

use std::fmt::Debug;

use super::raise::misuse;

#[inline]
#[track_caller]
pub(crate) fn require(holds: bool, what: &str, rule: &str, value: impl Debug) {
    if !holds {
        refuse(what, rule, value);
    }
}

#[cold]
#[inline(never)]
#[track_caller]
pub(crate) fn refuse(what: &str, rule: &str, value: impl Debug) -> ! {
    misuse(format_args!("{what} must be {rule}, but got {value:?}"))
}

#[inline]
#[track_caller]
pub(crate) fn finite(what: &str, value: f64) {
    require(value.is_finite(), what, "finite", value);
}

#[inline(always)]
#[track_caller]
pub(crate) fn positive(what: &str, value: f64) {
    // Positive floats are ordered as their bits are, so this is one comparison.
    let holds = value.to_bits().wrapping_sub(1) < f64::MAX.to_bits();
    require(holds, what, "positive and finite", value);
}

#[inline]
#[track_caller]
pub(crate) fn not_negative(what: &str, value: f64) {
    require((0.0..f64::INFINITY).contains(&value), what, "finite and not negative", value);
}

#[track_caller]
pub(crate) fn probability(what: &str, value: f64) {
    require((0.0..=1.0).contains(&value), what, "from 0 to 1", value);
}

/// Bounds that do not descend, and whose span is finite.
#[inline]
#[track_caller]
pub(crate) fn ordered<const N: usize>(what: &str, bounds: [f64; N]) {
    let holds = bounds.is_sorted() && (bounds[N - 1] - bounds[0]).is_finite();
    require(holds, what, "finite and in that order", bounds);
}

#[track_caller]
pub(crate) fn confidence(level: f64) {
    require(level > 0.0 && level < 1.0, "a confidence level", "between 0 and 1, as 0.95 is", level);
}

/// Checks weights of any scale, and gives their total.
#[track_caller]
pub(crate) fn weights(what: &str, weights: &[f64]) -> f64 {
    for &weight in weights {
        not_negative(what, weight);
    }
    let total: f64 = weights.iter().sum();
    require(total > 0.0 && total.is_finite(), what, "positive and finite in total", total + 0.0);
    total
}
