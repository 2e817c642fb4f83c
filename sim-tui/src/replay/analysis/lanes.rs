//! What each process did in each column of a window of time.

use std::collections::BTreeMap;
use std::ops::Range;

use simstep_core::__cli::trace::{ProcessId, Record};

use super::grid::Grid;
use crate::replay::error::Result;
use crate::replay::state::Activity;
use crate::replay::trace::{Name, Progress, Trace};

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

impl Trace {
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
        let mut total = player.state.process_ids().len();
        let mut tracks = BTreeMap::new();
        for id in player.state.process_ids().skip(skip).take(limit) {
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
