//! The figures of one named thing.

use super::line::Waits;
use super::{Figures, ThingKind};
use crate::data::finding::{Finding, FindingKind};
use crate::data::stats::{Quantiles, Summary, WeightedSummary};

/// The figures of one thing in a [`Report`](super::Report).
///
/// A figure is `None` if this kind of thing does not have it, or if there is nothing to base it
/// on: the mean wait when nobody was served, or an average over no time. A count is then 0.
///
/// For a queue or a container, the figures of waiting are those of its getters. Its
/// [`put_line`](Self::put_line) has those of its putters.
#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    pub(super) kind: ThingKind,
    pub(super) name: String,
    pub(super) figures: Figures,
}

/// The time that a state machine spent in one state.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct StateTime {
    /// The state's path, such as `on/red`.
    pub path: String,
    /// The total time in the state.
    pub time: f64,
    /// How often the state was entered.
    pub entries: u64,
}

impl Row {
    pub(crate) fn new(kind: ThingKind, name: &str, figures: Figures) -> Self {
        Self { kind, name: name.to_owned(), figures }
    }

    /// The thing's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What kind of thing it is.
    pub fn kind(&self) -> ThingKind {
        self.kind
    }

    /// How many things of this kind and name the row covers. Their counts are added, and their
    /// averages are taken over all their lifetimes together.
    pub fn instances(&self) -> u64 {
        self.figures.instances
    }

    /// The mean of a tally, or the average over time of a gauge, of a resource's units in use, of
    /// a queue's length or of a container's level.
    pub fn mean(&self) -> Option<f64> {
        (self.summary().and_then(Summary::mean))
            .or_else(|| self.weighted_summary()?.mean())
            .or_else(|| self.figures.level?.mean())
    }

    /// The largest value of what [`mean`](Self::mean) averages.
    pub fn max(&self) -> Option<f64> {
        (self.summary().and_then(Summary::max))
            .or_else(|| self.weighted_summary()?.max())
            .or_else(|| self.figures.level?.known_peak())
    }

    /// The share of the capacity that was in use, over time. A unit above a lowered capacity counts
    /// as capacity until it is released.
    pub fn utilization(&self) -> Option<f64> {
        let capacity = self.figures.capacity.filter(|&area| area > 0.0)?;
        Some(self.figures.level?.area / capacity)
    }

    /// The average over time of the number who were waiting to acquire, get or be signalled.
    pub fn mean_line(&self) -> Option<f64> {
        self.figures.line.as_ref()?.length.mean()
    }

    /// The most who were waiting at once. Of a [period](super::Report::period_since), it is the
    /// most up to its end.
    pub fn max_line(&self) -> usize {
        self.figures.line.as_ref().map_or(0, |line| line.length.peak as usize)
    }

    /// The mean wait of those who were served, including those who did not have to wait.
    pub fn mean_wait(&self) -> Option<f64> {
        (self.served() > 0).then(|| self.waits().total / self.served() as f64)
    }

    /// The longest wait of those who were served.
    pub fn max_wait(&self) -> Option<f64> {
        Some(self.waits().longest).filter(|longest| self.served() > 0 && longest.is_finite())
    }

    /// The wait that the share `p` of those who were served did not exceed, if the thing was made
    /// `with_quantiles()`.
    #[track_caller]
    pub fn wait_quantile(&self, p: f64) -> Option<f64> {
        self.figures.line.as_ref().and(self.quantiles())?.quantile(p)
    }

    /// The distribution of a tally's observations, or of the waits of those who were served, if the
    /// thing was made `with_quantiles()`.
    pub fn quantiles(&self) -> Option<&Quantiles> {
        self.figures.quantiles.as_ref().or_else(|| self.figures.line.as_ref()?.quantiles.as_ref())
    }

    /// The changes of a gauge that keeps them.
    #[cfg(feature = "experiments")]
    pub(crate) fn history(&self) -> Option<crate::data::stats::TimeSeries> {
        let (history, end) = self.figures.history.as_ref()?;
        let mut history = history.as_ref().clone();
        history.extend_to(*end);
        Some(history)
    }

