//! One figure over time.
//!
//! A column stands for a stretch of time. It is solid up to the least value in that stretch and
//! shaded up to the greatest, so a brief spike or dip is never averaged away.

use super::canvas::Canvas;
use super::pane::PaneView;
use super::states;
use super::text::{Text, text};
use super::theme::Ink;
use crate::app::{Action, App, Area, Axis, MARGIN, Plot};
use crate::replay::{Bucket, Clock, Series, ThingInfo, number};

const EIGHTHS: [&str; 9] = [" ", "▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"];

/// A capacity more than this many times the level is left off the chart.
const MOST_SPARE: f64 = 8.0;

fn extremes(buckets: &[Option<Bucket>]) -> Option<(f64, f64)> {
    let values = buckets.iter().flatten().flat_map(|bucket| [bucket.min, bucket.max]);
    let values = values.filter(|value| value.is_finite()).map(|value| (value, value));
    values.reduce(|(low, high), (value, _)| (low.min(value), high.max(value)))
}

/// Maps values to heights in eighths of a row. The least value alone gets one eighth.
pub(super) struct Scale {
    low: f64,
    high: f64,
    rows: usize,
}

impl Scale {
    /// Takes in zero, so that heights can be compared, unless the values lie further from it than
    /// from each other. Gives nothing if there is no value.
    pub(super) fn new(buckets: &[Option<Bucket>], rows: usize) -> Option<Self> {
        let (low, high) = extremes(buckets)?;
        // A constant has no shape to bring out, but many rows of it would be a wall.
        let has_detail = high > low || (rows > 1 && high.abs() > 1.0);
        let is_far = has_detail && low.max(-high) > high - low;
        let (low, high) = if is_far { (low, high) } else { (low.min(0.0), high.max(0.0)) };
        Some(Self { low, high, rows })
    }

    /// From zero to the capacity, unless that would flatten the level.
    fn up_to_capacity(series: &Series, rows: usize) -> Option<Self> {
        let ((_, level), (_, capacity)) =
            (extremes(&series.figures)?, extremes(&series.capacities)?);
        let fits = level == 0.0 || capacity <= level * MOST_SPARE;
        fits.then_some(Self { low: 0.0, high: level.max(capacity), rows })
    }

    fn eighths(&self, value: f64) -> usize {
        // Halving first keeps the differences finite.
        let share = (value / 2.0 - self.low / 2.0) / (self.high / 2.0 - self.low / 2.0);
        let eighths = (share.clamp(0.0, 1.0) * (self.rows * 8) as f64).round() as usize;
        eighths.max(if value > self.low { 2 } else { 1 })
    }

    /// The block that reaches `value`, on a row counted from the bottom.
    pub(super) fn block(&self, value: f64, row: usize) -> &'static str {
        EIGHTHS[self.eighths(value).saturating_sub(row * 8).min(8)]
    }

    fn cell(&self, bucket: Option<&Bucket>, row: usize) -> &'static str {
        let Some(Bucket { min, max, .. }) = bucket else { return " " };
        let (least, greatest) = (self.block(*min, row), self.block(*max, row));
        if least == greatest { least } else { "░" }
    }
}

pub(super) fn name(plot: &Plot) -> String {
    format!("{}{}", plot.thing, if plot.waiting { ".waiting" } else { "" })
}

pub(super) fn draw(view: &mut PaneView<'_, '_>) {
    let (app, chart) = (view.app, &view.app.pictures.chart);
    let progress = chart.percent().map(|percent| text(format!("reading {percent}%"), Ink::Accent));
    let Some((plot, series)) = chart.answer() else {
        view.title("Chart", progress.unwrap_or_default());
        return view.say(if app.selection.thing.is_none() {
            "there is no thing to plot"
        } else {
            ""
        });
    };
    let thing = view.side.replay.thing(plot.thing.id, 0);
    let now = thing.and_then(|thing| reading(thing, plot.waiting)).map(|now| format!(" = {now}"));
    let heading = text(name(plot), Ink::Plain).and(now.unwrap_or_default(), Ink::Accent);
    let (area, ruler) = view.area.split_bottom(usize::from(view.area.height > 1));
    let cursor = plot.axis.column(app.time());
    let drawn = match series {
        Ok(series) if series.has_states() => {
            let (shown, count) = states::commonest(&series.states, area.height);
            states::draw(view.canvas, area, &series.states, &shown, cursor);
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
            (None, None) => Err(format!("{} has no value in this stretch of time", name(plot))),
        },
        Err(error) => Err(error.to_string()),
    };
    let legend = drawn.iter().flatten().map(|legend| text(legend, Ink::Faint));
    view.title("Chart", Text::joined([heading].into_iter().chain(progress).chain(legend), " · "));
    if let Err(why) = drawn {
        return view.say(why);
    }
    draw_ruler(view.canvas, ruler, &plot.axis, app);
    jump_on_click(view.canvas, view.area, &plot.axis);
}

