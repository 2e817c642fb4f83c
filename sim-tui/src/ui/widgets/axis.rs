//! The time axis of the chart, the lanes and the strip.

use std::ops::Range;

use super::area::Area;
use super::canvas::Canvas;
use super::text::{Text, text};
use super::theme::Ink;
use crate::replay::Clock;
use crate::ui::input::Action;

/// The columns for labels, left of the chart, the lanes and the strip.
pub(crate) const MARGIN: usize = 15;

/// A stretch of time, cut into the columns of a plot.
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

/// The times at both ends of an axis, and at the cursor.
pub(crate) fn draw_ruler(
    canvas: &mut Canvas<'_>,
    area: Area,
    axis: &Axis,
    clock: Clock,
    time: f64,
) {
    let area = area.split_left(MARGIN).1.split_left(axis.columns).0;
    let label = |time: f64| {
        // Zoomed far in, the trace's own precision would give every time the same label.
        clock.for_gap((axis.times.end - axis.times.start) / 10.0).show(time)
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

pub(crate) fn jump_on_click(canvas: &mut Canvas<'_>, area: Area, axis: &Axis) {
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

    #[test]
    fn times_map_to_columns_with_both_ends_inside() {
        let axis = Axis { times: 10.0..30.0, columns: 4 };
        let columns = [9.9, 10.0, 14.9, 15.0, 30.0, 30.1].map(|time| axis.column(time));
        assert_eq!(columns, [None, Some(0), Some(0), Some(1), Some(3), None]);
        assert_eq!(axis.time(3), 25.0);
    }
}
