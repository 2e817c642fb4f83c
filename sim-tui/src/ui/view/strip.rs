//! The whole run on one line: the selected thing or the chance of the failure, and the marks.

use std::time::Instant;

use crate::replay::{Bucket, Series, Trace};
use crate::ui::context::{CachedJob, Context, Plot, whole_run};
use crate::ui::widgets::{
    Area, Axis, Canvas, Ink, MARGIN, Scale, Text, jump_on_click, name_column, state_band, text,
};

/// The strip plots the whole run unasked, which is worth a scan only up to this many steps.
const LONGEST_PLOTTED: u64 = 1_000_000;

#[derive(Default)]
pub(crate) struct Strip {
    series: CachedJob<Plot, Series>,
}

fn axis(trace: &Trace, area: Area) -> Axis {
    Axis { times: whole_run(trace), columns: area.width.saturating_sub(MARGIN + 1) }
}

impl Strip {
    pub(crate) fn refresh(&mut self, context: &Context, area: Area) {
        let trace = context.runs.trace();
        let is_short = trace.last_step() - trace.first_step() < LONGEST_PLOTTED;
        let axis = Some(axis(trace, area))
            .filter(|axis| is_short && axis.columns > 0 && context.chance.is_none());
        self.series.plot_selection(context, axis);
    }

    pub(crate) fn is_busy(&self) -> bool {
        self.series.percent().is_some()
    }

    pub(crate) fn wait(&mut self, deadline: Instant) -> bool {
        self.series.wait(deadline)
    }

    pub(crate) fn draw(&self, canvas: &mut Canvas<'_>, context: &Context, area: Area) {
        let axis = axis(context.runs.trace(), area);
        let (mut label, mut cells) = ("time".to_owned(), vec![text("─", Ink::Faint); axis.columns]);
        if let Some(chance) = &context.chance {
            let block =
                |column| chance.at(axis.time(column)).map_or(" ", |it| Scale::SHARE.block(it, 0));
            label = "chance".into();
            cells = (0..axis.columns).map(|column| text(block(column), Ink::Waiting)).collect();
        } else if let Some((plot, Ok(series))) = self.series.answer()
            && plot.axis == axis
        {
            if series.has_states() {
                (label, cells) = (plot.name(), state_band(&series.states));
            } else if let Some(scale) = Scale::new(&series.figures, 1) {
                let block =
                    |bucket: &Option<Bucket>| bucket.map_or(" ", |it| scale.block(it.mean, 0));
                label = plot.name();
                cells =
                    series.figures.iter().map(|bucket| text(block(bucket), Ink::Holding)).collect();
            }
        }
        let bookmarks = context.bookmarks.times().map(|time| (time, ("◆", Ink::Keyword)));
        let failure = context
            .runs
            .trace()
            .failure()
            .map(|_| (context.runs.trace().end_time(), ("!", Ink::Alarm)));
        for (time, (mark, ink)) in
            bookmarks.chain(failure).chain([(context.runs.time(), ("┃", Ink::Changed))])
        {
            if let Some(column) = axis.column(time) {
                cells[column] = text(mark, ink);
            }
        }
        let label = Text::default().gap(1).then(name_column(&label, Ink::Faint, MARGIN - 2)).gap(1);
        canvas.put(area, cells.into_iter().fold(label, Text::then));
        jump_on_click(canvas, area, &axis);
    }
}
