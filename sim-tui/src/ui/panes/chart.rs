//! One figure over time.

use std::time::Instant;

use super::pane::{Motion, Pane};
use super::view::PaneView;
use crate::replay::{Measure, Series, ThingInfo, ThingKind, number};
use crate::ui::context::{CachedJob, Context, Plot};
use crate::ui::input::{Action, Hint, PaneId, keys};
use crate::ui::layout::Layout;
use crate::ui::widgets::{
    Ink, Scale, Text, commonest_states, draw_figures, draw_ruler, draw_states, jump_on_click,
    rotate, text,
};

#[derive(Default)]
pub(crate) struct ChartPane {
    series: CachedJob<Plot, Series>,
}

#[cfg(test)]
impl ChartPane {
    pub(crate) fn plot(&self) -> Option<&Plot> {
        self.series.answer().map(|(plot, _)| plot)
    }
}

impl Pane for ChartPane {
    fn draw(&mut self, view: &mut PaneView<'_, '_>) {
        let (context, chart) = (view.context, &self.series);
        let progress =
            chart.percent().map(|percent| text(format!("reading {percent}%"), Ink::Accent));
        let Some((plot, series)) = chart.answer() else {
            view.title("Chart", progress.unwrap_or_default());
            return view.say(if context.selection.thing().is_none() {
                "there is no thing to plot"
            } else {
                ""
            });
        };
        let thing = view.run.replay.thing(plot.thing.id, 0);
        let now =
            thing.and_then(|thing| reading(thing, plot.measure)).map(|now| format!(" = {now}"));
        let heading = text(plot.name(), Ink::Plain).and(now.unwrap_or_default(), Ink::Accent);
        let (area, ruler) = view.area.split_bottom(usize::from(view.area.height > 1));
        let cursor = plot.axis.column(context.runs.time());
        let drawn = match series {
            Ok(series) if series.has_states() => {
                let (shown, count) = commonest_states(&series.states, area.height);
                draw_states(view.canvas, area, &series.states, &shown, cursor);
                Ok((shown.len() < count).then(|| format!("rows for {} of {count}", shown.len())))
            }
            Ok(series) => match (
                Scale::up_to_capacity(series, area.height),
                Scale::new(&series.figures, area.height),
            ) {
                (Some(scale), _) => {
                    draw_figures(
                        view.canvas,
                        area,
                        &scale,
                        &series.figures,
                        &series.capacities,
                        cursor,
                    );
                    Ok(Some("dots are spare capacity".to_owned()))
                }
                (None, Some(scale)) => {
                    draw_figures(view.canvas, area, &scale, &series.figures, &[], cursor);
                    Ok(None)
                }
                (None, None) => {
                    Err(format!("{} has no value in this stretch of time", plot.name()))
                }
            },
            Err(error) => Err(error.to_string()),
        };
        let legend = drawn.iter().flatten().map(|legend| text(legend, Ink::Faint));
        view.title(
            "Chart",
            Text::joined([heading].into_iter().chain(progress).chain(legend), " · "),
        );
        if let Err(why) = drawn {
            return view.say(why);
        }
        draw_ruler(view.canvas, ruler, &plot.axis, context.runs.clock(), context.runs.time());
        jump_on_click(view.canvas, view.area, &plot.axis);
    }

    fn hints(&self) -> &'static [Hint] {
        &[
            keys::ZOOM,
            (&[Action::ZoomToFit], "all"),
            (keys::ROWS, "what to plot"),
            keys::CHANGE,
            keys::BACK,
            keys::STEP,
        ]
    }

    /// Goes through each thing's level or state and the length of its line, where it has them.
    fn move_by(&mut self, context: &mut Context, motion: Motion) {
        use ThingKind::{Barrier, Gauge, Machine, Tally, Var};
        let (run, selection) = (context.runs.active(), &context.selection);
        let mut plots = Vec::new();
        for thing in run.things().iter().filter_map(|id| run.replay.thing(*id, 0)) {
            let has_line = !matches!(thing.kind, Var | Tally | Gauge | Machine);
            plots.extend((thing.kind != Barrier).then_some((thing.id, Measure::Level)));
            plots.extend(has_line.then_some((thing.id, Measure::Waiting)));
        }
        if plots.is_empty() {
            return context.remark("there are no things at this step");
        }
        let current = selection.thing().map(|thing| (thing.id, selection.measure()));
        let index = plots.iter().position(|plot| Some(*plot) == current);
        let (thing, measure) =
            plots[index.map_or(0, |index| rotate(index, motion.direction, plots.len()))];
        context.select_thing(thing, measure);
    }

    fn close(&mut self, context: &mut Context) {
        context.focus.toggle_plot(PaneId::Chart);
    }

    fn refresh(&mut self, context: &mut Context, layout: &Layout) {
        let placed = layout.find(PaneId::Chart, context.runs.active_index());
        let axis = placed.and_then(|placed| context.window.axis(placed.area));
        self.series.plot_selection(context, axis);
    }

    fn is_busy(&self) -> bool {
        self.series.percent().is_some()
    }

    fn wait(&mut self, deadline: Instant) -> bool {
        self.series.wait(deadline)
    }
}

/// What is plotted, as it stands at the cursor.
fn reading(thing: ThingInfo, measure: Measure) -> Option<String> {
    match (thing.level, thing.capacity) {
        _ if measure == Measure::Waiting => Some(thing.waiting.to_string()),
        (Some(level), None) => Some(number(level)),
        (Some(_), Some(_)) => Some(thing.summary),
        (None, _) => thing.value,
    }
}
