//! Plots made of text.

use std::fmt;

use super::Interval;
use crate::data::require::require;
use crate::util::text::{escape, number_to};

const POINT_MARKS: [char; 5] = ['●', '○', '■', '□', '▲'];
const LINE_MARKS: [char; 4] = ['·', '+', '×', '~'];

/// Points, intervals and lines on one pair of axes, which prints as text.
///
/// Values that are not finite are left out, and the legend says how many.
///
/// ```
/// # use simstep_core::stats::Plot;
/// let plot = Plot::new().points("measured", [(1.0, 1.2), (2.0, 3.7), (3.0, 9.3)]);
/// println!("{}", plot.curve("x²", |x| x * x));
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use = "a plot shows nothing until it is printed"]
pub struct Plot {
    columns: usize,
    rows: usize,
    layers: Vec<Layer>,
}

#[derive(Clone, Debug, PartialEq)]
struct Layer {
    label: String,
    is_line: bool,
    /// x, y and the half-width of the bar around y.
    points: Vec<[f64; 3]>,
    left_out: usize,
}

impl Default for Plot {
    fn default() -> Self {
        Self { columns: 64, rows: 17, layers: Vec::new() }
    }
}

impl Plot {
    /// An empty plot, 64 characters wide and 17 high within its axes.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the width and the height within the axes, each from 2 to 1,000 characters.
    #[track_caller]
    pub fn size(self, columns: usize, rows: usize) -> Self {
        let fits = [columns, rows].iter().all(|size| (2..=1000).contains(size));
        require(fits, "Plot::size: columns and rows", "from 2 to 1000", [columns, rows]);
        Self { columns, rows, ..self }
    }

    /// Adds separate points `(x, y)`.
    pub fn points(self, label: &str, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        self.layer(label, false, points.into_iter().map(|(x, y)| [x, y, 0.0]))
    }

    /// Adds points `(x, interval)`, each with a bar as tall as its interval.
    pub fn intervals(self, label: &str, points: impl IntoIterator<Item = (f64, Interval)>) -> Self {
        self.bars(label, points.into_iter().map(|(x, y)| [x, y.mean, y.half_width]))
    }

    pub(crate) fn bars(self, label: &str, points: impl Iterator<Item = [f64; 3]>) -> Self {
        self.layer(label, false, points)
    }

    /// Adds a line through the points `(x, y)`, in their order.
    pub fn line(self, label: &str, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        self.layer(label, true, points.into_iter().map(|(x, y)| [x, y, 0.0]))
    }

    /// Adds the graph of a function, across the width of what is already plotted.
    pub fn curve(self, label: &str, y_of: impl Fn(f64) -> f64) -> Self {
        let Some((axis, _)) = self.axes() else { return self };
        self.line(label, (0..axis.cells).map(|column| axis.value(column)).map(|x| (x, y_of(x))))
    }

    fn layer(mut self, label: &str, is_line: bool, all: impl Iterator<Item = [f64; 3]>) -> Self {
        let (points, others): (_, Vec<_>) = all.partition(|p| p.iter().all(|x| x.is_finite()));
        self.layers.push(Layer {
            label: label.to_owned(),
            is_line,
            points,
            left_out: others.len(),
        });
        self
    }

    fn axes(&self) -> Option<(Axis, Axis)> {
        let points = self.layers.iter().flat_map(|layer| &layer.points);
        let x = Axis::around(points.clone().map(|&[x, ..]| x), self.columns)?;
        let y = Axis::around(points.flat_map(|&[_, y, bar]| [y - bar, y + bar]), self.rows)?;
        Some((x, y))
    }

    /// The layers with their marks: lines first, so that points are drawn over them.
    fn marked_layers(&self) -> impl Iterator<Item = (&Layer, char)> {
        let (lines, points): (Vec<_>, Vec<_>) = self.layers.iter().partition(|layer| layer.is_line);
        let lines = lines.into_iter().zip(LINE_MARKS.into_iter().cycle());
        lines.chain(points.into_iter().zip(POINT_MARKS.into_iter().cycle()))
    }

    /// The rows of the picture, from the bottom up.
    fn draw(&self, x_axis: Axis, y_axis: Axis) -> Vec<Vec<char>> {
        let mut grid = vec![vec![' '; self.columns]; self.rows];
        for (layer, mark) in self.marked_layers() {
            let mut previous = None;
            for &[x, y, bar] in &layer.points {
                let here = (x_axis.cell(x), y_axis.cell(y));
                if layer.is_line {
                    let from = previous.replace(here).unwrap_or(here);
                    cells_between(from, here).for_each(|(column, row)| grid[row][column] = mark);
                } else {
                    let bar = &mut grid[y_axis.cell(y - bar)..=y_axis.cell(y + bar)];
                    bar.iter_mut().for_each(|row| row[here.0] = '│');
                    grid[here.1][here.0] = mark;
                }
            }
        }
        grid
    }
}

fn cells_between(from: (usize, usize), to: (usize, usize)) -> impl Iterator<Item = (usize, usize)> {
    let steps = from.0.abs_diff(to.0).max(from.1.abs_diff(to.1)).max(1);
    let between = move |from, to, step| (from * (steps - step) + to * step + steps / 2) / steps;
    (0..=steps).map(move |step| (between(from.0, to.0, step), between(from.1, to.1, step)))
}

#[derive(Clone, Copy)]
struct Axis {
    min: f64,
    max: f64,
    cells: usize,
}

impl Axis {
    fn around(values: impl Iterator<Item = f64> + Clone, cells: usize) -> Option<Self> {
        let (min, max) = (values.clone().reduce(f64::min)?, values.reduce(f64::max)?);
        let margin = if min < max { 0.0 } else { (min.abs() / 2.0).max(1.0) };
        Some(Self { min: min - margin, max: max + margin, cells })
    }

    fn cell(self, value: f64) -> usize {
        let last = self.cells - 1;
        last.min(((value - self.min) / (self.max - self.min) * last as f64).round() as usize)
    }

    fn value(self, cell: usize) -> f64 {
        let share = cell as f64 / (self.cells - 1) as f64;
        self.min * (1.0 - share) + self.max * share
    }

    fn label(self, cell: usize) -> String {
        number_to(self.value(cell), self.max - self.min)
    }
}

impl fmt::Display for Plot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some((x_axis, y_axis)) = self.axes() else { return f.write_str("(no data)") };
        let margin = (0..self.rows).map(|row| y_axis.label(row).len()).fold(0, usize::max);
        for (row, cells) in self.draw(x_axis, y_axis).iter().enumerate().rev() {
            let is_labelled = row % 4 == 0 || row == self.rows - 1;
            let (label, tick) =
                if is_labelled { (y_axis.label(row), '┤') } else { (String::new(), '│') };
            writeln!(f, "{label:>margin$} {tick}{}", String::from_iter(cells).trim_end())?;
        }
        writeln!(f, "{:margin$} └{}", "", "─".repeat(self.columns))?;
        let (left, right) = (x_axis.label(0), x_axis.label(self.columns - 1));
        let rest = self.columns.saturating_sub(left.len() + 1);
        write!(f, "{:margin$}  {left} {right:>rest$}", "")?;
        for (layer, mark) in self.marked_layers() {
            if !layer.label.is_empty() || layer.left_out > 0 {
                write!(f, "\n{:margin$}  {mark} {}", "", escape(&layer.label))?;
            }
            if layer.left_out > 0 {
                write!(f, " ({} without a finite value)", layer.left_out)?;
            }
        }
        Ok(())
    }
}
