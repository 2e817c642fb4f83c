//! The series of the selected thing, which the chart and the strip both plot.

use super::job::CachedJob;
use super::shared::Context;
use crate::replay::{Measure, Name, Series};
use crate::ui::widgets::Axis;

/// One figure of one thing, over time.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Plot {
    pub(crate) thing: Name,
    pub(crate) measure: Measure,
    pub(crate) axis: Axis,
    run: usize,
}

impl Plot {
    pub(crate) fn name(&self) -> String {
        match self.measure {
            Measure::Level => self.thing.to_string(),
            Measure::Waiting => format!("{}.waiting", self.thing),
        }
    }
}

impl CachedJob<Plot, Series> {
    /// Without an axis or a thing, the old series is dropped.
    pub(crate) fn plot_selection(&mut self, context: &Context, axis: Option<Axis>) {
        let (measure, run) = (context.selection.measure(), context.runs.active_index());
        let thing = context.selection.thing().cloned();
        let plot = thing.zip(axis).map(|(thing, axis)| Plot { thing, measure, axis, run });
        let trace = context.runs.trace().clone();
        self.request(plot, move |Plot { thing, axis, .. }, progress| {
            trace.chart(thing.id, measure, axis.times, axis.columns, progress)
        });
    }
}
