//! A number over time, as columns of blocks.
//!
//! A column stands for a stretch of time. It is solid up to the least value in that stretch and
//! shaded up to the greatest, so a brief spike or dip is never averaged away.

use super::area::Area;
use super::axis::MARGIN;
use super::canvas::Canvas;
use super::text::text;
use super::theme::Ink;
use crate::replay::{Bucket, Series, number};

const EIGHTHS: [&str; 9] = [" ", "▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"];

/// A capacity more than this many times the level is left off the chart.
const MOST_SPARE: f64 = 8.0;

fn extremes(buckets: &[Option<Bucket>]) -> Option<(f64, f64)> {
    let values = buckets.iter().flatten().flat_map(|bucket| [bucket.min, bucket.max]);
    let values = values.filter(|value| value.is_finite()).map(|value| (value, value));
    values.reduce(|(low, high), (value, _)| (low.min(value), high.max(value)))
}

/// Maps values to heights in eighths of a row. The least value alone gets one eighth.
pub(crate) struct Scale {
    low: f64,
    high: f64,
    rows: usize,
}

impl Scale {
    /// Takes in zero, so that heights can be compared, unless the values lie further from it than
    /// from each other. Gives nothing if there is no value.
    pub(crate) fn new(buckets: &[Option<Bucket>], rows: usize) -> Option<Self> {
        let (low, high) = extremes(buckets)?;
        // A constant has no shape to bring out, but many rows of it would be a wall.
        let has_detail = high > low || (rows > 1 && high.abs() > 1.0);
        let is_far = has_detail && low.max(-high) > high - low;
        let (low, high) = if is_far { (low, high) } else { (low.min(0.0), high.max(0.0)) };
        Some(Self { low, high, rows })
    }

    /// From 0 to 1, in one row.
    pub(crate) const SHARE: Self = Self { low: 0.0, high: 1.0, rows: 1 };

    /// From zero to the capacity, unless that would flatten the level.
    pub(crate) fn up_to_capacity(series: &Series, rows: usize) -> Option<Self> {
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
    pub(crate) fn block(&self, value: f64, row: usize) -> &'static str {
        EIGHTHS[self.eighths(value).saturating_sub(row * 8).min(8)]
    }

    fn cell(&self, bucket: Option<&Bucket>, row: usize) -> &'static str {
        let Some(Bucket { min, max, .. }) = bucket else { return " " };
        let (least, greatest) = (self.block(*min, row), self.block(*max, row));
        if least == greatest { least } else { "░" }
    }
}

pub(crate) fn draw_figures(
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
