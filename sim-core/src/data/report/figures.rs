//! All that one thing reports, in a form that can be added up.

use std::sync::Arc;

use super::StateTime;
use super::level::{Level, LevelTotals};
use super::line::{LineTotals, merge_quantiles};
use crate::data::stats::{Quantiles, Summary, TimeSeries, WeightedSummary};

/// The figures of a thing at one time. Each kind of thing fills in the parts that it has.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Figures {
    pub(super) instances: u64,
    pub(super) level: Option<LevelTotals>,
    /// The area under the capacity. Without a bound it is not finite.
    pub(super) capacity: Option<f64>,
    pub(super) line: Option<LineTotals>,
    pub(super) put_line: Option<LineTotals>,
    pub(super) discarded: u64,
    pub(super) preempted: u64,
    pub(super) overtime: f64,
    /// For each unit of a pool, the time that it was lent and the time that it existed.
    pub(super) units: Vec<(f64, f64)>,
    pub(super) samples: Option<Summary>,
    pub(super) quantiles: Option<Quantiles>,
    /// That of a gauge, and until when its last value lasts.
    pub(super) history: Option<(Arc<TimeSeries>, f64)>,
    pub(super) weighted: Option<WeightedSummary>,
    pub(super) states: Vec<StateTime>,
}

impl Figures {
    pub(crate) fn new() -> Self {
        Self { instances: 1, ..Self::default() }
    }

    /// Units in use, items queued or the amount held.
    pub(crate) fn level(self, level: &Level, now: f64) -> Self {
        Self { level: Some(level.totals(now)), ..self }
    }

    pub(crate) fn capacity(self, capacity: &Level, now: f64) -> Self {
        let area = capacity.area(now);
        Self { capacity: area.is_finite().then_some(area), ..self }
    }

    /// The line of those who acquire, get or wait.
    pub(crate) fn line(self, line: LineTotals) -> Self {
        Self { line: Some(line), ..self }
    }

    /// The line of those who wait for room.
    pub(crate) fn put_line(self, line: LineTotals) -> Self {
        Self { put_line: Some(line), ..self }
    }

    pub(crate) fn discarded(self, discarded: u64) -> Self {
        Self { discarded, ..self }
    }

    pub(crate) fn preempted(self, preempted: u64) -> Self {
        Self { preempted, ..self }
    }

    pub(crate) fn overtime(self, overtime: f64) -> Self {
        Self { overtime, ..self }
    }

    pub(crate) fn units(self, units: Vec<(f64, f64)>) -> Self {
        Self { units, ..self }
    }

    pub(crate) fn samples(self, samples: Summary, quantiles: Option<Quantiles>) -> Self {
        Self { samples: Some(samples), quantiles, ..self }
    }

    pub(crate) fn history(self, history: Option<Arc<TimeSeries>>, now: f64) -> Self {
        Self { history: history.map(|history| (history, now)), ..self }
    }

    pub(crate) fn weighted(self, weighted: WeightedSummary) -> Self {
        Self { weighted: Some(weighted), ..self }
    }

    pub(crate) fn state(mut self, path: &str, time: f64, entries: u64) -> Self {
        self.add_state(path, time, entries);
        self
    }

    fn add_state(&mut self, path: &str, time: f64, entries: u64) {
        match self.states.iter_mut().find(|state| state.path == path) {
            Some(state) => {
                state.time += time;
                state.entries += entries;
            }
            None => self.states.push(StateTime { path: path.to_owned(), time, entries }),
        }
    }

    pub(super) fn merge(&mut self, other: &Self) {
        self.instances += other.instances;
        // One thing without a bound leaves the whole without one.
        self.capacity = self.capacity.zip(other.capacity).map(|(own, other)| own + other);
        self.discarded += other.discarded;
        self.preempted += other.preempted;
        self.overtime += other.overtime;
        self.units.resize(self.units.len().max(other.units.len()), (0.0, 0.0));
        for (own, other) in self.units.iter_mut().zip(&other.units) {
            *own = (own.0 + other.0, own.1 + other.1);
        }
        merge_part(&mut self.level, &other.level, LevelTotals::merge);
        merge_part(&mut self.line, &other.line, LineTotals::merge);
        merge_part(&mut self.put_line, &other.put_line, LineTotals::merge);
        merge_part(&mut self.samples, &other.samples, Summary::merge);
        merge_quantiles(&mut self.quantiles, other.quantiles.as_ref());
        self.history = None;
        merge_part(&mut self.weighted, &other.weighted, WeightedSummary::merge);
        for state in &other.states {
            self.add_state(&state.path, state.time, state.entries);
        }
    }

    /// What has been added since they were `earlier`.
    pub(super) fn without(&self, earlier: &Self) -> Self {
        let unit = |(at, own): (usize, &(f64, f64))| {
            earlier.units.get(at).map_or(*own, |old| (own.0 - old.0, own.1 - old.1))
        };
        let state = |own: &StateTime| match earlier.states.iter().find(|old| old.path == own.path) {
            Some(old) => StateTime {
                time: own.time - old.time,
                entries: own.entries.saturating_sub(old.entries),
                ..own.clone()
            },
            None => own.clone(),
        };
        Self {
            instances: self.instances,
            level: part_without(&self.level, &earlier.level, LevelTotals::without),
            capacity: self.capacity.map(|area| area - earlier.capacity.unwrap_or(0.0)),
            line: part_without(&self.line, &earlier.line, LineTotals::without),
            put_line: part_without(&self.put_line, &earlier.put_line, LineTotals::without),
            discarded: self.discarded.saturating_sub(earlier.discarded),
            preempted: self.preempted.saturating_sub(earlier.preempted),
            overtime: self.overtime - earlier.overtime,
            units: self.units.iter().enumerate().map(unit).collect(),
            samples: part_without(&self.samples, &earlier.samples, Summary::without),
            quantiles: part_without(&self.quantiles, &earlier.quantiles, Quantiles::without),
            history: None,
            weighted: part_without(&self.weighted, &earlier.weighted, WeightedSummary::without),
            states: self.states.iter().map(state).collect(),
        }
    }

    /// How much these figures rest on: the number of observations, and then the time covered.
    pub(super) fn evidence(&self) -> (u64, f64) {
        let lines = self.line.iter().chain(&self.put_line);
        let count = self.instances
            + lines.map(|line| line.waits.served + line.waits.gave_up).sum::<u64>()
            + self.samples.as_ref().map_or(0, Summary::count)
            + self.states.iter().map(|state| state.entries).sum::<u64>();
        let time = self
            .level
            .or(self.line.as_ref().map(|line| line.length))
            .map_or(0.0, |level| level.span)
            + self.weighted.as_ref().map_or(0.0, WeightedSummary::duration)
            + self.states.iter().map(|state| state.time).sum::<f64>();
        (count, time)
    }
}

fn part_without<T: Clone>(
    own: &Option<T>,
    earlier: &Option<T>,
    without: fn(&T, &T) -> T,
) -> Option<T> {
    own.as_ref()
        .map(|own| earlier.as_ref().map_or_else(|| own.clone(), |earlier| without(own, earlier)))
}

fn merge_part<T: Clone>(own: &mut Option<T>, other: &Option<T>, merge: fn(&mut T, &T)) {
    match (own.as_mut(), other) {
        (Some(own), Some(other)) => merge(own, other),
        (None, _) => own.clone_from(other),
        (_, None) => {}
    }
}
