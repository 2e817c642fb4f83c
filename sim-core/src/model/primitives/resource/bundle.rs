//! The requests of one `acquire_all`, as its resources see them.

use std::cell::Cell;
use std::rc::Rc;

use super::state::ResourceState;
use crate::data::raise::Site;
use crate::kernel::{LineKind, LinePlace, Sim, Thing, ThingRef, Ticket};
use crate::wait::line::{Shape, Verdict};

/// It stands in every line and lets others pass. Whichever
/// resource is freed last finds that all are to be had, and sets them all aside.
pub(crate) struct Bundle {
    pub parts: Vec<Part>,
    pub shape: Shape,
    pub site: Site,
}

pub(crate) struct Part {
    pub thing: Rc<Thing<ResourceState>>,
    pub units: usize,
    pub key: i64,
    pub priority: Option<i32>,
    pub ticket: Cell<Ticket>,
}

impl Part {
    pub fn place(&self) -> LinePlace {
        LinePlace {
            thing: self.thing.core.key(),
            line: LineKind::Acquire,
            ticket: self.ticket.get(),
        }
    }
}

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
