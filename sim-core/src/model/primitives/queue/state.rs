//! The state of a queue.

use std::cell::Cell;
use std::fmt::Debug;

use super::getters::{Getters, Kind, Want};
use super::putters::{Offer, Putters};
use super::store::{Item, Store};
use crate::data::report::{Figures, Level};
use crate::kernel::{
    LineKind, LinePlace, Outlook, Starved, Thing, ThingCore, ThingRef, ThingState, locals,
};
use crate::trace::{Record, Removal};
use crate::util::brief::{Backoff, brief};
use crate::wait::line::Line;
use crate::wait::service;
use crate::wait::starvation::starved_of_flow;
use crate::wait::visits::{Visit, Visits};

pub(super) const UNBOUNDED: usize = usize::MAX;
pub(super) const FILTER: &str = "the filter of a queue";

/// No waiting getter wants any item in `store`, so only a new or returned item is offered to them.
/// That does not hold while the queue `is_collecting`.
pub(crate) struct QueueState<T> {
    pub(super) store: Store<T>,
    pub(super) offered: Option<Item<T>>,
    /// A getter may be blocking the line until there are several items. So each item is stored
    /// first, and the getters are served from the store.
    pub(super) is_collecting: bool,
    pub(super) capacity: usize,
    /// Items in `store` and items set aside.
    pub(super) len: usize,
    /// Places set aside for putters or held by reservations.
    pub(super) booked: usize,
    reservations: u64,
    arrivals: u64,
    pub(super) getters: Line<Want<T>>,
    pub(super) putters: Line<Offer<T>>,
    pub(super) lengths: Level,
    capacities: Level,
    discarded: u64,
    pub(super) show: Option<Show<T>>,
    backoff: Cell<Backoff>,
    pub(super) visits: Option<Box<Visits>>,
}

/// How to put a queue's items into words.
pub(super) struct Show<T> {
    pub view: fn(&T) -> &dyn Debug,
    /// Whether the model called `show_items`, and not only a macro saw the type.
    pub is_asked: bool,
}

impl<T> Clone for Show<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Show<T> {}

impl<T> QueueState<T> {
    pub(super) fn new(store: Store<T>, capacity: usize, now: f64) -> QueueState<T> {
        QueueState {
            store,
            offered: None,
            is_collecting: false,
            capacity,
            len: 0,
            booked: 0,
            reservations: 0,
            arrivals: 0,
            getters: Line::new(now),
            putters: Line::new(now),
            lengths: Level::new(0.0, now),
            capacities: Level::new(capacity as f64, now),
            discarded: 0,
            show: None,
            visits: None,
            backoff: Cell::default(),
        }
    }

    pub(super) fn has_room(&self) -> bool {
        self.len + self.booked < self.capacity
    }

    /// The length for the figures. It is within `isize`, which converts in one instruction.
    fn length(&self) -> f64 {
        self.len.cast_signed() as f64
    }

    fn admit(&mut self, core: ThingRef<'_>, value: T) -> Item<T> {
        let item = Item { value, serial: self.arrivals };
        self.arrivals += 1;
        if core.may_keep() && self.visits.is_some() {
            self.begin_visit(core.core(), item.serial);
        }
        if core.is_recorded() { self.recorded(core, item) } else { item }
    }

    #[cold]
    fn begin_visit(&mut self, core: &ThingCore, serial: u64) {
        let visit = |arrival| Visit { arrival, outcome: "waiting", ..Visit::default() };
        self.visits.iter_mut().for_each(|visits| visits.open(core.get(), serial, visit));
    }

    #[cold]
    fn end_visit(&mut self, core: &ThingCore, serial: u64, how: Removal) {
        let outcome = match how {
            Removal::Got => "got",
            Removal::Removed => "removed",
            Removal::Discarded => "discarded",
        };
        self.visits.iter_mut().for_each(|visits| visits.close(core.get(), serial, outcome));
    }

    /// By value, or the item would be put on the stack in a run without a trace too.
    #[cold]
    fn recorded(&self, core: ThingRef<'_>, item: Item<T>) -> Item<T> {
        self.record(core, &item);
        item
    }

    pub(super) fn record(&self, core: ThingRef<'_>, item: &Item<T>) {
        core.record(|thing| {
            let text = self.show.filter(|show| show.is_asked).map(|show| {
                let value = (show.view)(&item.value);
                self.text(|| core.observe("a `Debug` implementation", || brief(value)))
            });
            Record::Put { thing, item: item.serial, text }
        });
        self.record_unasked(core, item);
    }

    pub(super) fn record_unasked(&self, core: ThingRef<'_>, item: &Item<T>) {
        if let Some((show, sim)) = self.show.filter(|show| !show.is_asked).zip(core.sim()) {
            core.record(|thing| {
                let text = self.text(|| locals::describe(sim, (show.view)(&item.value)));
                Record::Item { thing, item: item.serial, text }
            });
        }
    }

