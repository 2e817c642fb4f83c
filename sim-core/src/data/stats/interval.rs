//! Confidence intervals from Student's t distribution.

use std::f64::consts::{FRAC_2_PI, FRAC_PI_2, SQRT_2};
use std::fmt;

use crate::util::text::{decimals, number, rounded};

/// A confidence interval for a mean. It prints as `10.02 ± 0.13`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Interval {
    /// The estimate, in the middle of the interval.
    pub mean: f64,
    /// The distance from the estimate to either end.
    pub half_width: f64,
    /// The confidence level, such as 0.95.
    pub level: f64,
    /// How many independent observations or batches it rests on.
    pub count: u64,
}

impl Interval {
    pub(super) fn student(mean: f64, standard_error: f64, count: u64, level: f64) -> Self {
        Self { mean, half_width: critical_t(level, count - 1) * standard_error, level, count }
    }

    /// The lower end.
    pub fn low(&self) -> f64 {
        self.mean - self.half_width
    }

    /// The upper end.
    pub fn high(&self) -> f64 {
        self.mean + self.half_width
    }

    /// Whether `value` lies in the interval, ends included.
    pub fn contains(&self, value: f64) -> bool {
        (self.low()..=self.high()).contains(&value)
    }

    /// The mean and the half-width as text: to `places`, or else to two digits of the half-width.
    pub(crate) fn digits(&self, places: Option<usize>) -> (String, String) {
        let Self { mean, half_width, .. } = *self;
        // Equal values that differ by rounding would show a width such as 2.593e-14.
        let half_width = if half_width < mean.abs() * 1e-13 { 0.0 } else { half_width };
        let is_plain = (1e-8..1e15).contains(&half_width) && mean.abs() < 1e15;
        match places.or_else(|| is_plain.then(|| decimals(half_width, 2))) {
            Some(places) => (rounded(mean, places), rounded(half_width, places)),
            None => (number(mean), number(half_width)),
        }
    }
}

impl fmt::Display for Interval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (mean, half_width) = self.digits(f.precision());
        write!(f, "{mean} ± {half_width}")
    }
}

/// The `t` for which Student's distribution has probability `level` between `-t` and `t`.
fn critical_t(level: f64, df: u64) -> f64 {
    let n = df as f64;
    if df <= 1000 {
        return n.sqrt() * libm::tan(bisect(FRAC_PI_2, |angle| central_mass(angle, df) < level));
    }
    // Fisher's expansion about the normal quantile, in powers of 1 / df.
    let z = bisect(10.0, |z| libm::erfc(z / SQRT_2) > 1.0 - level);
    let s = z * z;
    let terms = [
        (s + 1.0) / 4.0,
        ((5.0 * s + 16.0) * s + 3.0) / 96.0,
        (((3.0 * s + 19.0) * s + 17.0) * s - 15.0) / 384.0,
        ((((79.0 * s + 776.0) * s + 1482.0) * s - 1920.0) * s - 945.0) / 92160.0,
    ];
    z * (1.0 + terms.iter().rev().fold(0.0, |sum, term| (sum + term) / n))
}

/// The probability within `±√df × tan(angle)`, which is a finite series for a whole `df`.
fn central_mass(angle: f64, df: u64) -> f64 {
    let (sin, cos) = libm::sincos(angle);
    let is_odd = df % 2 == 1;
    let (mut sum, mut term) = (0.0, if is_odd { cos } else { 1.0 });
    for power in (df % 2..df - 1).step_by(2) {
        sum += term;
        term *= cos * cos * (power + 1) as f64 / (power + 2) as f64;
    }
    if is_odd { FRAC_2_PI * (angle + sin * sum) } else { sin * sum }
}

/// The point between 0 and `high` at which `is_too_low` turns false.
fn bisect(mut high: f64, is_too_low: impl Fn(f64) -> bool) -> f64 {
    let mut low = 0.0;
    for _ in 0..60 {
        let middle = 0.5 * (low + high);
        *(if is_too_low(middle) { &mut low } else { &mut high }) = middle;
    }
    high
}
