//! The requests of one `get_each`, as its queues see them.

use std::cell::Cell;
use std::rc::Rc;

use super::getters::{Getters, Kind, Want};
use super::state::QueueState;
use crate::data::raise::Site;
use crate::kernel::{LineKind, LinePlace, Opened, Thing, ThingCore, ThingKey, Ticket};
use crate::wait::line::{Leaving, Priority, Shape, Verdict};
use crate::wait::service;

/// It stands in every line and lets others pass. Whichever queue gets the last missing item finds
/// that all are to be had, and sets them all aside.
pub(super) struct Kit {
    pub parts: Vec<Part>,
    pub shape: Shape,
    pub site: Site,
}

pub(super) struct Part {
    pub queue: Rc<dyn AnyQueue>,
    pub ticket: Cell<Ticket>,
}

impl Kit {
    pub fn places(&self) -> impl Iterator<Item = LinePlace> {
        self.parts.iter().map(|part| LinePlace {
            thing: part.queue.core().key(),
            line: LineKind::Get,
            ticket: part.ticket.get(),
        })
    }

    /// The parts but the one at `here`, whose state the caller has borrowed.
    fn elsewhere(&self, here: Option<ThingKey>) -> impl Iterator<Item = &Part> {
        self.parts.iter().filter(move |part| here != Some(part.queue.core().key()))
    }

    /// Whether all those parts can be served.
    pub fn judge(&self, here: Option<ThingKey>) -> Verdict {
        let verdicts = self.elsewhere(here).map(|part| part.queue.judge(self, part.ticket.get()));
        verdicts.max().unwrap_or(Verdict::Serve)
    }

    /// Serves all those parts.
    pub fn set_aside(&self, here: Option<ThingKey>) {
        self.elsewhere(here).for_each(|part| part.queue.set_aside(part.ticket.get(), self.site));
    }

    pub fn inherit_priority(&self, priority: i32) {
        self.parts.iter().for_each(|part| part.queue.inherit_priority(part.ticket.get(), priority));
    }

    /// Leaves every line before any is served again, so that none finds a part missing.
    pub fn leave(&self) {
        let returns: Vec<_> =
            self.parts.iter().map(|part| part.queue.leave(part.ticket.get(), self.site)).collect();
        self.parts
            .iter()
            .zip(returns)
            .filter(|&(_, has_returned)| has_returned)
            .for_each(|(part, _)| part.queue.serve(self.site));
    }
}

/// A queue, whatever its items are.
pub(super) trait AnyQueue {
    fn core(&self) -> &ThingCore;
    fn has_buffer(&self, site: Site) -> bool;
    /// The joiner is in the figures only from the next `count`.
    fn join(&self, kit: &Rc<Kit>, wait: Opened, priority: Priority) -> Ticket;
    fn count(&self, site: Site);
    fn judge(&self, kit: &Kit, ticket: Ticket) -> Verdict;
    fn set_aside(&self, ticket: Ticket, site: Site);
    fn inherit_priority(&self, ticket: Ticket, priority: i32);
    /// Says whether an item has come back, and the line has to be served.
    fn leave(&self, ticket: Ticket, site: Site) -> bool;
    fn serve(&self, site: Site);
}

impl<T> AnyQueue for Thing<QueueState<T>> {
    fn core(&self) -> &ThingCore {
        &self.core
    }

    fn has_buffer(&self, site: Site) -> bool {
        self.borrow_at(site).capacity > 0
    }

    fn join(&self, kit: &Rc<Kit>, wait: Opened, priority: Priority) -> Ticket {
        self.change_at(kit.site).getters.join(
            self.core.get(),
            wait,
            priority,
            Want::new(Kind::Part(kit.clone())),
        )
    }

    fn count(&self, site: Site) {
        self.borrow_at(site).getters.count(self.core.now());
    }

    fn judge(&self, kit: &Kit, ticket: Ticket) -> Verdict {
        let QueueState { store, getters, .. } = &*self.borrow_at(kit.site);
        let is_open = getters.is_open_at(getters.rank(ticket));
        if store.len() == 0 || !(is_open || getters.is_open_to_any(&kit.shape)) {
            Verdict::PassGroup
        } else if is_open {
            Verdict::Serve
        } else {
            Verdict::Pass
        }
    }

    fn set_aside(&self, ticket: Ticket, site: Site) {
        let (state, core) = (&mut *self.undo_at(site), self.core.get());
        state.getters[ticket].request.item = state.store.pop();
        core.sim().inspect(|sim| state.getters.serve((sim, core), ticket));
    }

    fn inherit_priority(&self, ticket: Ticket, priority: i32) {
        service::inherit::<Getters<T>>(self, ticket, priority);
    }

    fn leave(&self, ticket: Ticket, site: Site) -> bool {
        let state = &mut *self.undo_at(site);
        let item = state.getters.leave(self.core.get(), ticket, Leaving::GivesUp).item;
        item.map(|item| state.store.insert(item)).is_some()
    }

    fn serve(&self, site: Site) {
        let state = &mut *self.undo_at(site);
        // The item is in the store, where no getter has seen it.
        state.is_collecting = true;
        service::serve::<Getters<T>>(state, self.core.get());
    }
}
