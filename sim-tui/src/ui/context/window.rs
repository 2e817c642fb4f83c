//! The window of time that the chart and the lanes share.

use std::ops::Range;

use crate::replay::Trace;
use crate::ui::widgets::{Area, Axis, MARGIN};

/// The window opens on about this many steps, so that single waits can be told apart.
const STEPS_AT_FIRST: f64 = 120.0;

/// A run that takes no time still needs an axis.
pub(crate) fn whole_run(trace: &Trace) -> Range<f64> {
    let (start, end) = (trace.start_time(), trace.end_time());
    start..if end > start { end } else { start + start.abs().max(1.0) }
}

#[derive(Debug)]
pub(crate) struct TimeWindow {
    span: f64,
    /// Absent when the window is to be centred on the cursor.
    start: Option<f64>,
    times: Range<f64>,
}

impl TimeWindow {
    pub(super) fn new(trace: &Trace) -> Self {
        let whole = whole_run(trace);
        let steps = (trace.last_step() - trace.first_step() + 1) as f64;
        let span = (whole.end - whole.start) * (STEPS_AT_FIRST / steps).min(1.0);
        Self { span, start: None, times: whole }
    }

    /// Its axis across `area`, if there is room for one.
    pub(crate) fn axis(&self, area: Area) -> Option<Axis> {
        let columns = area.width.saturating_sub(MARGIN + 1);
        (columns > 0).then(|| Axis { times: self.times.clone(), columns })
    }

    /// Stays put while the cursor is well inside, so that stepping does not shake the plots.
    pub(super) fn follow(&mut self, trace: &Trace, cursor: f64) {
        let whole = whole_run(trace);
        if self.span >= whole.end - whole.start {
            self.times = whole;
            return;
        }
        let start =
            self.start.filter(|start| (0.1..=0.9).contains(&((cursor - start) / self.span)));
        let centred = (cursor - self.span / 2.0).min(whole.end - self.span).max(whole.start);
        let start = *self.start.insert(start.unwrap_or(centred));
        // Rounding must not leave the last step outside.
        let end = if start >= whole.end - self.span { whole.end } else { start + self.span };
        self.times = start..end;
    }

    /// Returns the length of the run, if all of it now shows.
    pub(super) fn zoom(&mut self, trace: &Trace, zoom: Zoom) -> Option<f64> {
        let whole = whole_run(trace);
        let longest = whole.end - whole.start;
        // Any closer, and neighbouring columns would be the same floating-point time.
        let shortest = (whole.end.abs() * 1e-12).min(longest);
        let span = match zoom {
            Zoom::In => self.span.min(longest) / 2.0,
            Zoom::Out => self.span * 2.0,
            Zoom::Fit => longest,
        };
        (self.span, self.start) = (span.clamp(shortest, longest), None);
        (span >= longest).then_some(longest)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Zoom {
    In,
    Out,
    Fit,
}
