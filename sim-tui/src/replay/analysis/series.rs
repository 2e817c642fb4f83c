//! A thing's figure in each column of a window of time.

use std::ops::Range;
use std::sync::Arc;

use simstep_core::__cli::trace::ThingId;

use super::grid::Grid;
use crate::replay::error::Result;
use crate::replay::events::Player;
use crate::replay::state::Thing;
use crate::replay::trace::{Progress, Trace};

/// Which figure of a thing to chart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    /// Units in use, items, a level, a numeric or boolean value, or a tally's running mean.
    Level,
    /// The length of its line.
    Waiting,
}

/// A figure during one column of a chart.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bucket {
    /// The least value that it had after any step, however briefly.
    pub min: f64,
    /// The greatest.
    pub max: f64,
    /// Its mean over time.
    pub mean: f64,
    /// Its value at the end.
    pub last: f64,
}

/// The time that a machine spent in one state during a column, or a `Var` at one value.
#[derive(Clone, Debug, PartialEq)]
pub struct Stay {
    /// The state's path, or the value's text.
    pub state: Arc<str>,
    /// It is 0 for a state that was left within its instant.
    pub time: f64,
}

/// All that a chart shows of a thing, a column at a time.
#[derive(Clone, Debug, PartialEq)]
pub struct Series {
    /// The figure that was asked for; none where the thing has no such figure.
    pub figures: Vec<Option<Bucket>>,
    /// The capacity that bounds a level.
    pub capacities: Vec<Option<Bucket>>,
    /// Its values that are not numbers, the longest stay first.
    pub states: Vec<Vec<Stay>>,
}

impl Series {
    /// Whether it holds states rather than numbers.
    pub fn has_states(&self) -> bool {
        self.states.iter().any(|stays| !stays.is_empty())
    }
}

impl Trace {
    /// A thing's figure in each column of a window; none where it has no such figure.
    pub fn series(
        &self,
        thing: ThingId,
        measure: Measure,
        window: Range<f64>,
        columns: usize,
        progress: Progress<'_>,
    ) -> Result<Vec<Option<Bucket>>> {
        Ok(self.chart(thing, measure, window, columns, progress)?.figures)
    }

    /// As [`series`](Self::series), with the thing's capacity and its states.
    pub fn chart(
        &self,
        thing: ThingId,
        measure: Measure,
        window: Range<f64>,
        columns: usize,
        progress: Progress<'_>,
    ) -> Result<Series> {
        let mut chart =
            Chart { grid: Grid { window, columns }, sums: vec![Sums::default(); columns] };
        if columns == 0 {
            return Ok(chart.finish());
        }
        let read = |player: &Player| {
            player.state.thing(thing).map(|thing| Reading::of(thing, measure)).unwrap_or_default()
        };
        let (mut player, mut meter) = self.enter(&chart.grid.window, progress)?;
        let (mut reading, mut since) = (read(&player), player.state.time);
        while let Some(time) = player.next_time().filter(|&time| time <= chart.grid.window.end) {
            meter.tick()?;
            player.play(|_, _| {})?;
            let new = read(&player);
            if new != reading {
                chart.span(&reading, since, time);
                chart.sums[chart.grid.column(time)].include(&new, 0.0);
                (reading, since) = (new, time);
            }
        }
        chart.span(&reading, since, self.end_time());
        Ok(chart.finish())
    }
}

/// A thing at one moment.
#[derive(Default, PartialEq)]
struct Reading {
    figure: Option<f64>,
    capacity: Option<f64>,
    state: Option<Arc<str>>,
}

impl Reading {
    fn of(thing: &Thing, measure: Measure) -> Self {
        if measure == Measure::Waiting {
            return Self { figure: Some(thing.waiting as f64), ..Self::default() };
        }
        let level = thing.level();
        Self {
            figure: level.filter(|level| level.is_finite()),
            capacity: thing.capacity,
            state: thing.value.clone().filter(|_| level.is_none()),
        }
    }
}

struct Chart {
    grid: Grid,
    sums: Vec<Sums>,
}

impl Chart {
    fn span(&mut self, reading: &Reading, from: f64, to: f64) {
        for (column, length) in self.grid.cover(from, to) {
            self.sums[column].include(reading, length);
        }
    }

    fn finish(self) -> Series {
        let bucket = |sum: Option<(Bucket, f64)>| sum.map(|(bucket, _)| bucket);
        let columns = self.sums.into_iter().map(|Sums { figure, capacity, mut stays }| {
            stays.sort_by(|a, b| b.time.total_cmp(&a.time));
            (bucket(figure), bucket(capacity), stays)
        });
        let (figures, capacities, states) = columns.collect();
        Series { figures, capacities, states }
    }
}

/// One column so far. Each bucket comes with the time that its mean covers.
#[derive(Clone, Default)]
struct Sums {
    figure: Option<(Bucket, f64)>,
    capacity: Option<(Bucket, f64)>,
    stays: Vec<Stay>,
}

impl Sums {
    /// A `Var` may never have the same value twice, so a column keeps only its longest stays.
    const MOST_STAYS: usize = 32;

    fn include(&mut self, reading: &Reading, length: f64) {
        Self::weigh(&mut self.figure, reading.figure, length);
        Self::weigh(&mut self.capacity, reading.capacity, length);
        let Some(state) = &reading.state else { return };
        let new = Stay { state: state.clone(), time: length };
        if let Some(stay) = self.stays.iter_mut().find(|stay| stay.state == *state) {
            stay.time += length;
        } else if self.stays.len() < Self::MOST_STAYS {
            self.stays.push(new);
        } else if let Some(shortest) =
            self.stays.iter_mut().min_by(|a, b| a.time.total_cmp(&b.time))
            && shortest.time < length
        {
            *shortest = new;
        }
    }

    fn weigh(sum: &mut Option<(Bucket, f64)>, value: Option<f64>, length: f64) {
        let Some(value) = value else { return };
        let first = Bucket { min: value, max: value, mean: value, last: value };
        let (bucket, covered) = sum.get_or_insert((first, 0.0));
        *covered += length;
        let weight = if *covered > 0.0 { length / *covered } else { 1.0 };
        bucket.mean += (value - bucket.mean) * weight;
        (bucket.min, bucket.max, bucket.last) =
            (bucket.min.min(value), bucket.max.max(value), value);
    }
}
