//! Serving the requests of one `acquire_all`, at all its resources at once.

use super::state::{Bundle, Part};
use crate::kernel::{Sim, ThingRef};
use crate::wait::line::Verdict;

impl Bundle {
    /// The parts but the one at `here`, whose state the caller has borrowed.
    fn elsewhere(&self, here: Option<ThingRef<'_>>) -> impl Iterator<Item = &Part> {
        let here = here.map(|here| here.key());
        self.parts.iter().filter(move |part| here != Some(part.thing.core.key()))
    }

    /// Whether all those parts can be served.
    pub fn judge(&self, here: Option<ThingRef<'_>>) -> Verdict {
        let mut verdict = Verdict::Serve;
        for part in self.elsewhere(here) {
            let (state, ticket) = (part.thing.borrow_at(self.site), part.ticket.get());
            let is_open =
                !state.line[ticket].is_served() && state.line.is_open_at(state.line.rank(ticket));
            if part.units > state.available()
                || !(is_open || state.line.is_open_to_any(&self.shape))
            {
                return Verdict::PassGroup;
            } else if !is_open {
                verdict = Verdict::Pass;
            }
        }
        verdict
    }

    /// Serves all those parts.
    pub fn set_aside(&self, sim: &Sim, here: Option<ThingRef<'_>>) {
        for part in self.elsewhere(here) {
            let (mut state, core) = (part.thing.undo_at(self.site), part.thing.core.get());
            state.allocate_to(core, part.ticket.get());
            state.line.serve((sim, core), part.ticket.get());
        }
    }
}
