//! The results of an experiment, as its JSON has them.

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};

use serde::Deserialize;
use simstep::stats::{Quantiles, Summary};

use super::charts::Spread;

/// What `Results::to_json` writes.
#[derive(Deserialize)]
pub struct Study {
    pub(super) experiment: String,
    pub(super) seed: String,
    pub(super) version: Option<String>,
    means: Vec<Mean>,
    #[serde(default)]
    pub(super) pooled: Vec<Pooled>,
    pub(super) trials: Vec<Trial>,
    /// The places in `trials` of each scenario's.
    #[serde(skip)]
    by_scenario: OnceCell<BTreeMap<String, Vec<usize>>>,
}

#[derive(Deserialize)]
struct Mean {
    scenario: String,
    metric: String,
    level: f64,
}

#[derive(Deserialize)]
pub(super) struct Pooled {
    pub scenario: String,
    pub name: String,
    pub buckets: Quantiles,
}

#[derive(Deserialize)]
pub(super) struct Trial {
    pub trial: u64,
    pub scenario: String,
    replication: u64,
    metrics: BTreeMap<String, Option<f64>>,
    pub failure: Option<Failure>,
    #[serde(default)]
    pub findings: Vec<Finding>,
}

#[derive(Deserialize)]
pub(super) struct Failure {
    pub kind: String,
    pub message: String,
    pub location: Option<String>,
}

#[derive(Deserialize)]
pub(super) struct Finding {
    pub kind: String,
    pub text: String,
    pub location: Option<String>,
}

/// Each name once, in the order in which they first come.
pub(super) fn distinct<'a>(names: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    let mut seen = BTreeSet::new();
    names.filter(|&name| seen.insert(name)).collect()
}

/// Whether two values differ by no more than rounding.
pub(super) fn is_close(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-13 * a.abs().min(b.abs())
}

impl Study {
    pub(super) fn scenarios(&self) -> Vec<&str> {
        distinct(
            self.means
                .iter()
                .map(|it| &*it.scenario)
                .chain(self.trials.iter().map(|it| &*it.scenario)),
        )
    }

    pub(super) fn metrics(&self) -> Vec<&str> {
        distinct(self.means.iter().map(|it| &*it.metric))
    }

    pub(super) fn level(&self) -> f64 {
        self.means.first().map(|it| it.level).filter(|&it| it > 0.0 && it < 1.0).unwrap_or(0.95)
    }

    pub(super) fn count(&self, scenario: &str) -> usize {
        self.trials_of(scenario).count()
    }

    fn trials_of(&self, scenario: &str) -> impl Iterator<Item = &Trial> {
        let index = self.by_scenario.get_or_init(|| {
            let mut index = BTreeMap::<_, Vec<_>>::new();
            for (at, trial) in self.trials.iter().enumerate() {
                index.entry(trial.scenario.clone()).or_default().push(at);
            }
            index
        });
        index.get(scenario).into_iter().flatten().map(|&at| &self.trials[at])
    }

    /// By replication.
    pub(super) fn values(&self, scenario: &str, metric: &str) -> BTreeMap<u64, f64> {
        let trials = self.trials_of(scenario);
        trials.filter_map(|it| Some((it.replication, (*it.metrics.get(metric)?)?))).collect()
    }

    pub(super) fn spread(&self, scenario: &str, metric: &str) -> Spread {
        self.summarise(self.values(scenario, metric).into_values().collect())
    }

    /// Of the differences from `baseline`, paired by replication.
    pub(super) fn difference(&self, scenario: &str, baseline: &str, metric: &str) -> Spread {
        let (own, other) = (self.values(scenario, metric), self.values(baseline, metric));
        let minus =
            |value: f64, other: f64| if is_close(value, other) { 0.0 } else { value - other };
        let differences = own.iter().filter_map(|(at, &value)| Some(minus(value, *other.get(at)?)));
        Spread {
            values: Vec::new(),
            ..self.summarise(differences.filter(|it| it.is_finite()).collect())
        }
    }

    fn summarise(&self, values: Vec<f64>) -> Spread {
        let summary: Summary = values.iter().copied().collect();
        let interval = summary.interval(self.level());
        let text = interval
            .map(|it| it.to_string())
            .or(summary.mean().map(simstep_core::__cli::text::number));
        Spread {
            mean: summary.mean(),
            interval: interval.map(|it| [it.low(), it.high()]),
            text: text.unwrap_or("-".into()),
            values,
        }
    }
}
