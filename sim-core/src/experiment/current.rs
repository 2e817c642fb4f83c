//! Which trial a model is running in.

use std::cell::RefCell;

use super::plan::Plan;

/// A trial that is under way, from [`current_trial`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CurrentTrial {
    /// As [`Trial::number`](super::Trial::number).
    pub number: u64,
    /// The label of its scenario.
    pub scenario: String,
    /// Which replication of its scenario it is, from 0.
    pub replication: u64,
    /// The seed of its run.
    pub seed: u64,
}

thread_local! {
    static CURRENT: RefCell<Option<CurrentTrial>> = const { RefCell::new(None) };
}

/// The trial that the caller runs in, if it runs in an experiment.
///
/// ```
/// # use simstep_core::{Experiment, current_trial};
/// let day = |()| async { current_trial().map(|trial| trial.replication as f64) };
/// let results = Experiment::new("days", [()]).replications(3).run(day)?;
/// assert_eq!(results["days"].values("value").values(), [0.0, 1.0, 2.0]);
/// assert_eq!(current_trial(), None);
/// # Ok::<(), simstep_core::experiment::Error>(())
/// ```
pub fn current_trial() -> Option<CurrentTrial> {
    CURRENT.with_borrow(Clone::clone)
}

/// `run` must not unwind.
pub(super) fn during<R>(plan: &Plan, number: u64, run: impl FnOnce() -> R) -> R {
    let (scenario, replication) =
        (plan.labels[plan.scenario_of(number)].clone(), plan.replication_of(number));
    let outer = CURRENT.replace(Some(CurrentTrial {
        number,
        scenario,
        replication,
        seed: plan.seed_of(number),
    }));
    let result = run();
    CURRENT.set(outer);
    result
}
