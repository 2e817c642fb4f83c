//! The trials of an experiment, by scenario.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::ops::Index;
use std::sync::Arc;

use super::error::listed;
use super::estimates::no_such_metric;
use super::plan::Plan;
use super::{Estimate, Estimates, Trial};
use crate::data::stats::{DataSet, Interval, Plot, Summary};
use crate::util::labels::{self, Rank};
use crate::util::text::{counted, escape};

/// The rest are listed by number.
const FAILURES_IN_FULL: usize = 5;
/// A table of means with more lines than this prints as an overview, of at most so many metrics.
const MOST_LINES: usize = 30;

/// All that an experiment found. It prints as a table of means with their intervals, followed by
/// each kind of finding and any failed trials, and `results["label"]` gives one [`Scenario`].
/// A table that would not fit on a screen has only the main metrics.
#[derive(Clone, Debug, PartialEq)]
pub struct Results {
    name: String,
    seed: u64,
    scenarios: Vec<Scenario>,
    pub(super) shared: Arc<Shared>,
}

/// The trials of one scenario.
///
/// Asking for a metric that no trial of the experiment gave panics, and lists those there are.
#[derive(Clone, Debug, PartialEq)]
pub struct Scenario {
    label: String,
    trials: Vec<Trial>,
    pub(super) shared: Arc<Shared>,
}

#[derive(Debug, PartialEq)]
pub(super) struct Shared {
    pub level: f64,
    /// In the order in which they first appear.
    pub metrics: Vec<String>,
    /// The names of all that has quantiles, likewise.
    pub pooled: Vec<String>,
}

impl Results {
    /// `trials` has those of each scenario, in order of replication.
    pub(super) fn new(plan: &Plan, mut trials: Vec<Vec<Trial>>) -> Self {
        let mut seen = BTreeSet::new();
        let names = trials.iter().flatten().flat_map(Trial::metrics).map(|(name, _)| name);
        let metrics = Vec::from_iter(names.filter(|&name| seen.insert(name)).map(str::to_owned));
        let mut seen = BTreeSet::new();
        let names =
            trials.iter().flatten().flat_map(|trial| &trial.outcome).flat_map(|it| &it.quantiles);
        let pooled =
            names.map(|(name, _)| name).filter(|&name| seen.insert(name)).cloned().collect();
        let counts = Vec::from_iter(metrics.iter().filter(|name| name.ends_with("].count")));
        trials.iter_mut().flatten().for_each(|trial| trial.count_unseen_labels(&counts));
        let shared = Arc::new(Shared { level: plan.level, metrics, pooled });
        let scenarios = (plan.labels.iter().cloned().zip(trials))
            .map(|(label, trials)| Scenario { label, trials, shared: shared.clone() })
            .collect();
        Self { name: plan.name.clone(), seed: plan.seed, scenarios, shared }
    }

    /// The experiment's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The master seed.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The names of the metrics.
    pub fn metrics(&self) -> &[String] {
        &self.shared.metrics
    }

    /// The scenarios, in the order in which they were given.
    pub fn scenarios(&self) -> &[Scenario] {
        &self.scenarios
    }

    /// The scenario with this label.
    pub fn get(&self, label: &str) -> Option<&Scenario> {
        self.scenarios.iter().find(|scenario| scenario.label == label)
    }

    /// All trials, in order of number.
    pub fn trials(&self) -> impl Iterator<Item = &Trial> {
        let most = self.scenarios.iter().map(|scenario| scenario.trials.len()).fold(0, usize::max);
        (0..most).flat_map(|index| self.scenarios.iter().filter_map(move |s| s.trials.get(index)))
    }

    /// The trials that failed, in order of number.
    pub fn failures(&self) -> impl Iterator<Item = &Trial> {
        self.trials().filter(|trial| trial.failure().is_some())
    }

    /// The mean of each metric in each scenario.
    pub fn means(&self) -> Estimates {
        let each = self.scenarios.iter().flat_map(|scenario| {
            self.metrics().iter().map(|metric| scenario.estimate(metric, None))
        });
        Estimates::new(None, self.shared.level, each.collect())
    }

    /// The means of these metrics alone. They print as one table, with a column for each scenario.
    ///
    /// # Panics
    ///
    /// If no trial gave one of them.
    #[track_caller]
    pub fn only(&self, metrics: impl IntoIterator<Item = impl AsRef<str>>) -> Estimates {
        let metrics = Vec::from_iter(metrics);
        for metric in &metrics {
            self.shared.expect_metric(metric.as_ref());
        }
        let each = self.scenarios.iter().flat_map(|scenario| {
            metrics.iter().map(|metric| scenario.estimate(metric.as_ref(), None))
        });
        let mut estimates = Estimates::new(None, self.shared.level, each.collect());
        estimates.is_overview = true;
        estimates
    }

