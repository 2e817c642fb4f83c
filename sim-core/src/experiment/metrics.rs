//! The named numbers that a trial gives.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{self, Debug};

use super::trial::{FailureFacts, Values};
use crate::data::failure::FailureKind;
use crate::data::report::{Report, Row, ThingKind};

/// The figures of one trial, by name. The root of a model returns anything that converts:
///
/// | The root returns | The metrics are |
/// |---|---|
/// | an array or a `Vec` of `(name, value)` | those, where a value is a [`MetricValue`] |
/// | `Metrics::new().with(name, value)…` | those, and the values may be of different types |
/// | `f64` or `Option<f64>` | one called `value` |
/// | a [`Report`] | its figures, such as `tellers.utilization` and `wait.mean` |
/// | `()` | the figures of the run's final report |
/// | a `Result` of any of these | those of `Ok`; an `Err` fails the trial |
///
/// `None` says that the trial has no such value, as when nobody was served; the results count
/// it as missing. A NaN, an infinity or a name given twice fails the trial.
#[derive(Clone, Default, PartialEq)]
pub struct Metrics {
    values: Values,
    wants_report: bool,
    /// The error that the root returned.
    error: Option<String>,
}

impl Metrics {
    /// No metrics.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds one.
    #[must_use]
    pub fn with(mut self, name: impl Into<String>, value: impl MetricValue) -> Self {
        self.values.push((name.into(), value.value()));
        self
    }

    pub(super) fn or_report(self, report: &Report) -> Self {
        if self.wants_report { report.into() } else { self }
    }

    /// The values, or what is wrong with them.
    pub(super) fn checked(self) -> Result<Values, Box<FailureFacts>> {
        if let Some(error) = self.error {
            return Err(FailureFacts::outside(FailureKind::Error, error));
        }
        let misuse = |message| Err(FailureFacts::outside(FailureKind::Misuse, message));
        let mut seen = BTreeSet::new();
        for (name, value) in &self.values {
            if let Some(value) = value.filter(|value| !value.is_finite()) {
                return misuse(format!(
                    "the metric {name:?} is {value}; for no value, give `None`"
                ));
            }
            if !seen.insert(name.as_str()) {
                return misuse(format!("two metrics are called {name:?}"));
            }
        }
        Ok(self.values)
    }

    fn add_row(&mut self, name: &str, row: &Row) {
        let mut add = |figure: &str, value| self.values.push((format!("{name}.{figure}"), value));
        match row.kind() {
            ThingKind::Resource
            | ThingKind::Pool
            | ThingKind::Event
            | ThingKind::Barrier
            | ThingKind::Var => {}
            // A nested machine may not run in every trial, so its states would be missing from some.
            ThingKind::Machine => (row.states().iter().filter(|state| !state.path.contains('/')))
                .for_each(|state| add(&format!("{}.share", state.path), row.share(&state.path))),
            _ => {
                add("mean", row.mean());
                add("max", row.max());
            }
        }
        if row.is_bounded() {
            add("utilization", row.utilization());
        }
        if let Some(tally) = row.summary() {
            add("count", tally.count().value());
            percentiles(row).for_each(|(name, value)| add(name, value));
        }
        if matches!(row.kind(), ThingKind::Queue | ThingKind::PriorityQueue) {
            add("discarded", row.discarded().value());
        }
        let put_line = row.put_line();
        let own = row.has_line().then_some((if put_line.is_some() { "get." } else { "" }, row));
        let putters = put_line.as_ref().filter(|_| row.is_bounded()).map(|line| ("put.", line));
        for (side, line) in own.into_iter().chain(putters) {
            add(&format!("{side}mean_line"), line.mean_line());
            add(&format!("{side}mean_wait"), line.mean_wait());
            add(&format!("{side}max_wait"), line.max_wait());
            percentiles(line).for_each(|(name, value)| add(&format!("{side}{name}_wait"), value));
            add(&format!("{side}served"), line.served().value());
            add(&format!("{side}gave_up"), line.gave_up().value());
            add(&format!("{side}still_waiting"), line.still_waiting().value());
            // With nobody waiting it is 0, or the mean over trials would be of the bad ones alone.
            add(&format!("{side}oldest_wait"), line.oldest_wait().or(Some(0.0)));
            if !matches!(row.kind(), ThingKind::Event | ThingKind::Barrier) {
                add(&format!("{side}refused"), line.refused().value());
            }
        }
        if row.kind() == ThingKind::Resource {
            add("preempted", row.preempted().value());
            add("overtime", row.overtime().value());
        }
    }
}

