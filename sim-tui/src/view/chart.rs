//! One figure over time.
//!
//! A column stands for a stretch of time. It is solid up to the least value in that stretch and
//! shaded up to the greatest, so a brief spike or dip is never averaged away.

use super::canvas::Canvas;
use super::pane::PaneView;
use super::text::{Text, text};
use super::theme::Ink;
use crate::app::{Action, App, Area, Axis, MARGIN, Plot};
use crate::replay::{Bucket, Clock, number};

const EIGHTHS: [&str; 9] = [" ", "▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"];

/// Maps values to heights in eighths of a row. The least value alone gets one eighth.
pub(super) struct Scale {
    low: f64,
    high: f64,
    rows: usize,
}

impl Scale {
    /// Always takes in zero, so that heights can be compared. Gives nothing if there is no value.
    pub(super) fn new(buckets: &[Option<Bucket>], rows: usize) -> Option<Self> {
        let values = buckets.iter().flatten().flat_map(|bucket| [bucket.min, bucket.max]);
        let mut values = values.filter(|value| value.is_finite()).peekable();
        values.peek()?;
        let (low, high) = values.fold((0.0, 0.0), |(low, high), x| (x.min(low), x.max(high)));
        Some(Self { low, high, rows })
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
    let Some((plot, buckets)) = chart.answer() else {
        view.title("Chart", progress.unwrap_or_default());
        return view.say(if app.selection.thing.is_none() {
            "there is no thing to plot"
        } else {
            ""
        });
    };
    let thing = view.side.replay.thing(plot.thing.id, 0);
    let now =
        thing.and_then(|thing| if plot.waiting { Some(thing.waiting as f64) } else { thing.level });
    let now = now.map(|now| format!(" = {}", number(now))).unwrap_or_default();
    let heading = text(name(plot), Ink::Plain).and(now, Ink::Accent);
    view.title("Chart", Text::joined([heading].into_iter().chain(progress), " · "));

    let buckets = match buckets {
        Ok(buckets) => buckets,
        Err(error) => return view.say(error.to_string()),
    };
    let (area, ruler) = view.area.split_bottom(usize::from(view.area.height > 1));
    let Some(scale) = Scale::new(buckets, area.height) else {
        return view.say(format!("{} is not a number in this stretch of time", name(plot)));
    };
    let cursor = plot.axis.column(app.time());
    for index in 0..area.height {
        let row = area.height - 1 - index;
        let label = match (index, row) {
            (0, _) => format!("{} ┤", number(scale.high)),
            (_, 0) => format!("{} ┤", number(scale.low)),
            _ => "│".to_owned(),
        };
        let mut line = text(label, Ink::Faint).right(MARGIN);
        for (column, bucket) in buckets.iter().enumerate() {
            line = match (scale.cell(bucket.as_ref(), row), Some(column) == cursor) {
                (" ", true) => line.and("│", Ink::Changed),
                (cell, true) => line.and(cell, Ink::Changed),
                (cell, false) => line.and(cell, Ink::Holding),
            };
        }
        view.canvas.put(area.row(index), line);
    }
    draw_ruler(view.canvas, ruler, &plot.axis, app);
    jump_on_click(view.canvas, view.area, &plot.axis);
}

/// The times at both ends of an axis, and at the cursor.
pub(super) fn draw_ruler(canvas: &mut Canvas<'_>, area: Area, axis: &Axis, app: &App) {
    let time = app.time();
    let area = area.split_left(MARGIN).1.split_left(axis.columns).0;
    let label = |time: f64| {
        // Zoomed far in, the trace's own precision would give every time the same label.
        app.trace().clock().max(Clock::for_gap(axis.times.end - axis.times.start)).show(time)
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
    fn flat_and_extreme_series_can_be_drawn() {
        assert_eq!(Scale::new(&[bucket(0.0, 0.0)], 1).unwrap().block(0.0, 0), "▁");
        assert_eq!(Scale::new(&[bucket(f64::MIN, f64::MAX)], 1).unwrap().block(f64::MAX, 0), "█");
        assert!(Scale::new(&[None, bucket(f64::NAN, f64::INFINITY)], 1).is_none());
    }
}