    /// As many of the most telling metrics as fit on a screen, the model's own first.
    fn main_metrics(&self) -> Vec<&String> {
        let is_zero =
            |metric| self.trials().all(|trial| trial.metric(metric).is_none_or(|it| it == 0.0));
        let is_constant = |metric| {
            let mut values = self.trials().filter_map(|trial| trial.metric(metric));
            values.next().is_none_or(|first| values.all(|value| value == first))
        };
        let mut chosen = Vec::from_iter(self.metrics().iter().enumerate());
        let ranks = labels::ranks(&Vec::from_iter(self.metrics().iter().map(String::as_str)));
        chosen.sort_by_cached_key(|(_, metric)| {
            // Those who wait at a queue are mostly just idle.
            (is_zero(metric), is_constant(metric), ranks[metric.as_str()], metric.contains(".get."))
        });
        chosen.truncate(MOST_LINES);
        let thing = |metric: &str| metric.rsplit_once('.').map_or(metric, |it| it.0).to_owned();
        let own = chosen.iter().filter(|it| ranks[it.1.as_str()] <= Rank::Class);
        let own = Vec::from_iter(own.map(|it| thing(it.1)));
        chosen.sort_by_key(|&(at, metric)| (!own.contains(&thing(metric)), at));
        chosen.into_iter().map(|(_, metric)| metric).collect()
    }

    /// Each other scenario minus the one labelled `baseline`, paired by replication.
    ///
    /// # Panics
    ///
    /// If there is no such scenario.
    #[track_caller]
    pub fn differences(&self, baseline: &str) -> Estimates {
        let baseline = &self[baseline];
        let others = self.scenarios.iter().filter(|scenario| scenario.label != baseline.label);
        let each = others.flat_map(|scenario| {
            self.metrics().iter().map(|metric| scenario.estimate(metric, Some(baseline)))
        });
        Estimates::new(Some(baseline.label.clone()), self.shared.level, each.collect())
    }

    /// The mean of `metric` and its interval across the scenarios. They stand at their labels if
    /// those are all numbers, and otherwise at 0, 1, 2 and so on.
    ///
    /// # Panics
    ///
    /// If no trial gave such a metric.
    #[track_caller]
    pub fn plot(&self, metric: &str) -> Plot {
        self.shared.expect_metric(metric);
        let places: Result<Vec<f64>, _> = self.scenarios.iter().map(|s| s.label.parse()).collect();
        let mut label = metric.to_owned();
        let places = places.unwrap_or_else(|_| {
            let labels: Vec<_> = self.scenarios.iter().map(Scenario::label).collect();
            label += &format!(", from left to right: {}", labels.join("; "));
            (0..labels.len()).map(|index| index as f64).collect()
        });
        if let failed @ 1.. = self.failures().count() {
            label += &format!(" (without {})", counted(failed, "failed trial"));
        }
        let bars = places.into_iter().zip(&self.scenarios).map(|(x, scenario)| {
            let half_width = scenario.interval(metric).map_or(0.0, |interval| interval.half_width);
            [x, scenario.mean(metric).unwrap_or(f64::NAN), half_width]
        });
        Plot::new().bars(&label, bars)
    }
}

/// As [`Results::get`], but panics if there is no such scenario.
impl Index<&str> for Results {
    type Output = Scenario;

    #[track_caller]
    fn index(&self, label: &str) -> &Scenario {
        let Some(scenario) = self.get(label) else {
            let labels: Vec<_> = self.scenarios.iter().map(Scenario::label).collect();
            panic!("no scenario is labelled {label:?}; the labels are {labels:?}");
        };
        scenario
    }
}

impl Shared {
    /// What is wrong with asking for `metric`. If every trial failed, no name can be judged.
    pub fn unknown_metric(&self, metric: &str) -> Option<String> {
        (!self.metrics.is_empty() && !self.metrics.iter().any(|known| known == metric))
            .then(|| no_such_metric(metric, &self.metrics))
    }

    #[track_caller]
    fn expect_metric(&self, metric: &str) {
        if let Some(problem) = self.unknown_metric(metric) {
            panic!("{problem}");
        }
    }
}

impl Scenario {
    /// Its label.
    pub fn label(&self) -> &str {
        &self.label
    }

    /// Its trials, failed ones too, in order of replication.
    pub fn trials(&self) -> &[Trial] {
        &self.trials
    }

    /// The values of `metric`, from the trials that have one.
    #[track_caller]
    pub fn values(&self, metric: &str) -> DataSet {
        self.shared.expect_metric(metric);
        self.trials.iter().filter_map(|trial| trial.metric(metric)).collect()
    }

