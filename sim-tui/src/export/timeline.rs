//! Fits a model's times to Perfetto's, which are whole nanoseconds written as microseconds.

use std::ops::Range;

use crate::replay::{Result, Trace};

/// Perfetto reads a time as an `f64` of microseconds. Up to here that keeps nanoseconds apart,
const MOST_NANOSECONDS: f64 = 1e15;
/// and up to here microseconds.
const MOST_MICROSECONDS: f64 = 9e15;
/// A start this many times as far from 0 as from the end becomes the origin.
const FAR: f64 = 1e3;

#[derive(Clone, Copy, Debug)]
pub struct Timeline {
    /// The model's time that is shown as 0. Earlier ones are shown there too.
    pub origin: f64,
    /// Seconds in a unit of the model's time.
    pub unit: f64,
    /// The unit that the model has named, or else a second.
    own_unit: f64,
    /// Times are whole multiples of this many nanoseconds.
    grain: f64,
}

impl Timeline {
    /// Chooses whichever of `origin` and `unit` is not given.
    pub fn of(
        trace: &Trace,
        steps: Range<u64>,
        origin: Option<f64>,
        unit: Option<f64>,
    ) -> Result<Self> {
        let (start, end) = (trace.time_of(steps.start)?, trace.time_of(steps.end - 1)?);
        // Most runs are set up at 0, even if all else happens much later.
        let after_zero = (trace.step_at_time(0.0)? + 1).clamp(steps.start, steps.end - 1);
        let first = if start > 0.0 { start } else { trace.time_of(after_zero)? };
        let is_far = end > first && first > FAR * (end - first);
        let origin = origin.unwrap_or(if is_far { first - (end - first) / 100.0 } else { 0.0 });

        let (span, own_unit) = (end - origin, trace.clock().seconds().unwrap_or(1.0));
        let unit = unit.unwrap_or_else(|| {
            let (mut unit, gap) = (own_unit, trace.clock().usual_gap().unwrap_or(1.0));
            while gap * unit < 1e-6
                && span * unit * 1e12 < MOST_NANOSECONDS
                && unit < f64::MAX / 1e3
            {
                unit *= 1e3;
            }
            while span * unit * 1e6 > MOST_MICROSECONDS {
                unit /= 1e3;
            }
            unit
        });
        let grain = if span * unit * 1e9 > MOST_NANOSECONDS { 1e3 } else { 1.0 };
        Ok(Self { origin, unit, own_unit, grain })
    }

    /// A time in grains. Rounding both ends keeps one slice from overlapping the next.
    fn grains(&self, time: f64) -> f64 {
        ((time - self.origin).max(0.0) * self.unit * 1e9 / self.grain).round()
    }

    /// A time in Perfetto's microseconds.
    pub fn at(&self, time: f64) -> f64 {
        self.grains(time) / (1e3 / self.grain)
    }

    pub fn length(&self, times: &Range<f64>) -> f64 {
        (self.grains(times.end) - self.grains(times.start)) / (1e3 / self.grain)
    }

    /// How to read the times, unless they are the model's own.
    pub fn remark(&self) -> Option<String> {
        let Self { origin, unit, own_unit, .. } = *self;
        (origin != 0.0 || unit != own_unit)
            .then(|| format!("0 is the model's time {origin}, and a unit of its time is {unit} s"))
    }
}
