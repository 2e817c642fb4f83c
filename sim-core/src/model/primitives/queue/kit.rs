//! The requests of one `get_each`, as its queues see them.

use std::cell::Cell;
use std::rc::Rc;

use crate::data::raise::Site;
use crate::kernel::{LineKind, LinePlace, Opened, ThingCore, ThingKey, Ticket};
use crate::wait::line::{Priority, Shape, Verdict};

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