    /// The mean of those values, if there are any.
    #[track_caller]
    pub fn mean(&self, metric: &str) -> Option<f64> {
        self.values(metric).summary().mean()
    }

    /// The confidence interval for that mean, if there are two values.
    #[track_caller]
    pub fn interval(&self, metric: &str) -> Option<Interval> {
        self.values(metric).summary().interval(self.shared.level)
    }

    /// The confidence interval for this scenario's `metric` minus that of `baseline`, from the
    /// replications in which both have a value.
    #[track_caller]
    pub fn minus(&self, baseline: &Scenario, metric: &str) -> Option<Interval> {
        self.shared.expect_metric(metric);
        baseline.shared.expect_metric(metric);
        self.estimate(metric, Some(baseline)).interval
    }

    fn estimate(&self, metric: &str, baseline: Option<&Scenario>) -> Estimate {
        let (mut summary, mut failed, mut missing) = (Summary::new(), 0, 0);
        let pairs = baseline.map_or(usize::MAX, |baseline| baseline.trials.len());
        for (index, trial) in self.trials.iter().enumerate().take(pairs) {
            let other = baseline.map(|baseline| &baseline.trials[index]);
            let subtracted = other.map_or(Some(0.0), |other| other.metric(metric));
            match trial.metric(metric).zip(subtracted) {
                Some((value, subtracted)) => summary.record(value - subtracted),
                None if trial.failure().or(other.and_then(Trial::failure)).is_some() => failed += 1,
                None => missing += 1,
            }
        }
        let interval = summary.interval(self.shared.level);
        let (scenario, metric) = (self.label.clone(), metric.to_owned());
        Estimate { scenario, metric, summary, interval, failed, missing }
    }
}

impl fmt::Display for Results {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let scenarios = counted(self.scenarios.len(), "scenario");
        let trials = counted(self.trials().count(), "trial");
        write!(f, "{}: {scenarios}, {trials}, master seed {:#x}", escape(&self.name), self.seed)?;
        if self.metrics().len() > 1 && self.metrics().len() * self.scenarios.len() > MOST_LINES {
            write!(f, "\n\n{}", self.only(self.main_metrics()))?;
            if let more @ 1.. = self.metrics().len().saturating_sub(MOST_LINES) {
                write!(
                    f,
                    "\n`means()` has {}, and `only([…])` chooses.",
                    counted(more, "more metric")
                )?;
            }
        } else if !self.metrics().is_empty() {
            write!(f, "\n\n{}", self.means())?;
        }
        f.write_str(&describe_findings(self))?;
        f.write_str(&describe_failures(self.failures()))
    }
}

/// A paragraph for each kind of finding, each after a blank line.
fn describe_findings(results: &Results) -> String {
    let mut kinds = BTreeMap::<_, Vec<&Trial>>::new();
    for trial in results.trials() {
        let found: BTreeSet<_> = trial.findings().map(|finding| finding.kind()).collect();
        found.into_iter().for_each(|kind| kinds.entry(kind).or_default().push(trial));
    }
    let paragraphs = kinds.into_iter().filter_map(|(kind, trials)| {
        let example = trials[0].findings().find(|finding| finding.kind() == kind)?;
        let labels: BTreeSet<_> = trials.iter().map(|trial| trial.scenario()).collect();
        let scenarios =
            results.scenarios.iter().map(Scenario::label).filter(|label| labels.contains(label));
        let scenarios: Vec<_> = scenarios.map(|label| format!("\"{}\"", escape(label))).collect();
        let (count, first) = (counted(trials.len(), "trial"), trials[0].number());
        Some(format!(
            "\n\n{kind} in {count}, of scenario {}. Trial {first} has this\n{example}",
            scenarios.join(", ")
        ))
    });
    paragraphs.collect()
}

/// A paragraph for the first failure of each kind and line, each after a blank line.
pub(super) fn describe_failures<'a>(failures: impl Iterator<Item = &'a Trial>) -> String {
    let (mut ways, mut paragraphs, mut rest) = (Vec::new(), Vec::new(), Vec::new());
    for trial in failures {
        let way = trial.failure().map(|failure| (failure.kind(), failure.location()));
        if ways.contains(&way) || ways.len() == FAILURES_IN_FULL {
            rest.push(trial.number());
        } else {
            ways.push(way);
            paragraphs.push(format!("\n\n{trial}"));
        }
    }
    if !rest.is_empty() {
        let more = counted(rest.len(), "more trial");
        paragraphs.push(format!("\n\n{more} failed: {}", listed(&rest)));
    }
    paragraphs.concat()
}