    /// How many requests were served.
    pub fn served(&self) -> u64 {
        self.waits().served
    }

    /// How many left the line unserved: by a timeout, a lost race, an interrupt or a stop.
    pub fn gave_up(&self) -> u64 {
        self.waits().gave_up
    }

    /// How many are still in the line. They are in neither `served` nor `mean_wait`.
    pub fn still_waiting(&self) -> usize {
        self.figures.line.as_ref().map_or(0, |line| line.waiting)
    }

    /// For how long the oldest of those who are still in the line has waited.
    pub fn oldest_wait(&self) -> Option<f64> {
        self.figures.line.as_ref()?.oldest
    }

    /// How many calls of a `try_` method failed.
    pub fn refused(&self) -> u64 {
        self.waits().refused
    }

    /// How many grants of a resource were taken away: by a request, a breakdown or a shift's end.
    pub fn preempted(&self) -> u64 {
        self.figures.preempted
    }

    /// The units of a resource that were in use above its capacity, times how long they were.
    pub fn overtime(&self) -> f64 {
        self.figures.overtime
    }

    /// The share of the time that a pool's unit was lent. Units count from 0, in the order given.
    pub fn unit_utilization(&self, unit: usize) -> Option<f64> {
        let &(lent, span) = self.figures.units.get(unit)?;
        (span > 0.0).then(|| lent / span)
    }

    /// The finding of a line whose "gave up" mostly lost a race.
    pub(super) fn counted_races(&self) -> Option<Finding> {
        let Waits { gave_up, lost_races, first_race, .. } = self.waits();
        let (step, site) = first_race.filter(|_| 2 * lost_races > gave_up)?;
        let text = format!(
            "Of the {gave_up} who \"gave up\" at {}, {lost_races} only lost a race and were served elsewhere.\n\
             So `gave_up` is too high. To take whichever is free first, use `acquire_any`.\n\
             For one of several teams, use `acquire_all(…).or(…)`.",
            self.name
        );
        let (kind, location) = (FindingKind::RaceCounted, Some(site.into()));
        Some(Finding { kind, count: lost_races, step, location, text })
    }

    #[cfg(feature = "experiments")]
    pub(crate) fn is_bounded(&self) -> bool {
        self.figures.capacity.is_some()
    }

    #[cfg(feature = "experiments")]
    pub(crate) fn has_line(&self) -> bool {
        self.figures.line.is_some()
    }

    fn waits(&self) -> Waits {
        self.figures.line.as_ref().map(|line| line.waits).unwrap_or_default()
    }

    /// The line of those who put into a queue or a container, as a row of its own.
    pub fn put_line(&self) -> Option<Row> {
        let line = Some(self.figures.put_line.clone()?);
        let figures = Figures { line, instances: self.instances(), ..Figures::new() };
        Some(Self::new(self.kind, &self.name, figures))
    }

    /// How many items a full queue turned away.
    pub fn discarded(&self) -> u64 {
        self.figures.discarded
    }

    /// All the figures of a tally.
    pub fn summary(&self) -> Option<&Summary> {
        self.figures.samples.as_ref()
    }

    /// All the figures of a gauge.
    pub fn weighted_summary(&self) -> Option<&WeightedSummary> {
        self.figures.weighted.as_ref()
    }

    /// All states of a state machine, and those of the nested machines that have run.
    pub fn states(&self) -> &[StateTime] {
        &self.figures.states
    }

    /// The share of a machine's time that it has spent in one state.
    pub fn share(&self, path: &str) -> Option<f64> {
        // The time of `on/red` is part of the time of `on`.
        let outermost = self.states().iter().filter(|state| !state.path.contains('/'));
        let total: f64 = outermost.map(|state| state.time).sum();
        self.state(path).filter(|_| total > 0.0).map(|state| state.time / total)
    }

    /// The figures of one of its [`states`](Self::states).
    pub fn state(&self, path: &str) -> Option<&StateTime> {
        self.states().iter().find(|state| state.path == path)
    }
}
