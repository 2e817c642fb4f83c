//! Rounding times to whole ticks.

/// From here on, an `f64` is coarser than a tick.
const MOST_TICKS: f64 = (1_u64 << 52) as f64;

/// A tick as a fraction, so that three ticks of 0.1 are 3 / 10 and not 3 × 0.1.
#[derive(Clone, Copy)]
pub(super) struct Resolution {
    numerator: f64,
    denominator: f64,
}

impl Resolution {
    pub fn new(tick: f64) -> Resolution {
        let whole = |x: f64| Some(x.round()).filter(|whole| (x - whole).abs() <= 1e-13 * whole);
        // A sixth is 1 / 6, and 0.3 is 3 / 10.
        let decimal = std::iter::successors(Some(1.0), |power| Some(power * 10.0)).take(16);
        let (numerator, denominator) = (whole(1.0 / tick).into_iter().chain(decimal))
            .find_map(|denominator| Some((whole(tick * denominator)?, denominator)))
            .unwrap_or((tick, 1.0));
        Resolution { numerator, denominator }
    }

    pub fn round(self, time: f64) -> f64 {
        let ticks = (time * self.denominator / self.numerator).round();
        if ticks.abs() < MOST_TICKS {
            ticks * self.numerator / self.denominator + 0.0
        } else {
            time
        }
    }
}
