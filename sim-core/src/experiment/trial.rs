//! One replication of one scenario, and what came of it.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::plan::Plan;
use crate::data::failure::{Failure, FailureKind, SourceLine};
use crate::data::finding::{Finding, FindingKind};
use crate::data::stats::Quantiles;
use crate::data::ties::Ties;
use crate::run::harness::blame_command;
use crate::util::text::{escape, snake_case};

/// One run of the model in an experiment. It prints as its name, and its failure if it failed.
#[derive(Clone, Debug, PartialEq)]
pub struct Trial {
    pub(super) number: u64,
    pub(super) scenario: String,
    pub(super) replication: u64,
    pub(super) seed: u64,
    pub(super) outcome: Result<Success, TrialFailure>,
    /// The places of its metrics, in the order of their names.
    pub(super) by_name: Vec<u32>,
}

/// A trial's metrics, by name.
pub(super) type Values = Vec<(String, Option<f64>)>;

/// The changes of a gauge, and the time until which the last one lasts.
pub(super) type History = (Vec<(f64, f64)>, f64);

/// What a journal keeps of a trial.
pub(super) type Ending = Result<Success, Box<FailureFacts>>;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Success {
    pub metrics: Values,
    /// In hexadecimal, because many readers of JSON round large integers.
    pub fingerprint: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub findings: Vec<FindingFacts>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub quantiles: Vec<(String, Quantiles)>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub histories: Vec<(String, History)>,
}

/// Whether a metric is one of the report's figures that journals of version 1 lack.
fn is_newer_than_version_1(name: &str) -> bool {
    [".still_waiting", ".oldest_wait", ".refused", ".preempted", ".overtime"]
        .iter()
        .any(|figure| name.ends_with(figure))
}

impl Success {
    /// Whether both can come from the same trial of the same model. An older journal lacks some
    /// metrics, and a debug build has findings that a release build does not look for.
    pub fn agrees_with(&self, other: &Success) -> bool {
        let (fewer, more) =
            if self.metrics.len() <= other.metrics.len() { (self, other) } else { (other, self) };
        let mut known = fewer.metrics.iter().peekable();
        self.fingerprint == other.fingerprint
            && self.quantiles == other.quantiles
            && more.metrics.iter().all(|metric| {
                known
                    .next_if(|known| known.0 == metric.0)
                    .map_or(is_newer_than_version_1(&metric.0), |known| known == metric)
            })
            && known.peek().is_none()
    }
}

/// What a journal keeps of a finding.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct FindingFacts {
    kind: String,
    count: u64,
    step: u64,
    location: Option<String>,
    text: String,
}

impl From<&Finding> for FindingFacts {
    fn from(finding: &Finding) -> Self {
        let Finding { kind, count, step, location, text } = finding.clone();
        Self {
            kind: snake_case(&kind.to_string()),
            count,
            step,
            location: location.map(|line| line.to_string()),
            text,
        }
    }
}

fn source_line(location: Option<&str>) -> Option<SourceLine> {
    let (file, line) = location?.rsplit_once(':')?;
    Some(SourceLine { file: file.to_owned(), line: line.parse().ok()? })
}

/// The facts of a failure, which are the same on every machine.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct FailureFacts {
    pub kind: String,
    pub message: String,
    /// There is none if the trial failed before or after its simulation.
    pub step: Option<u64>,
    pub time: Option<f64>,
    pub process: Option<String>,
    pub location: Option<String>,
    /// The few ties with which it fails too, if they were shuffled. No journal has such a trial.
    #[serde(skip)]
    pub ties: Option<Ties>,
}

impl FailureFacts {
    pub fn outside(kind: FailureKind, message: String) -> Box<Self> {
        Box::new(Self {
            kind: kind.to_string(),
            message,
            step: None,
            time: None,
            process: None,
            location: None,
            ties: None,
        })
    }

    pub fn is(&self, kind: FailureKind) -> bool {
        self.kind == kind.to_string()
    }
}

impl From<Failure> for Box<FailureFacts> {
    fn from(failure: Failure) -> Self {
        let mut message = failure.message().to_owned();
        if let (FailureKind::Nondeterminism, Some(diff)) = (failure.kind(), failure.command()) {
            message += &format!("\ncompare them: {diff}");
        }
        Box::new(FailureFacts {
            step: Some(failure.step()),
            time: Some(failure.time()),
            process: failure.process().map(str::to_owned),
            location: failure.location().map(|location| location.to_string()),
            ..*FailureFacts::outside(failure.kind(), message)
        })
    }
}

/// Why a trial failed.
#[derive(Clone, Debug, PartialEq)]
pub struct TrialFailure {
    pub(super) facts: Box<FailureFacts>,
    pub(super) command: String,
}

impl TrialFailure {
    /// The kind of failure. One that only a later release knows, from its journal, is an `Error`.
    pub fn kind(&self) -> FailureKind {
        FailureKind::from_text(&self.facts.kind).unwrap_or(FailureKind::Error)
    }

    /// What went wrong.
    pub fn message(&self) -> &str {
        &self.facts.message
    }

    /// The time of the failure, unless it came before or after the simulation.
    pub fn time(&self) -> Option<f64> {
        self.facts.time
    }

    /// The step of the failure, unless it came before or after the simulation.
    pub fn step(&self) -> Option<u64> {
        self.facts.step
    }

