//! Results as CSV and JSON, with every digit. A figure that does not exist is blank or `null`.

use serde::Serialize;
use serde_json::Value;

use super::trial::{FailureFacts, FindingFacts};
use super::{Estimate, Estimates, Results, Trial};
use crate::data::stats::Quantiles;
use crate::util::text::{csv_cell, distinct_headings, steers_terminal};

const ESTIMATE_COLUMNS: [&str; 12] = [
    "scenario",
    "baseline",
    "metric",
    "n",
    "failed",
    "missing",
    "mean",
    "sd",
    "level",
    "half_width",
    "low",
    "high",
];

impl Estimates {
    fn cells(&self, row: &Estimate) -> [Value; ESTIMATE_COLUMNS.len()] {
        [
            row.scenario.as_str().into(),
            self.baseline.as_deref().into(),
            row.metric.as_str().into(),
            row.summary.count().into(),
            row.failed.into(),
            row.missing.into(),
            row.summary.mean().into(),
            row.summary.std_dev().into(),
            self.level.into(),
            row.interval.map(|interval| interval.half_width).into(),
            row.interval.map(|interval| interval.low()).into(),
            row.interval.map(|interval| interval.high()).into(),
        ]
    }

    fn objects(&self) -> Vec<Object<'static>> {
        let object = |row| Object(ESTIMATE_COLUMNS.into_iter().zip(self.cells(row)).collect());
        self.rows().iter().map(object).collect()
    }

    /// A line for each estimate, with the columns `scenario`, `baseline`, `metric`, `n`, `failed`,
    /// `missing`, `mean`, `sd`, `level`, `half_width`, `low` and `high`.
    pub fn to_csv(&self) -> String {
        let lines = self.rows().iter().map(|row| csv_line(self.cells(row)));
        std::iter::once(csv_line(ESTIMATE_COLUMNS.map(Value::from))).chain(lines).collect()
    }

    /// An array of objects, whose keys are the columns of [`to_csv`](Self::to_csv).
    pub fn to_json(&self) -> String {
        json(&self.objects())
    }
}

impl Results {
    /// The table of means, as [`Estimates::to_csv`] writes it.
    pub fn to_csv(&self) -> String {
        self.means().to_csv()
    }

    /// A line for each trial, with the columns `trial`, `scenario`, `replication`, `seed` and
    /// `failure`, and then one for each metric. A metric with one of those names gets an underscore.
    pub fn trials_to_csv(&self) -> String {
        let metrics = || self.metrics().iter().map(String::as_str);
        let fixed = ["trial", "scenario", "replication", "seed", "failure"];
        let line = |trial: &Trial| {
            let failure = trial.failure().map(|f| format!("{}: {}", f.kind(), f.message()));
            let cells: [Value; 5] = [
                trial.number().into(),
                trial.scenario().into(),
                trial.replication().into(),
                hex(trial.seed()).into(),
                failure.into(),
            ];
            csv_line(cells.into_iter().chain(metrics().map(|name| trial.metric(name).into())))
        };
        let heading = csv_line(distinct_headings(&fixed, metrics()).into_iter().map(Value::from));
        std::iter::once(heading).chain(self.trials().map(line)).collect()
    }

    /// Everything, as an object with the keys `experiment`, `seed`, `version`, `means`, `pooled` and
    /// `trials`. `simstep report` makes a page of it.
    pub fn to_json(&self) -> String {
        self.to_json_of(Some(env!("CARGO_PKG_VERSION")))
    }

    /// `version` is that of the simstep that ran the trials.
    pub(super) fn to_json_of(&self, version: Option<&str>) -> String {
        let pooled = self.scenarios().iter().flat_map(|scenario| {
            let label = scenario.label();
            self.shared.pooled.iter().map(move |name| Pooled {
                scenario: label,
                name,
                buckets: scenario.pooled(name),
            })
        });
        json(&Document {
            version,
            pooled: pooled.collect(),
            experiment: self.name(),
            seed: hex(self.seed()),
            means: self.means().objects(),
            trials: self.trials().map(TrialObject::from).collect(),
        })
    }
}

#[derive(Serialize)]
struct Document<'a> {
    experiment: &'a str,
    seed: String,
    version: Option<&'a str>,
    means: Vec<Object<'static>>,
    pooled: Vec<Pooled<'a>>,
    trials: Vec<TrialObject<'a>>,
}

#[derive(Serialize)]
struct Pooled<'a> {
    scenario: &'a str,
    name: &'a str,
    buckets: Quantiles,
}

#[derive(Serialize)]
struct TrialObject<'a> {
    trial: u64,
    scenario: &'a str,
    replication: u64,
    seed: String,
    fingerprint: Option<String>,
    metrics: Object<'a>,
    failure: Option<&'a FailureFacts>,
    findings: &'a [FindingFacts],
}

impl<'a> From<&'a Trial> for TrialObject<'a> {
    fn from(trial: &'a Trial) -> Self {
        Self {
            trial: trial.number(),
            scenario: trial.scenario(),
            replication: trial.replication(),
            seed: hex(trial.seed()),
            fingerprint: trial.fingerprint().map(hex),
            metrics: Object(trial.metrics().map(|(name, value)| (name, value.into())).collect()),
            failure: trial.failure().map(|failure| &*failure.facts),
            findings: trial.outcome.as_ref().map_or(&[], |success| &success.findings),
        }
    }
}

/// Keeps its keys in order, whichever features serde_json is built with.
struct Object<'a>(Vec<(&'a str, Value)>);

impl Serialize for Object<'_> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(key, value)| (key, value)))
    }
}

/// Seeds and fingerprints are text, because many readers round large integers.
pub(super) fn hex(value: u64) -> String {
    format!("{value:#x}")
}

fn csv_line(cells: impl IntoIterator<Item = Value>) -> String {
    let text = |cell| match cell {
        Value::Null => String::new(),
        Value::String(text) => csv_cell(&text).into_owned(),
        number => number.to_string(),
    };
    cells.into_iter().map(text).collect::<Vec<_>>().join(",") + "\n"
}

fn json(value: &impl Serialize) -> String {
    tame(&serde_json::to_string_pretty(value).expect("every key is a string"))
}

/// Ends JSON text with a line break, and escapes those characters that JSON allows in a string
/// but that would steer a terminal.
pub(super) fn tame(text: &str) -> String {
    let mut safe = String::with_capacity(text.len() + 1);
    for c in text.chars() {
        if c != '\n' && steers_terminal(c) {
            safe.push_str(&format!("\\u{:04x}", u32::from(c)));
        } else {
            safe.push(c);
        }
    }
    safe + "\n"
}
