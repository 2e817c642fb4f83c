//! A value over time, with every change kept.

/// A value that changes at given times and stays level in between.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct TimeSeries {
    points: Vec<(f64, f64)>,
    end: f64,
}

impl TimeSeries {
    /// A series with no points.
    pub fn new() -> Self {
        Self::default()
    }

    /// The value becomes `value` at `time`.
    pub fn record(&mut self, time: f64, value: f64) {
        self.extend_to(time);
        self.points.push((time, value));
    }

    /// The last value lasts until `time`.
    pub fn extend_to(&mut self, time: f64) {
        self.end = time;
    }

    /// Each change as `(time, value)`.
    pub fn points(&self) -> &[(f64, f64)] {
        &self.points
    }
}
