//! A queue as the kernel sees it: in the report, a snapshot, a deadlock and a `get_each`.

use std::rc::Rc;

use super::kit::{AnyQueue, Kit};
use super::requests::{Kind, Want};
use super::service::{Getters, Putters};
use super::state::{QueueState, UNBOUNDED};
use crate::data::raise::Site;
use crate::data::report::Figures;
use crate::kernel::{
    LineKind, LinePlace, Opened, Outlook, Starved, Thing, ThingCore, ThingRef, ThingState, Ticket,
};
use crate::trace::Record;
use crate::wait::line::{Leaving, Priority, Verdict};
use crate::wait::service;
use crate::wait::starvation::starved_of_flow;

impl<T: 'static> ThingState for QueueState<T> {
    fn figures(&self, now: f64) -> Option<Figures> {
        let mut figures = Figures::new().level(&self.lengths, now).line(self.getters.totals(now));
        if self.capacity != UNBOUNDED {
            figures = figures.capacity(&self.capacities, now);
        }
        Some(figures.put_line(self.putters.totals(now)).discarded(self.discarded))
    }

    fn reset(&mut self, now: f64) {
        self.lengths.reset(now);
        self.capacities.reset(now);
        self.getters.figures.reset(now);
        self.putters.figures.reset(now);
        self.discarded = 0;
    }

    fn finish_visits(&mut self, _: ThingRef<'_>) {
        // Dropping them writes those that are open.
        self.visits = None;
    }

    fn snapshot(&self, core: ThingRef<'_>) {
        if self.capacity != UNBOUNDED {
            core.record(|thing| Record::Capacity { thing, capacity: self.capacity as f64 });
        }
        if self.reservations > 0 {
            core.record(|thing| Record::Reserved { thing, places: self.reservations });
        }
        self.items().into_iter().for_each(|item| self.record(core, item));
        self.getters.snapshot(core, |_| true);
        self.putters.snapshot(core, |_| true);
    }

    fn explain(&self, name: &str, LinePlace { line, ticket, .. }: LinePlace) -> String {
        match line {
            LineKind::Put if self.reservations > 0 => {
                format!(
                    "room in {name} ({} and {} reserved of {})",
                    self.len, self.reservations, self.capacity
                )
            }
            LineKind::Put => format!("room in {name} ({} of {})", self.len, self.capacity),
            _ => match &self.getters[ticket].request.kind {
                Kind::Filtered(_) => {
                    format!("a matching item from {name} (which has {})", self.len)
                }
                Kind::Several(bulk) if bulk.least > 1 => {
                    format!("{} items from {name} (which has {})", bulk.least, self.len)
                }
                _ => format!("an item from {name}"),
            },
        }
    }

    /// A getter is only idle, however long it waits.
    fn starved(&self, outlook: Outlook) -> Option<Starved> {
        starved_of_flow(&self.putters, outlook)
    }

    fn other_places(&self, place: LinePlace) -> Vec<LinePlace> {
        let kit = (place.line == LineKind::Get).then(|| self.getters[place.ticket].request.kit());
        let places = kit.flatten().into_iter().flat_map(|kit| kit.places());
        places.filter(|&other| other != place).collect()
    }

    fn inherit_priority(
        thing: &Thing<Self>,
        LinePlace { line, ticket, .. }: LinePlace,
        priority: i32,
    ) {
        match line {
            LineKind::Put => service::inherit::<Putters<T>>(thing, ticket, priority),
            _ => {
                let kit = thing.follow().getters[ticket].request.kit().cloned();
                match kit {
                    Some(kit) => kit.inherit_priority(priority),
                    None => service::inherit::<Getters<T>>(thing, ticket, priority),
                }
            }
        }
    }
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