/// What is plotted, as it stands at the cursor.
fn reading(thing: ThingInfo, waiting: bool) -> Option<String> {
    match (thing.level, thing.capacity) {
        _ if waiting => Some(thing.waiting.to_string()),
        (Some(level), None) => Some(number(level)),
        (Some(_), Some(_)) => Some(thing.summary),
        (None, _) => thing.value,
    }
}

fn draw_figures(
    canvas: &mut Canvas<'_>,
    area: Area,
    scale: &Scale,
    figures: &[Option<Bucket>],
    capacities: &[Option<Bucket>],
    cursor: Option<usize>,
) {
    for index in 0..area.height {
        let row = area.height - 1 - index;
        let label = match (index, row) {
            (_, 0) if scale.high == scale.low || index > 0 => format!("{} ┤", number(scale.low)),
            (0, _) if scale.high > scale.low => format!("{} ┤", number(scale.high)),
            _ => "│".to_owned(),
        };
        let mut line = text(label, Ink::Faint).right(MARGIN);
        for (column, bucket) in figures.iter().enumerate() {
            let capacity = capacities.get(column).copied().flatten();
            let is_within = capacity.map(|capacity| scale.block(capacity.max, row) != " ");
            let (cell, ink) = match (scale.cell(bucket.as_ref(), row), is_within) {
                (" ", _) if Some(column) == cursor => ("│", Ink::Changed),
                (" ", Some(true)) => ("·", Ink::Faint),
                // Lowering a capacity evicts nobody.
                (cell, Some(false)) if cell != " " => ("▒", Ink::Waiting),
                (cell, _) => (cell, Ink::Holding),
            };
            line = line.and(cell, if Some(column) == cursor { Ink::Changed } else { ink });
        }
        canvas.put(area.row(index), line);
    }
}

/// The times at both ends of an axis, and at the cursor.
pub(super) fn draw_ruler(canvas: &mut Canvas<'_>, area: Area, axis: &Axis, app: &App) {
    let time = app.time();
    let area = area.split_left(MARGIN).1.split_left(axis.columns).0;
    let label = |time: f64| {
        // Zoomed far in, the trace's own precision would give every time the same label.
        app.trace()
            .clock()
            .max(Clock::for_gap((axis.times.end - axis.times.start) / 10.0))
            .show(time)
    };
    let (start, end) =
        (text(label(axis.times.start), Ink::Faint), text(label(axis.times.end), Ink::Faint));
    let Some(column) = axis.column(time) else {
        return canvas.put(area, start.beside(end, area.width));
    };
    let (mut before, mut mark) = (column, text(format!("▲ {}", label(time)), Ink::Changed));
    if column + mark.width() > area.width {
        mark = text(format!("{} ▲", label(time)), Ink::Changed);
        before = (column + 1).saturating_sub(mark.width());
    }
    let start = if start.width() < before { start } else { Text::default() };
    canvas.put(area, start.left(before).then(mark).beside(end, area.width));
}

pub(super) fn jump_on_click(canvas: &mut Canvas<'_>, area: Area, axis: &Axis) {
    let area = area.split_left(MARGIN).1;
    for column in 0..axis.columns.min(area.width) {
        // The end of a column, so that the cursor lands on a step inside it if there is one.
        let time = if column + 1 == axis.columns {
            axis.times.end
        } else {
            axis.time(column + 1).next_down()
        };
        canvas.on_click(Area { x: area.x + column, width: 1, ..area }, Action::JumpToTime(time));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bucket(min: f64, max: f64) -> Option<Bucket> {
        Some(Bucket { min, max, mean: min, last: max })
    }

    #[test]
    fn columns_are_solid_to_their_least_value_and_shaded_to_their_greatest() {
        let buckets =
            [bucket(-1.0, -1.0), bucket(6.5, 6.5), bucket(14.0, 14.0), bucket(6.5, 14.0), None];
        let scale = Scale::new(&buckets, 2).unwrap();
        let row =
            |row| buckets.iter().map(|bucket| scale.cell(bucket.as_ref(), row)).collect::<String>();
        assert_eq!([row(1), row(0)], ["  █░ ", "▁███ "]);
    }

    #[test]
    fn the_scale_leaves_zero_only_for_values_far_from_it() {
        let range = |min, max| Scale::new(&[bucket(min, max)], 4).map(|it| (it.low, it.high));
        assert_eq!(range(700.0, 720.0), Some((700.0, 720.0)));
        assert_eq!(range(-720.0, -700.0), Some((-720.0, -700.0)));
        assert_eq!(range(3.0, 20.0), Some((0.0, 20.0)));
        assert_eq!(range(1.0, 1.0), Some((0.0, 1.0)));
    }

    #[test]
    fn flat_and_extreme_series_can_be_drawn() {
        assert_eq!(Scale::new(&[bucket(0.0, 0.0)], 1).unwrap().block(0.0, 0), "▁");
        assert_eq!(Scale::new(&[bucket(f64::MIN, f64::MAX)], 1).unwrap().block(f64::MAX, 0), "█");
        assert!(Scale::new(&[None, bucket(f64::NAN, f64::INFINITY)], 1).is_none());
    }
}