    fn text(&self, describe: impl FnOnce() -> String) -> String {
        let mut backoff = self.backoff.get();
        let text = backoff.text(describe);
        self.backoff.set(backoff);
        text
    }

    /// Adds an item for which there is room.
    #[inline(always)]
    pub(super) fn add(&mut self, core: ThingRef<'_>, value: T) {
        let item = self.count_in(core, value);
        if self.getters.is_empty() { self.store.push(item) } else { self.offer(core.core(), item) }
    }

    /// Makes an item of the queue, which the caller must place.
    #[inline(always)]
    pub(super) fn count_in(&mut self, core: ThingRef<'_>, value: T) -> Item<T> {
        let item = self.admit(core, value);
        self.len += 1;
        self.lengths.set(self.length(), core.now());
        item
    }

    /// Sets an item aside for the first getter that wants it, or else stores it.
    #[inline(never)]
    pub(super) fn offer(&mut self, core: &ThingCore, item: Item<T>) {
        /// A filter may panic, and the model catch that. The item must not be lost then.
        struct StoreLeftover<'a, T>(&'a mut QueueState<T>);
        impl<T> Drop for StoreLeftover<'_, T> {
            fn drop(&mut self) {
                if let Some(item) = self.0.offered.take() {
                    self.0.store.insert(item);
                }
            }
        }
        if self.is_collecting {
            std::hint::cold_path();
            self.is_collecting = self.getters.blocker().is_some();
            if self.is_collecting {
                self.store.insert(item);
                return service::serve::<Getters<T>>(self, core.get());
            }
        }
        self.offered = Some(item);
        service::serve::<Getters<T>>(StoreLeftover(self).0, core.get());
    }

    /// Takes the first item that `wanted` accepts out of `store`.
    #[inline(never)]
    pub(super) fn remove_first(
        &mut self,
        core: &ThingCore,
        wanted: impl FnMut(&T) -> bool,
    ) -> Option<Item<T>> {
        let at = core.observe(FILTER, || self.store.locate(wanted))?;
        self.store.remove(at)
    }

    /// Lets go of an item that is no longer in `store`.
    #[inline(always)]
    pub(super) fn hand_out(&mut self, core: ThingRef<'_>, item: Item<T>, how: Removal) -> T {
        let serial = item.serial;
        core.record(move |thing| Record::Take { thing, item: serial, how });
        if core.may_keep() && self.visits.is_some() {
            self.end_visit(core.core(), serial, how);
        }
        self.len -= 1;
        self.lengths.lower(self.length(), core.now());
        service::serve::<Putters<T>>(self, core);
        item.value
    }

    /// Adds an item if there is room. Otherwise, returns it or the one that it displaces.
    pub(super) fn add_or_discard(&mut self, core: ThingRef<'_>, value: T) -> Option<T> {
        if self.has_room() || (self.putters.is_empty() && self.would_hand_over(core.core(), &value))
        {
            self.putters.figures.served_at_once();
            self.add(core, value);
            return None;
        }
        self.discarded += 1;
        let mut loser = self.admit(core, value);
        let winner = self.store.displace(&loser).map(|last| std::mem::replace(&mut loser, last));
        core.record(|thing| Record::Take { thing, item: loser.serial, how: Removal::Discarded });
        self.end_visit(core.core(), loser.serial, Removal::Discarded);
        if let Some(winner) = winner {
            self.offer(core.core(), winner);
        }
        Some(loser.value)
    }

    /// Fills a booked place with an item, or with none makes it a reservation.
    #[inline(always)]
    pub(super) fn use_place(&mut self, core: ThingRef<'_>, value: Option<T>) {
        match value {
            Some(value) => self.add(core, value),
            None => {
                self.booked += 1;
                self.count_reservations(core, self.reservations + 1);
            }
        }
    }

    pub(super) fn end_reservation(&mut self, core: ThingRef<'_>, value: Option<T>) {
        self.booked -= 1;
        self.count_reservations(core, self.reservations - 1);
        match value {
            Some(value) => self.add(core, value),
            None => service::serve::<Putters<T>>(self, core),
        }
    }

    fn count_reservations(&mut self, core: ThingRef<'_>, places: u64) {
        self.reservations = places;
        core.record(|thing| Record::Reserved { thing, places });
    }

    /// Every item, stored or set aside, in order of arrival.
    pub(super) fn items(&self) -> Vec<&Item<T>> {
        let aside = self
            .getters
            .tickets()
            .into_iter()
            .flat_map(|ticket| self.getters[ticket].request.items());
        let mut items: Vec<_> =
            (0..self.store.len()).map(|at| self.store.get(at)).chain(aside).collect();
        items.sort_unstable_by_key(|item| item.serial);
        items
    }
}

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
