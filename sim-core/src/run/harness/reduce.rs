//! From a failure under shuffled ties to the fewest ties that must be reversed for it.

use std::sync::{Arc, Mutex, PoisonError};

use crate::data::failure::Failure;
use crate::data::ties::{Reversal, TieLog, Ties};
use crate::run::simulation::Simulation;

/// A longer list explains nothing, and makes a long command.
const MOST_LISTED: usize = 20;

/// Runs the model, and gives its failure.
pub(crate) type Attempt<'a> = &'a (dyn Fn(Simulation) -> Option<Failure> + Sync);

/// The ties with which `simulation` fails as it did, if they are shuffled and few enough will do.
///
/// The search is bounded in steps and not in time, so that its answer repeats.
pub(crate) fn fewest_ties(
    simulation: &Simulation,
    failure: &Failure,
    attempt: Attempt<'_>,
) -> Option<Ties> {
    if *simulation.ties() != Ties::Shuffled {
        return None;
    }
    let simulation = simulation.clone().for_rerun(failure.step());
    let budget = failure.step().saturating_mul(20).max(1_500_000);
    let mut search = Search { simulation, failure, attempt, steps_left: budget };
    let (fails, TieLog { mut possible, .. }) = search.run(Ties::InOrder);
    if fails {
        return Some(Ties::InOrder);
    }
    // One reversal changes who gets each later draw, so a part of the shuffle seldom fails by itself.
    possible.sort_unstable();
    let single = possible.into_iter().find_map(|(_, one)| search.fails_with(vec![one]));
    search.steps_left = budget;
    let list = single.or_else(|| {
        let (fails, log) = search.run(Ties::Shuffled);
        fails.then(|| search.shrink(log.made))
    })?;
    (list.len() <= MOST_LISTED).then_some(Ties::Reversed(list))
}

struct Search<'a> {
    simulation: Simulation,
    failure: &'a Failure,
    attempt: Attempt<'a>,
    steps_left: u64,
}

impl Search<'_> {
    fn run(&mut self, ties: Ties) -> (bool, TieLog) {
        let log = Arc::new(Mutex::default());
        let again =
            (self.attempt)(self.simulation.clone().with_ties(ties).logging_ties(log.clone()));
        let log: TieLog = std::mem::take(&mut log.lock().unwrap_or_else(PoisonError::into_inner));
        self.steps_left = self.steps_left.saturating_sub(log.steps + 1);
        (again.is_some_and(|again| again.is_like(self.failure)), log)
    }

    /// Those of the reversals that came about, if the run fails with them.
    fn fails_with(&mut self, list: Vec<Reversal>) -> Option<Vec<Reversal>> {
        if self.steps_left == 0 || list.is_empty() {
            return None;
        }
        let (fails, log) = self.run(Ties::Reversed(list));
        (fails && !log.made.is_empty()).then_some(log.made)
    }

    /// Leaves out ever shorter stretches of the list, from its end.
    fn shrink(&mut self, mut list: Vec<Reversal>) -> Vec<Reversal> {
        let mut length = list.len().div_ceil(2);
        while length > 0 && self.steps_left > 0 {
            let (before, mut end) = (list.len(), list.len());
            while end > 0 && self.steps_left > 0 {
                let start = end.saturating_sub(length);
                list = self.fails_with([&list[..start], &list[end..]].concat()).unwrap_or(list);
                end = start.min(list.len());
            }
            if length > 1 || list.len() == before {
                length /= 2;
            }
        }
        list
    }
}
