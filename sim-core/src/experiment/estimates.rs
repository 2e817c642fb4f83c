//! A table of means with their confidence intervals.

use std::fmt;

use crate::data::stats::{Interval, Summary};
use crate::util::text::table::Table;
use crate::util::text::{escape, number_or_dash};

/// An estimate for each scenario and metric: their means, or their differences from a baseline.
/// It prints as a table.
#[derive(Clone, Debug, PartialEq)]
pub struct Estimates {
    pub(super) baseline: Option<String>,
    pub(super) level: f64,
    rows: Vec<Estimate>,
    /// It prints with a column for each scenario.
    pub(super) is_overview: bool,
}

/// What the trials of one scenario say about one metric.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The scenario's label.
    pub scenario: String,
    /// The metric's name.
    pub metric: String,
    /// The figures of the values, or of the differences.
    pub summary: Summary,
    /// The confidence interval for their mean, if there are two.
    pub interval: Option<Interval>,
    /// How many replications are left out because a trial failed.
    pub failed: u64,
    /// How many are left out because a trial gave no such value.
    pub missing: u64,
}

impl Estimates {
    pub(super) fn new(baseline: Option<String>, level: f64, rows: Vec<Estimate>) -> Self {
        Self { baseline, level, rows, is_overview: false }
    }

    pub(super) fn interval_name(&self) -> String {
        format!("{}% interval", (self.level * 1e10).round() / 1e8)
    }

    /// The estimates, by scenario and then by metric.
    pub fn rows(&self) -> &[Estimate] {
        &self.rows
    }

    /// Those of these metrics alone, in this order: `results.differences("a").only(["wait"])`.
    ///
    /// # Panics
    ///
    /// If there are estimates, but none of one of the metrics.
    #[must_use]
    #[track_caller]
    pub fn only(&self, metrics: impl IntoIterator<Item = impl AsRef<str>>) -> Estimates {
        let (metrics, mut rows) = (Vec::from_iter(metrics), Vec::new());
        for scenario in self.rows.chunk_by(|a, b| a.scenario == b.scenario) {
            for metric in metrics.iter().map(AsRef::as_ref) {
                let Some(row) = scenario.iter().find(|row| row.metric == metric) else {
                    let known = Vec::from_iter(scenario.iter().map(|row| &row.metric));
                    panic!("{}", no_such_metric(metric, &known));
                };
                rows.push(row.clone());
            }
        }
        Estimates { baseline: self.baseline.clone(), rows, ..*self }
    }
}

pub(super) fn no_such_metric(metric: &str, known: &[impl fmt::Debug]) -> String {
    format!("no metric is called {metric:?}; the metrics are {known:?}")
}

impl fmt::Display for Estimates {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_overview {
            return super::overview::write(self, f);
        } else if let Some(baseline) = &self.baseline {
            write!(f, "Each scenario minus {}, paired by replication\n\n", escape(baseline))?;
        }
        let level = self.interval_name();
        let estimate = if self.baseline.is_some() { "difference" } else { "mean" };
        let mut table =
            Table::new(2, &["metric", "scenario", estimate, &level, "n", "failed", "missing"]);
        let unless_zero = |count: u64| if count > 0 { count.to_string() } else { String::new() };
        // Scenarios are what one compares, so those of a metric stand together.
        let scenarios: Vec<_> = self.rows.chunk_by(|a, b| a.scenario == b.scenario).collect();
        for metric in 0..scenarios.first().map_or(0, |metrics| metrics.len()) {
            for (index, row) in scenarios.iter().map(|metrics| &metrics[metric]).enumerate() {
                let (mean, half_width) = match row.interval.map(|interval| interval.digits(None)) {
                    Some((mean, half_width)) => (mean, format!("± {half_width}")),
                    None => (number_or_dash(row.summary.mean()), "-".to_owned()),
                };
                table.push(&[
                    if index == 0 { row.metric.clone() } else { String::new() },
                    row.scenario.clone(),
                    mean,
                    half_width,
                    row.summary.count().to_string(),
                    unless_zero(row.failed),
                    unless_zero(row.missing),
                ]);
            }
        }
        if table.is_empty() { f.write_str("(nothing to estimate)") } else { write!(f, "{table}") }
    }
}
