//! The parts of a search, each on its own, for the tests to compare.

use super::eval::Scope;
use super::expression::Query;
use super::prefilter::Prefilter;
use crate::replay::events::{Player, Step};
use crate::replay::trace::Trace;

impl Query {
    /// Whether a search stops at a step, and whether a filter keeps it, with all things counted
    /// afresh. `held` is carried from each step to the next.
    pub(in crate::replay) fn judge(
        &self,
        step: &Step,
        player: &Player,
        held: &mut Vec<bool>,
    ) -> [bool; 2] {
        let mut passing = self.passing();
        passing.count(&player.state);
        let scope = Scope::of_step(player, &passing, step);
        let verdicts = [self.hits(&scope, held), self.matches(&scope)];
        self.list_held(&Scope::of_state(player, &passing), held);
        verdicts
    }

    pub(in crate::replay) fn passes_prefilter(&self, trace: &Trace, step: u64) -> bool {
        Prefilter::for_query(trace, step..step + 1, self).may_match(|| Ok(())).unwrap()
    }
}