impl Debug for Metrics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.values.iter().map(|(name, value)| (name, value))).finish()
    }
}

/// A number that can be a metric: an `f64`, an `Option<f64>`, or an integer such as a count.
#[diagnostic::on_unimplemented(
    message = "a metric is an `f64`, an `Option<f64>` or an integer, not `{Self}`"
)]
pub trait MetricValue {
    /// The number, or `None` if the trial has none.
    fn value(self) -> Option<f64>;
}

impl MetricValue for Option<f64> {
    fn value(self) -> Option<f64> {
        self
    }
}

macro_rules! metric_values {
    ($($number:ty),*) => {$(
        impl MetricValue for $number {
            fn value(self) -> Option<f64> {
                Some(self as f64)
            }
        }
    )*};
}

metric_values!(f64, i32, i64, u32, u64, usize);

/// Each row with the name of its metrics, which has its kind too if rows share a name.
pub(super) fn named_rows(report: &Report) -> impl Iterator<Item = (String, &Row)> {
    let mut uses = BTreeMap::<&str, u32>::new();
    report.rows().iter().for_each(|row| *uses.entry(row.name()).or_default() += 1);
    report.rows().iter().map(move |row| match uses[row.name()] {
        1 => (row.name().to_owned(), row),
        _ => (format!("{} ({:?})", row.name(), row.kind()), row),
    })
}

/// The name and the value of each percentile, if a row has them.
fn percentiles(row: &Row) -> impl Iterator<Item = (&str, Option<f64>)> {
    let shares = [("p50", 0.5), ("p90", 0.9), ("p99", 0.99)];
    row.quantiles().into_iter().flat_map(move |it| shares.map(|(name, p)| (name, it.quantile(p))))
}

impl From<&Report> for Metrics {
    fn from(report: &Report) -> Self {
        let mut metrics = Self::new();
        named_rows(report).for_each(|(name, row)| metrics.add_row(&name, row));
        metrics
    }
}

impl From<Report> for Metrics {
    fn from(report: Report) -> Self {
        Self::from(&report)
    }
}

impl From<()> for Metrics {
    fn from((): ()) -> Self {
        Self { wants_report: true, ..Self::new() }
    }
}

impl<M: Into<Metrics>, E: Debug> From<Result<M, E>> for Metrics {
    fn from(result: Result<M, E>) -> Self {
        let failed = |error| Some(format!("the root returned an error: {error:?}"));
        result.map_or_else(|error| Self { error: failed(error), ..Self::new() }, M::into)
    }
}

impl From<f64> for Metrics {
    fn from(value: f64) -> Self {
        Some(value).into()
    }
}

impl From<Option<f64>> for Metrics {
    fn from(value: Option<f64>) -> Self {
        Self::new().with("value", value)
    }
}

impl<N: Into<String>, V: MetricValue> FromIterator<(N, V)> for Metrics {
    fn from_iter<I: IntoIterator<Item = (N, V)>>(pairs: I) -> Self {
        pairs.into_iter().fold(Self::new(), |metrics, (name, value)| metrics.with(name, value))
    }
}

impl<N: Into<String>, V: MetricValue, const COUNT: usize> From<[(N, V); COUNT]> for Metrics {
    fn from(pairs: [(N, V); COUNT]) -> Self {
        pairs.into_iter().collect()
    }
}

impl<N: Into<String>, V: MetricValue> From<Vec<(N, V)>> for Metrics {
    fn from(pairs: Vec<(N, V)>) -> Self {
        pairs.into_iter().collect()
    }
}
