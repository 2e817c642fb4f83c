//! Charts and lanes over a window of time, cut into columns.

use std::collections::BTreeMap;
use std::ops::Range;

use simstep_core::trace::{ProcessId, Record, ThingId};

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
        if columns == 0 {
            return Ok(Vec::new());
        }
        let read = |player: &Player| {
            let figure = |thing: &Thing| match measure {
                Measure::Level => thing.level(),
                Measure::Waiting => Some(thing.waiting as f64),
            };
            player.state.thing(thing).and_then(figure).filter(|value| value.is_finite())
        };
        let (mut player, mut meter) = self.enter(&window, progress)?;
        let mut chart = Chart { grid: Grid { window, columns }, sums: vec![None; columns] };
        let (mut value, mut since) = (read(&player), player.state.time);
        while let Some(time) = player.next_time().filter(|&time| time <= chart.grid.window.end) {
            meter.tick()?;
            player.play(|_, _| {})?;
            let new = read(&player);
            if new != value {
                chart.span(value, since, time);
                chart.add(new, chart.grid.column(time), 0.0);
                (value, since) = (new, time);
            }
        }
        chart.span(value, since, self.end_time());
        Ok(chart.sums.into_iter().map(|sum| sum.map(|(bucket, _)| bucket)).collect())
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

struct Chart {
    grid: Grid,
    /// Each bucket so far, and the time that its mean covers.
    sums: Vec<Option<(Bucket, f64)>>,
}

impl Chart {
    fn span(&mut self, value: Option<f64>, from: f64, to: f64) {
        for (column, length) in self.grid.cover(from, to) {
            Self::include(&mut self.sums[column], value, length);
        }
    }

    fn add(&mut self, value: Option<f64>, column: usize, length: f64) {
        Self::include(&mut self.sums[column], value, length);
    }

    fn include(sum: &mut Option<(Bucket, f64)>, value: Option<f64>, length: f64) {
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