    /// The process that was running, if any.
    pub fn process(&self) -> Option<&str> {
        self.facts.process.as_deref()
    }

    /// The line at fault, if it is known.
    pub fn location(&self) -> Option<SourceLine> {
        source_line(self.facts.location.as_deref())
    }

    /// The command that opens just this trial in the debugger.
    pub fn command(&self) -> &str {
        &self.command
    }
}

impl Trial {
    pub(super) fn new(plan: &Plan, number: u64, outcome: Result<Success, TrialFailure>) -> Self {
        let (scenario, replication) =
            (plan.labels[plan.scenario_of(number)].clone(), plan.replication_of(number));
        let mut trial = Self {
            number,
            scenario,
            replication,
            seed: plan.seed_of(number),
            outcome,
            by_name: Vec::new(),
        };
        trial.sort_names();
        trial
    }

    fn values(&self) -> &[(String, Option<f64>)] {
        self.outcome.as_ref().map_or(&[], |success| &success.metrics)
    }

    fn sort_names(&mut self) {
        let mut places = Vec::from_iter(0..self.values().len() as u32);
        places.sort_unstable_by_key(|&at| &self.values()[at as usize].0);
        self.by_name = places;
    }

    fn find(&self, name: &str) -> Option<Option<f64>> {
        let value = |at: u32| &self.values()[at as usize];
        let at = self.by_name.binary_search_by(|&at| value(at).0.as_str().cmp(name)).ok()?;
        Some(value(self.by_name[at]).1)
    }

    /// A label of `Tally::by` that a trial never met has a count of 0 there, and not a missing one.
    pub(super) fn count_unseen_labels(&mut self, counts: &[&String]) {
        let has_whole = |name: &str| {
            name.split_once('[')
                .is_some_and(|(whole, _)| self.find(&format!("{whole}.count")).is_some())
        };
        let unseen = Vec::from_iter(
            counts.iter().filter(|name| self.find(name).is_none() && has_whole(name)),
        );
        if let (Ok(success), [_, ..]) = (&mut self.outcome, &unseen[..]) {
            success.metrics.extend(unseen.into_iter().map(|&name| (name.clone(), Some(0.0))));
            self.sort_names();
        }
    }

    /// Its number for `SIMSTEP_TRIAL`: `replication × scenarios + scenario`, all counted from 0.
    pub fn number(&self) -> u64 {
        self.number
    }

    /// The label of its scenario.
    pub fn scenario(&self) -> &str {
        &self.scenario
    }

    /// Which replication of its scenario it is, from 0.
    pub fn replication(&self) -> u64 {
        self.replication
    }

    /// The seed with which `Simulation::new` repeats it.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The fingerprint of its run, unless it failed.
    pub fn fingerprint(&self) -> Option<u64> {
        crate::util::parse::parse_u64(&self.outcome.as_ref().ok()?.fingerprint).ok()
    }

    /// Its value of a metric, if it has one.
    pub fn metric(&self, name: &str) -> Option<f64> {
        self.find(name)?
    }

    /// All its metrics, in the model's order. A trial that failed has none.
    pub fn metrics(&self) -> impl Iterator<Item = (&str, Option<f64>)> {
        self.values().iter().map(|(name, value)| (name.as_str(), *value))
    }

    /// The findings of its run. A trial that failed has none.
    pub fn findings(&self) -> impl Iterator<Item = Finding> {
        self.outcome.iter().flat_map(|success| &success.findings).filter_map(|facts| {
            let FindingFacts { kind, count, step, location, text } = facts.clone();
            let (kind, location) =
                (FindingKind::from_name(&kind)?, source_line(location.as_deref()));
            Some(Finding { kind, count, step, location, text })
        })
    }

    /// Why it failed, if it did.
    pub fn failure(&self) -> Option<&TrialFailure> {
        self.outcome.as_ref().err()
    }
}

impl fmt::Display for Trial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { number, replication, seed, .. } = self;
        let scenario = escape(&self.scenario);
        write!(
            f,
            "trial {number} (scenario \"{scenario}\", replication {replication}, seed {seed:#x})"
        )?;
        self.failure().map_or(Ok(()), |failure| write!(f, " failed\n{failure}"))
    }
}

/// Indented lines: what happened, where, and the command.
impl fmt::Display for TrialFailure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let facts = &self.facts;
        let message: Vec<_> = facts.message.lines().map(escape).collect();
        writeln!(f, "  {}: {}", escape(&facts.kind), message.join("\n    "))?;
        let place = [
            facts.location.as_ref().map(|location| format!("at {location}")),
            facts.process.as_ref().map(|process| format!("in {process}")),
            facts
                .time
                .map(|time| format!("time {}", crate::util::time::label(None, time, time.floor()))),
            facts.step.map(|step| format!("step {step}")),
        ];
        let place: Vec<_> = place.into_iter().flatten().collect();
        if !place.is_empty() {
            writeln!(f, "  {}", escape(&place.join(", ")))?;
        }
        write!(f, "  debug it: {}", self.command)?;
        let is_of_run = facts.step.is_some() && !facts.is(FailureKind::Nondeterminism);
        let blame = blame_command(&self.command).filter(|_| is_of_run);
        blame.map_or(Ok(()), |command| write!(f, "\n  blame it: {command}"))
    }
}
