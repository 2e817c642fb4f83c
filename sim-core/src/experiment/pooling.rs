//! What is kept of each trial beyond its metrics, and the figures over all trials that come of it.

use super::Scenario;
use super::metrics::named_rows;
use super::trial::{History, Success};
use crate::data::report::{Report, Row};
use crate::data::require;
use crate::data::stats::{Quantiles, TimeSeries};

/// A longer history is kept as this many averages.
const MOST_POINTS: usize = 2048;

pub(super) fn quantiles(report: &Report) -> Vec<(String, Quantiles)> {
    let own = |(name, row): (String, &Row)| {
        let putters = row
            .put_line()
            .and_then(|line| Some((format!("{name}.put"), line.quantiles()?.clone())));
        row.quantiles().map(|it| (name, it.clone())).into_iter().chain(putters)
    };
    named_rows(report).flat_map(own).collect()
}

pub(super) fn histories(report: &Report) -> Vec<(String, History)> {
    let shortened = |mut series: TimeSeries| {
        let (start, end) = (series.start()?, series.end()?);
        if series.points().len() > MOST_POINTS {
            let edge = |at| (start + (end - start) * (at as f64 / MOST_POINTS as f64)).min(end);
            series = TimeSeries::averaged(&Vec::from_iter((0..=MOST_POINTS).map(edge)), &[series]);
        }
        Some((series.points().to_vec(), end))
    };
    named_rows(report).filter_map(|(name, row)| Some((name, shortened(row.history()?)?))).collect()
}

impl Scenario {
    fn successes(&self) -> impl Iterator<Item = &Success> + Clone {
        self.trials().iter().flat_map(|trial| &trial.outcome)
    }

    /// The distribution of all its trials' observations together, for a tally, a resource or a queue
    /// that is `with_quantiles()`. The putters of a queue are `NAME.put`.
    ///
    /// Its 90th percentile is that of all the customers. The metric `NAME.p90` is another figure: the
    /// mean of each trial's own.
    ///
    /// # Panics
    /// If no trial of the experiment has such quantiles.
    #[track_caller]
    pub fn pooled(&self, name: &str) -> Quantiles {
        let known = &self.shared.pooled;
        let is_known = known.iter().any(|it| it == name) || self.successes().next().is_none();
        assert!(is_known, "nothing called {name:?} is `with_quantiles()`; these are: {known:?}");
        let mut pooled = Quantiles::new();
        let all = self.successes().flat_map(|success| &success.quantiles);
        all.filter(|(own, _)| own == name).for_each(|(_, quantiles)| pooled.merge(quantiles));
        pooled
    }

    /// The mean course of a gauge over the trials, for Welch's method: plot it, and see where it
    /// levels off. Each value is the average over a `step` of time, up to the end of the shortest trial.
    ///
    /// # Panics
    /// If a trial has no such gauge with `keep_history()`.
    #[track_caller]
    pub fn welch(&self, gauge: &str, step: f64) -> TimeSeries {
        require::positive("welch: step", step);
        let series = |success: &Success| {
            let (points, end) = &success.histories.iter().find(|(name, _)| name == gauge)?.1;
            let mut series = TimeSeries::new();
            points.iter().for_each(|&(time, value)| series.record(time, value));
            series.extend_to(*end);
            Some(series)
        };
        let Some(all) = self.successes().map(series).collect::<Option<Vec<_>>>() else {
            panic!("`welch` needs one gauge called {gauge:?} with `keep_history()` in every trial");
        };
        let start = all.iter().filter_map(TimeSeries::start).reduce(f64::max).unwrap_or(0.0);
        let end = all.iter().filter_map(TimeSeries::end).reduce(f64::min).unwrap_or(0.0);
        require::require(
            (end - start) / step <= 1e7,
            "welch: step",
            "long enough for at most 1e7 values",
            step,
        );
        let edges = (0u32..).map(|at| start + step * f64::from(at)).take_while(|&edge| edge < end);
        TimeSeries::averaged(&Vec::from_iter(edges.chain([end])), &all)
    }
}
