//! The window of time that the chart and the lanes share, and the scans that fill them.

use std::ops::Range;
use std::time::Instant;

use simstep_core::__cli::trace::ThingKind;

use super::job::Derived;
use super::selection::rotate;
use super::{App, Pane};
use crate::replay::{Direction, Lanes, Measure, Name, Series, Trace};

/// The columns for labels, left of the chart, the lanes and the strip.
pub(crate) const MARGIN: usize = 15;
/// How many lanes are read at once. Among more, those around the selected process are.
const LANE_LIMIT: usize = 2000;
/// The pictures open on about this many steps, so that single waits can be told apart.
const STEPS_AT_FIRST: f64 = 120.0;
/// The strip plots the whole run unasked, which is worth a scan only up to this many steps.
const LONGEST_PLOTTED_STRIP: u64 = 1_000_000;

/// A stretch of time, cut into the columns of a picture.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Axis {
    pub(crate) times: Range<f64>,
    pub(crate) columns: usize,
}

impl Axis {
    pub(crate) fn column(&self, time: f64) -> Option<usize> {
        let Range { start, end } = self.times;
        let column = ((time - start) / (end - start) * self.columns as f64) as usize;
        (start..=end).contains(&time).then_some(column.min(self.columns.checked_sub(1)?))
    }

    /// Where a column begins.
    pub(crate) fn time(&self, column: usize) -> f64 {
        let Range { start, end } = self.times;
        start + (end - start) * column as f64 / self.columns as f64
    }
}

/// One figure of one thing, over time.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Plot {
    pub(crate) thing: Name,
    pub(crate) waiting: bool,
    pub(crate) axis: Axis,
    side: usize,
}

pub(crate) struct Pictures {
    /// The picture that was asked for. A large screen shows both anyway.
    pub(crate) shown: Option<Pane>,
    /// Whether the length of the thing's line is plotted, rather than its level.
    pub(crate) waiting: bool,
    pub(crate) chart: Derived<Plot, Series>,
    pub(crate) strip: Derived<Plot, Series>,
    /// Asked of an axis, a number of lanes to skip, and a side.
    pub(crate) lanes: Derived<(Axis, usize, usize), Lanes>,
    span: f64,
    /// Absent when the window is to be centred on the cursor.
    start: Option<f64>,
}

/// A run that takes no time still needs an axis.
fn whole_run(trace: &Trace) -> Range<f64> {
    let (start, end) = (trace.start_time(), trace.end_time());
    start..if end > start { end } else { start + start.abs().max(1.0) }
}

impl Pictures {
    pub(super) fn new(trace: &Trace) -> Self {
        let whole = whole_run(trace);
        let steps = (trace.last_step() - trace.first_step() + 1) as f64;
        let span = (whole.end - whole.start) * (STEPS_AT_FIRST / steps).min(1.0);
        let (chart, strip, lanes) = Default::default();
        Self { shown: None, waiting: false, chart, strip, lanes, span, start: None }
    }

    pub(super) fn is_busy(&self) -> bool {
        self.chart.percent().or(self.strip.percent()).or(self.lanes.percent()).is_some()
    }

    /// Returns whether any work ended before the deadline.
    pub(super) fn wait(&mut self, deadline: Instant) -> bool {
        self.chart.wait(deadline) || self.lanes.wait(deadline) || self.strip.wait(deadline)
    }

    pub(super) fn lane_processes(&self) -> impl Iterator<Item = &Name> {
        let lanes = self.lanes.answer().and_then(|(_, lanes)| lanes.ok());
        lanes.into_iter().flat_map(|lanes| &lanes.lanes).map(|lane| &lane.process)
    }

    /// Stays put while the cursor is well inside, so that stepping does not shake the picture.
    fn window(&mut self, whole: Range<f64>, cursor: f64) -> Range<f64> {
        if self.span >= whole.end - whole.start {
            return whole;
        }
        let start =
            self.start.filter(|start| (0.1..=0.9).contains(&((cursor - start) / self.span)));
        let centred = (cursor - self.span / 2.0).min(whole.end - self.span).max(whole.start);
        let start = *self.start.insert(start.unwrap_or(centred));
        // Rounding must not leave the last step outside.
        start..if start >= whole.end - self.span { whole.end } else { start + self.span }
    }
}

impl App {
    pub(crate) fn strip_axis(&self) -> Axis {
        let columns = self.layout().strip.width.saturating_sub(MARGIN + 1);
        Axis { times: whole_run(self.trace()), columns }
    }

