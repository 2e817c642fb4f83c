//! Charts and lanes over a window of time, cut into columns.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use simstep_core::__cli::trace::{ProcessId, Record, ThingId};

use super::model::Thing;
use super::player::Player;
use super::progress::Meter;
use super::{Activity, Name, Progress, Result, Trace};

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
    /// Whether it is a picture of states rather than of a number.
    pub fn has_states(&self) -> bool {
        self.states.iter().any(|stays| !stays.is_empty())
    }
}

/// What processes did during a window.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Lanes {
    /// How many processes lived in the window.
    pub total: usize,
    /// Those that were asked for, in order of spawning.
    pub lanes: Vec<Lane>,
}

/// What one process did.
#[derive(Clone, Debug, PartialEq)]
pub struct Lane {
    /// The process.
    pub process: Name,
    /// One for each column.
    pub cells: Vec<Cell>,
}

/// What a process did during one column.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cell {
    /// What it did for longest; none if it spent no time here.
    pub activity: Option<Activity>,
    /// Whether it ran a step.
    pub ran: bool,
}

/// Equal columns. Each includes its start, and the last also its end.
struct Grid {
    window: Range<f64>,
    columns: usize,
}

impl Grid {
    fn column(&self, time: f64) -> usize {
        let part = (time - self.window.start) / (self.window.end - self.window.start);
        ((part * self.columns as f64) as usize).min(self.columns - 1)
    }

    fn edge(&self, column: usize) -> f64 {
        let part = column as f64 / self.columns as f64;
        self.window.start + (self.window.end - self.window.start) * part
    }

    /// The columns in which some of the time from `from` to `to` lies, and how much.
    fn cover(&self, from: f64, to: f64) -> impl Iterator<Item = (usize, f64)> {
        let (from, to) = (from.max(self.window.start), to.min(self.window.end));
        (self.column(from)..=self.column(to))
            .map(move |column| {
                (column, to.min(self.edge(column + 1)) - from.max(self.edge(column)))
            })
            .filter(|&(_, length)| length > 0.0)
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

    /// The lanes of up to `limit` of the processes that lived in a window, after the first `skip`.
    pub fn lanes(
        &self,
        window: Range<f64>,
        columns: usize,
        skip: usize,
        limit: usize,
        progress: Progress<'_>,
    ) -> Result<Lanes> {
        if columns == 0 {
            return Ok(Lanes::default());
        }
        let (mut player, mut meter) = self.enter(&window, progress)?;
        player.state.index();
        let grid = Grid { window, columns };
        let shown = skip..skip.saturating_add(limit);
        let mut total = player.state.processes().len();
        let mut tracks = BTreeMap::new();
        for (id, _) in player.state.processes().skip(skip).take(limit) {
            let mut track = Track::new(player.state.process_name(id), columns);
            track.change(&grid, Some(player.state.activity(id)), player.state.time);
            tracks.insert(id, track);
        }
        let mut touched: Vec<ProcessId> = Vec::new();
        while let Some(time) = player.next_time().filter(|&time| time <= grid.window.end) {
            meter.tick()?;
            player.play(|_, record| match *record {
                Record::Step { process: Some(id), .. } => {
                    if let Some(track) = tracks.get_mut(&id) {
                        track.ran[grid.column(time)] = true;
                        touched.push(id);
                    }
                }
                Record::Spawn { process: id, ref name, .. } => {
                    if shown.contains(&total) {
                        tracks.insert(id, Track::new(Name { id, name: name[..].into() }, columns));
                        touched.push(id);
                    }
                    total += 1;
                }
                Record::Exit { process, .. } => touched.push(process),
                _ => {}
            })?;
            for id in touched.drain(..) {
                if let Some(track) = tracks.get_mut(&id) {
                    let activity = player.state.process(id).map(|_| player.state.activity(id));
                    track.change(&grid, activity, time);
                }
            }
        }
        let lanes = tracks.into_values().map(|track| track.finish(&grid, self.end_time()));
        Ok(Lanes { total, lanes: lanes.collect() })
    }

    /// A player just before the first step of a window.
    fn enter<'a>(
        &self,
        window: &Range<f64>,
        progress: Progress<'a>,
    ) -> Result<(Player, Meter<'a>)> {
        let first = self.reader().step_at_time(window.start)?.unwrap_or(self.last_step() + 1);
        let steps = self.step_at_time(window.end)?.saturating_sub(first);
        Ok((Player::at(self, first)?, Meter::new(progress, steps)))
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

struct Track {
    process: Name,
    current: Option<(Activity, f64)>,
    /// The time spent holding and waiting in each column.
    spent: Vec<[f64; 2]>,
    ran: Vec<bool>,
}

impl Track {
    fn new(process: Name, columns: usize) -> Self {
        Self { process, current: None, spent: vec![[0.0; 2]; columns], ran: vec![false; columns] }
    }

    fn change(&mut self, grid: &Grid, activity: Option<Activity>, time: f64) {
        if let Some((old, since)) = self.current {
            for (column, length) in grid.cover(since, time) {
                self.spent[column][usize::from(old == Activity::Waiting)] += length;
            }
        }
        self.current = activity.map(|activity| (activity, time));
    }

    fn finish(mut self, grid: &Grid, end: f64) -> Lane {
        self.change(grid, None, end);
        let cells = self.spent.into_iter().zip(self.ran).map(|([holding, waiting], ran)| {
            let longest = if waiting > holding { Activity::Waiting } else { Activity::Holding };
            Cell { activity: (holding + waiting > 0.0).then_some(longest), ran }
        });
        Lane { process: self.process, cells: cells.collect() }
    }
}
