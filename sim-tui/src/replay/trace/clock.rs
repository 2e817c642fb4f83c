//! How the times of one trace are written.

use simstep_core::__cli::time::{self, TimeUnit};
use simstep_core::__cli::trace::{Definition, Reader, Record};

use super::names::number;

/// The gaps between steps are sampled at this many places, so that opening stays quick.
const PLACES: u64 = 4;
const RECORDS_A_PLACE: usize = 4000;
/// More decimals than this are harder to read than an exponent.
const MOST_DECIMALS: usize = 14;

/// The precision of a trace's times, and their unit if the model has named one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Clock {
    decimals: usize,
    usual_gap: Option<f64>,
    unit: Option<TimeUnit>,
}

impl Default for Clock {
    fn default() -> Self {
        Self { decimals: 2, usual_gap: None, unit: None }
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
        let unit = reader.definitions().iter().rev().find_map(|definition| match definition {
            Definition::TimeUnit { unit } => Some(*unit),
            _ => None,
        });
        let coarsest =
            Self { unit, usual_gap: gaps.get(gaps.len() / 4).copied(), ..Self::default() };
        coarsest.usual_gap.map_or(coarsest, |gap| coarsest.for_gap(gap))
    }

    /// Three quarters of the gaps between instants are at least this long.
    pub fn usual_gap(self) -> Option<f64> {
        self.usual_gap
    }

    /// The same, made fine enough to give two digits to a stretch of time.
    pub fn for_gap(self, gap: f64) -> Self {
        // A gap of 0.1 may have come out as 0.0999….
        let decimals = 1.0 - (gap * 1.001).log10().floor();
        Self { decimals: self.decimals.max(decimals as usize), ..self }
    }

    /// The same, made as fine as `other`.
    pub fn finer(self, other: Self) -> Self {
        Self { decimals: self.decimals.max(other.decimals), ..self }
    }

    /// How many seconds a unit of time is, if the model has said.
    pub fn seconds(self) -> Option<f64> {
        self.unit.map(time::seconds)
    }

    /// Whether `text` is a time such as `2d 08:30`, in whichever unit.
    pub fn is_time_of_day(text: &str) -> bool {
        time::parse_clock_time(TimeUnit::Seconds, text).is_some()
    }

    /// Reads a time such as `2d 08:30`.
    pub fn read(self, text: &str) -> Result<f64, String> {
        let unit = self
            .unit
            .ok_or_else(|| format!("`{text}` needs a model that calls `set_time_unit`"))?;
        time::parse_clock_time(unit, text)
            .ok_or_else(|| format!("`{text}` is not a time such as 2d 08:30:00"))
    }

    /// Writes a time. A whole one has no decimals.
    pub fn show(self, time: f64) -> String {
        if let Some(unit) = self.unit {
            time::clock_time(unit, time, self.decimals.min(MOST_DECIMALS))
        } else if time.fract() == 0.0 || !time.is_finite() {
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
        self.show(end).len().max(self.show(end.trunc() + 0.5137).len())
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
            assert_eq!(Clock::default().for_gap(gap).show(time), text);
        }
    }
}