    pub(super) fn refresh_pictures(&mut self) {
        let (trace, layout, side) = (self.trace().clone(), self.layout(), self.active);
        let time = self.time();
        let times = self.pictures.window(whole_run(&trace), time);
        let axis = |pane| {
            let columns = layout.find(pane, side)?.area.width.checked_sub(MARGIN + 1)?;
            Some(Axis { times: times.clone(), columns }).filter(|_| columns > 0)
        };
        let (thing, waiting) = (&self.selection.thing, self.pictures.waiting);
        let plot = |axis: Axis| Some(Plot { thing: thing.clone()?, waiting, axis, side });
        let is_short = trace.last_step() - trace.first_step() < LONGEST_PLOTTED_STRIP;
        let strip = Some(self.strip_axis()).filter(|axis| is_short && axis.columns > 0);

        let selected = self.selected_process(self.side()).map_or(0, |process| process.id);
        let index = self.side().processes.partition_point(|id| *id < selected);
        let skip = (index / (LANE_LIMIT / 4)).saturating_sub(2) * (LANE_LIMIT / 4);

        let Pictures { chart: chart_series, strip: strip_series, lanes, .. } = &mut self.pictures;
        for (series, axis) in [(chart_series, axis(Pane::Chart)), (strip_series, strip)] {
            let trace = trace.clone();
            series.ask(axis.and_then(plot), move |Plot { thing, axis, .. }, progress| {
                let measure = if waiting { Measure::Waiting } else { Measure::Level };
                trace.chart(thing.id, measure, axis.times, axis.columns, progress)
            });
        }
        lanes.ask(axis(Pane::Lanes).map(|axis| (axis, skip, side)), move |(axis, ..), progress| {
            trace.lanes(axis.times, axis.columns, skip, LANE_LIMIT, progress)
        });
    }

    pub(super) fn toggle_picture(&mut self, pane: Pane) {
        if self.pictures.shown != Some(pane) {
            return self.focus(pane);
        }
        self.pictures.shown = None;
        if self.focus == pane {
            (self.focus, self.maximised) = (Pane::Events, false);
        }
    }

    /// By a factor of two, or with no direction out to the whole run.
    pub(super) fn zoom(&mut self, direction: Option<Direction>) {
        let layout = self.layout();
        if [Pane::Chart, Pane::Lanes].iter().all(|pane| layout.find(*pane, self.active).is_none()) {
            return self.remark("there is no picture to zoom; v shows the chart, V the lanes");
        }
        let whole = whole_run(self.trace());
        let longest = whole.end - whole.start;
        // Any closer, and neighbouring columns would be the same floating-point time.
        let shortest = (whole.end.abs() * 1e-12).min(longest);
        let span = match direction {
            Some(Direction::Forward) => self.pictures.span.min(longest) / 2.0,
            Some(Direction::Backward) => self.pictures.span * 2.0,
            None => longest,
        };
        (self.pictures.span, self.pictures.start) = (span.clamp(shortest, longest), None);
        if span >= longest {
            self.remark(format_args!("the whole run, {} long", self.clock(longest)));
        }
    }

    /// Goes through each thing's level or state and the length of its line, where it has them.
    pub(super) fn cycle_plot(&mut self, direction: Direction) {
        use ThingKind::*;
        let side = self.side();
        let mut plots = Vec::new();
        for thing in side.things.iter().filter_map(|id| side.replay.thing(*id, 0)) {
            let has_line = !matches!(thing.kind, Var | Tally | Gauge | Machine);
            plots.extend((thing.kind != Barrier).then_some((thing.id, false)));
            plots.extend(has_line.then_some((thing.id, true)));
        }
        if plots.is_empty() {
            return self.remark("there are no things at this step");
        }
        let current = self.selection.thing.as_ref().map(|thing| (thing.id, self.pictures.waiting));
        let index = plots.iter().position(|plot| Some(*plot) == current);
        let (thing, waiting) =
            plots[index.map_or(0, |index| rotate(index, direction, plots.len()))];
        self.select_thing(thing);
        self.pictures.waiting = waiting;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_map_to_columns_with_both_ends_inside() {
        let axis = Axis { times: 10.0..30.0, columns: 4 };
        let columns = [9.9, 10.0, 14.9, 15.0, 30.0, 30.1].map(|time| axis.column(time));
        assert_eq!(columns, [None, Some(0), Some(0), Some(1), Some(3), None]);
        assert_eq!(axis.time(3), 25.0);
    }
}
