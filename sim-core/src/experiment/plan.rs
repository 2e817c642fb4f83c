//! What an experiment is to run: its trials, their numbers and seeds, and when to stop.

use std::collections::BTreeSet;
use std::path::PathBuf;

use super::{Error, Scenario};
use crate::data::flags::Flags;
use crate::data::generator::{derive_seed, split};
use crate::util::text::escape;
use crate::util::value::looks_hashed;

/// Results are kept in memory, so far more than this is surely a slip.
const MOST_TRIALS: u64 = 1_000_000_000;

/// All of an experiment that does not depend on the type of its scenarios.
#[derive(Clone, Debug)]
pub(super) struct Plan {
    pub name: String,
    /// The `Debug` text of each scenario.
    pub scenarios: Vec<String>,
    pub labels: Vec<String>,
    pub replications: u64,
    pub max_replications: u64,
    pub goals: Vec<Goal>,
    pub seed: u64,
    pub shares_seeds: bool,
    pub level: f64,
    pub journal: Option<PathBuf>,
    pub tables: Option<PathBuf>,
    pub threads: usize,
    pub allows_failures: bool,
    pub log: Option<Flags>,
    pub max_steps: Option<u64>,
    pub stall_limit: Option<u64>,
}

/// An interval that must become narrow enough.
#[derive(Clone, Debug)]
pub(super) struct Goal {
    pub metric: String,
    pub width: Width,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Width {
    Absolute(f64),
    Relative(f64),
}

impl Plan {
    pub fn new(name: String, scenarios: Vec<String>) -> Self {
        let label = |text: &String| match text.strip_prefix('"').and_then(|t| t.strip_suffix('"')) {
            Some(quoted) if !quoted.contains(['"', '\\']) => quoted.to_owned(),
            _ if text == "()" => name.clone(),
            _ => text.clone(),
        };
        Self {
            labels: scenarios.iter().map(label).collect(),
            name,
            scenarios,
            replications: 10,
            max_replications: 10_000,
            goals: Vec::new(),
            seed: 0,
            shares_seeds: true,
            level: 0.95,
            journal: None,
            tables: None,
            threads: 0,
            allows_failures: false,
            log: None,
            max_steps: None,
            stall_limit: None,
        }
    }

    pub fn validate(&self) -> Result<(), Error> {
        let mut labels = BTreeSet::new();
        let bad_width = self.goals.iter().find_map(|goal| {
            let (Width::Absolute(width) | Width::Relative(width)) = goal.width;
            (!width.is_finite() || width <= 0.0).then_some(width)
        });
        Err(Error::Setup(if self.scenarios.is_empty() {
            "the experiment has no scenarios; for a model that takes none, pass `[()]`".into()
        } else if let Some(label) = self.labels.iter().find(|&label| !labels.insert(label.as_str()))
        {
            format!("two scenarios are labelled {label:?}; tell them apart with `label`")
        } else if self.replications == 0 {
            "the number of replications must be at least 1, but got 0".into()
        } else if self.most_replications() < self.replications {
            format!("`max_replications` must be at least the first {}", self.replications)
        } else if self.most_trials() > MOST_TRIALS {
            format!("an experiment can have at most {MOST_TRIALS} trials")
        } else if !(self.level > 0.0 && self.level < 1.0) {
            format!(
                "a confidence level must be between 0 and 1, as 0.95 is, but got {}",
                self.level
            )
        } else if let Some(width) = bad_width {
            format!("a half-width must be positive and finite, but got {width}")
        } else {
            return Ok(());
        }))
    }

    /// A warning if seeds depend on a text that looks as if it changes from run to run.
    pub fn doubt(&self) -> Option<String> {
        let text = self.scenarios.iter().find(|text| !self.shares_seeds && looks_hashed(text))?;
        Some(format!(
            "the seeds of the scenario {} come from that text. If it shows a HashMap or a HashSet, its \
             order changes from run to run, and so do the results. Use a BTreeMap or a BTreeSet.",
            escape(text)
        ))
    }

    fn most_replications(&self) -> u64 {
        if self.goals.is_empty() { self.replications } else { self.max_replications }
    }

    pub fn most_trials(&self) -> u64 {
        self.most_replications().saturating_mul(self.scenarios.len() as u64)
    }

    /// Trials are numbered replication by replication, so adding more renumbers none.
    pub fn number(&self, scenario: usize, replication: u64) -> u64 {
        replication * self.scenarios.len() as u64 + scenario as u64
    }

    pub fn scenario_of(&self, number: u64) -> usize {
        (number % self.scenarios.len() as u64) as usize
    }

    pub fn replication_of(&self, number: u64) -> u64 {
        number / self.scenarios.len() as u64
    }

    pub fn seed_of(&self, number: u64) -> u64 {
        // By its text, a scenario keeps its seeds when others are added around it.
        let family = if self.shares_seeds { "" } else { &self.scenarios[self.scenario_of(number)] };
        split(derive_seed(self.seed, family.as_bytes()), self.replication_of(number))
    }

    /// The trials of one shard in `shards`. Dealing them out scenario by scenario gives each
    /// shard a like share of the slow ones.
    pub fn share(&self, shard: u64, shards: u64) -> Vec<u64> {
        let number =
            |turn| self.number((turn / self.replications) as usize, turn % self.replications);
        let step = usize::try_from(shards).unwrap_or(usize::MAX);
        let mut numbers: Vec<_> = (shard..self.most_trials()).step_by(step).map(number).collect();
        numbers.sort_unstable();
        numbers
    }

    /// How many replications `scenario` should have next: as many as it has, once it meets every
    /// goal or may have no more.
    pub fn next_replications(&self, scenario: &Scenario) -> u64 {
        let done = scenario.trials().len() as u64;
        let Some(excess) = self.excess_width(scenario) else { return done };
        // Width falls with the square root of the count. An early estimate is rough, hence the cap.
        let wanted = (done as f64 * (excess * excess).clamp(1.1, 2.0)).ceil() as u64;
        wanted.min(self.max_replications)
    }

    /// The factor by which the worst of its intervals is too wide, if any is.
    pub fn excess_width(&self, scenario: &Scenario) -> Option<f64> {
        let excess = |goal: &Goal| {
            let Some(interval) = scenario.interval(&goal.metric) else {
                return Some(f64::INFINITY);
            };
            let allowed = match goal.width {
                Width::Absolute(width) => width,
                Width::Relative(share) => share * interval.mean.abs(),
            };
            (interval.half_width > allowed).then(|| interval.half_width / allowed)
        };
        self.goals.iter().filter_map(excess).reduce(f64::max)
    }
}
