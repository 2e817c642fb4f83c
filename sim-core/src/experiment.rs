//! Scenarios × replications, on all cores or on a cluster, ending in confidence intervals.
//!
//! A *trial* is one replication of one scenario. Its seed comes from the experiment's master
//! seed, so the results are the same on any number of threads or machines.

mod current;
mod error;
mod estimates;
mod export;
mod hunt;
pub(crate) mod journal;
mod metrics;
mod modes;
mod overview;
mod plan;
mod pooling;
mod results;
mod runner;
mod settings;
mod tables;
mod trial;

use std::fmt::Debug;
use std::path::PathBuf;

pub use current::{CurrentTrial, current_trial};
pub use error::Error;
pub use estimates::{Estimate, Estimates};
pub use metrics::{MetricValue, Metrics};
use plan::{Goal, Plan, Width};
pub use results::{Results, Scenario};
pub use trial::{Trial, TrialFailure};

use crate::data::flags::Flags;

/// Runs a model many times for each of several scenarios.
///
/// ```
/// # use simstep_core::experiment::Experiment;
/// # use simstep_core::random::exponential;
/// # use simstep_core::{hold, now};
/// async fn job(stages: u32) -> [(&'static str, f64); 1] {
///     for _ in 0..stages {
///         hold(exponential(1.0)).await;
///     }
///     [("time", now())]
/// }
///
/// let results = Experiment::new("job", [2, 5]).replications(200).run(job)?;
/// println!("{results}");
/// assert!(results["5"].interval("time").unwrap().contains(5.0));
/// assert!(results["5"].minus(&results["2"], "time").unwrap().contains(3.0));
/// # Ok::<(), simstep_core::experiment::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "an experiment does nothing until it is run"]
pub struct Experiment<S> {
    scenarios: Vec<S>,
    plan: Plan,
}

impl<S> Experiment<S> {
    /// An experiment with ten replications of each of the `scenarios`, which are any values that
    /// the model takes: numbers, tuples, structs. For a model that takes none, pass `[()]`.
    ///
    /// Each scenario is labelled by its `Debug` text, and a journal knows it by that text.
    pub fn new(name: impl Into<String>, scenarios: impl IntoIterator<Item = S>) -> Self
    where
        S: Debug,
    {
        let scenarios: Vec<S> = scenarios.into_iter().collect();
        let texts = scenarios.iter().map(|scenario| format!("{scenario:?}")).collect();
        Self { scenarios, plan: Plan::new(name.into(), texts) }
    }

    /// Labels the scenarios for tables and files. No two labels may be the same.
    pub fn label(mut self, label: impl FnMut(&S) -> String) -> Self {
        self.plan.labels = self.scenarios.iter().map(label).collect();
        self
    }

    /// Sets how often each scenario runs, or first runs if a width is asked for.
    pub fn replications(mut self, replications: u64) -> Self {
        self.plan.replications = replications;
        self
    }

    /// Sets the master seed, which is 0 by default. `SIMSTEP_SEED` overrides it.
    pub fn seed(mut self, seed: u64) -> Self {
        self.plan.seed = seed;
        self
    }

    /// Gives each scenario seeds of its own. By default a replication has the same seed in all
    /// scenarios, which makes their differences more precise.
    ///
    /// The seeds come from the scenario's `Debug` text, so it must hold no `HashMap` or `HashSet`.
    pub fn independent_seeds(mut self) -> Self {
        self.plan.shares_seeds = false;
        self
    }

    /// Sets the confidence level of the intervals, which is 0.95 by default.
    pub fn confidence(mut self, level: f64) -> Self {
        self.plan.level = level;
        self
    }

    /// Replicates each scenario until the interval of `metric` is at most `± half_width`.
    pub fn until_half_width(mut self, metric: impl Into<String>, half_width: f64) -> Self {
        self.plan.goals.push(Goal { metric: metric.into(), width: Width::Absolute(half_width) });
        self
    }

    /// Replicates each scenario until the half-width for `metric` is at most a `share` of the
    /// mean: 0.02 asks for ± 2%.
    pub fn until_relative_half_width(mut self, metric: impl Into<String>, share: f64) -> Self {
        self.plan.goals.push(Goal { metric: metric.into(), width: Width::Relative(share) });
        self
    }

    /// Sets when to stop trying for a width, with [`Error::TooWide`]. By default it is at 10,000
    /// replications.
    pub fn max_replications(mut self, replications: u64) -> Self {
        self.plan.max_replications = replications;
        self
    }

    /// Writes each trial to this file as it ends, and skips those that are there already.
    /// `SIMSTEP_JOURNAL` overrides the path.
    pub fn journal(mut self, path: impl Into<PathBuf>) -> Self {
        self.plan.journal = Some(path.into());
        self
    }

    /// Writes each [`Table`](crate::Table) to `NAME.csv` in this folder, with the columns `scenario`
    /// and `replication` in front. `SIMSTEP_TABLES` overrides the folder.
    ///
    /// The rows of each trial that did not fail are there once, in the order of the trials.
    pub fn tables_to(mut self, folder: impl Into<PathBuf>) -> Self {
        self.plan.tables = Some(folder.into());
        self
    }

    /// Sets the number of threads, which by default (or for 0) is that of the cores.
    /// `SIMSTEP_THREADS` overrides it.
    pub fn threads(mut self, threads: usize) -> Self {
        self.plan.threads = threads;
        self
    }

    /// Returns the results even if trials fail. They still count and list those trials.
    pub fn allow_failures(mut self) -> Self {
        self.plan.allows_failures = true;
        self
    }

    /// Sets the logger's flags in every trial. By default only warnings print.
    /// `SIMSTEP_LOG` overrides them.
    pub fn log(mut self, flags: impl Into<Flags>) -> Self {
        self.plan.log = Some(flags.into());
        self
    }

    /// Fails a trial that takes more than this many steps.
    pub fn max_steps(mut self, steps: u64) -> Self {
        self.plan.max_steps = Some(steps);
        self
    }

    /// Sets how many steps at one instant are a stall, as for a single simulation.
    pub fn stall_limit(mut self, steps: u64) -> Self {
        self.plan.stall_limit = Some(steps);
        self
    }

    /// Runs all the trials. `model` makes the root process of one from its scenario, and what the
    /// root returns becomes the trial's [`Metrics`].
    ///
    /// With `SIMSTEP_TRIAL` or `SIMSTEP_SHARD=i/n` there can be no whole results to return, so
    /// this runs only that part and then **ends the program**, with status 0 unless a trial failed.
    ///
    /// # Errors
    ///
    /// If any trial fails, after all the others have run; the error then holds the results. Also
    /// on `fatal!`, a bad setting or variable, or a journal that cannot be used.
    #[track_caller]
    pub fn run<F>(&self, model: impl Fn(S) -> F + Sync) -> Result<Results, Error>
    where
        S: Clone + Sync,
        F: Future<Output: Into<Metrics> + 'static> + 'static,
    {
        modes::run(&self.plan, std::panic::Location::caller(), &|scenario, simulation, check| {
            let root = || model(self.scenarios[scenario].clone());
            let outcome = if check {
                crate::run::harness::check(simulation, root)
            } else {
                simulation.run(root())
            }?;
            Ok((
                outcome.value.into().or_report(&outcome.report),
                outcome.fingerprint,
                outcome.report,
            ))
        })
    }
}
