//! How the times of one trace are written.

use simstep_core::__cli::trace::{Reader, Record};

use super::names::number;

/// The gaps between steps are sampled at this many places, so that opening stays quick.
const PLACES: u64 = 4;
const RECORDS_A_PLACE: usize = 4000;
/// More decimals than this are harder to read than an exponent.
const MOST_DECIMALS: usize = 14;

/// The precision of a trace's times. The greater of two is the finer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Clock {
    decimals: usize,
}

impl Default for Clock {
    fn default() -> Self {
        Self { decimals: 2 }
    }
}

impl Clock {
    /// Gives two digits to three quarters of the gaps between instants.
    pub fn of(reader: &Reader) -> Self {
        let steps = reader.steps();
        let stride = (steps.end - steps.start).div_ceil(PLACES).max(1);
        let mut gaps = Vec::new();
        for first in steps.step_by(stride as usize) {
            // Damage is for whoever reads those steps to report.
            let records = reader.records_from(first).take(RECORDS_A_PLACE).map_while(Result::ok);
            let times = records.filter_map(|record| match record {
                Record::Step { time, .. } => Some(time),
                _ => None,
            });
            let times: Vec<_> = times.take((stride as usize).saturating_add(1)).collect();
            // 0.1 + 0.2 and 0.3 are meant to be one time.
            let apart = times.array_windows().filter(|[a, b]| b - a > b.abs() * 1e-13);
            gaps.extend(apart.map(|[a, b]| b - a));
        }
        gaps.sort_by(f64::total_cmp);
        gaps.get(gaps.len() / 4).map_or_else(Self::default, |&gap| Self::for_gap(gap))
    }

    /// Gives two digits to a stretch of time.
    pub fn for_gap(gap: f64) -> Self {
        // A gap of 0.1 may have come out as 0.0999….
        let decimals = 1.0 - (gap * 1.001).log10().floor();
        Self { decimals: decimals as usize }.max(Self::default())
    }

    /// Writes a time. A whole one has no decimals.
    pub fn show(self, time: f64) -> String {
        if time.fract() == 0.0 || !time.is_finite() {
            number(time)
        } else if self.decimals > MOST_DECIMALS {
            let digits = self.decimals as f64 + time.abs().log10().floor();
            format!("{time:.*e}", digits.clamp(0.0, 16.0) as usize)
        } else {
            format!("{time:.*}", self.decimals)
        }
    }

    /// The most room that a time up to `end` takes.
    pub fn width(self, end: f64) -> usize {
        self.show(end).len().max(self.show(end.trunc() + 0.5).len())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_usual_gap_gets_two_digits() {
        for (gap, time, text) in [
            (500.0, 97.2, "97.20"),
            (0.3 - 0.2, 0.012, "0.01"),
            (0.004, 13.5, "13.5000"),
            (0.004, 13.0, "13"),
            (0.004, f64::INFINITY, "inf"),
            (2e-20, 1.234e-18, "1.234e-18"),
        ] {
            assert_eq!(Clock::for_gap(gap).show(time), text);
        }
    }
}
