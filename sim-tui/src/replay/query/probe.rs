//! The parts of a search, each on its own, for the tests to compare.

use super::census::Census;
use super::eval::Scope;
use super::expression::Query;
use super::sieve::Sieve;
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
        let mut census = Census::new(self);
        census.count(&player.state);
        let scope = Scope::of_step(player, &census, step);
        let verdicts = [self.hits(&scope, held), self.matches(&scope)];
        self.list_held(&Scope::of_state(player, &census), held);
        verdicts
    }

    pub(in crate::replay) fn passes_sieve(&self, trace: &Trace, step: u64) -> bool {
        Sieve::for_query(trace, step..step + 1, self).may_match(|| Ok(())).unwrap()
    }
}
