//! The state of a queue.

mod desks;

pub(super) use desks::{Getters, Putters};

use super::store::{Item, Store};
use crate::data::report::{Figures, Level};
use crate::kernel::{Contents, Purpose, Sim, Thing, ThingCore};
use crate::trace::{Record, Removal};
use crate::util::sort;
use crate::wait::desk::{self, Desk};
use crate::wait::line::{Line, Ticket};

pub(super) const UNBOUNDED: usize = usize::MAX;
const FILTER: &str = "the filter of a queue";

/// No waiting getter wants any item in `store`, so only a new or returned item is offered to them.
pub(crate) struct Stock<T> {
    pub(super) store: Store<T>,
    offered: Option<Item<T>>,
    pub(super) capacity: usize,
    /// Items in `store` and items set aside.
    pub(super) len: usize,
    /// Places set aside for putters or held by reservations.
    booked: usize,
    reservations: u64,
    arrivals: u64,
    pub(super) getters: Line<Want<T>>,
    /// A putter without an item is there for a reservation.
    pub(super) putters: Line<Option<T>>,
    pub(super) lengths: Level,
    capacities: Level,
    discarded: u64,
    pub(super) show: Option<fn(&T) -> String>,
}

pub(super) type Filter<T> = Box<dyn FnMut(&T) -> bool>;

pub(crate) struct Want<T> {
    filter: Option<Filter<T>>,
    item: Option<Item<T>>,
}

impl<T> Default for Want<T> {
    fn default() -> Want<T> {
        Want::new(None)
    }
}

impl<T> Want<T> {
    #[inline]
    pub(super) fn new(filter: Option<Filter<T>>) -> Want<T> {
        Want { filter, item: None }
    }
}

impl<T> Stock<T> {
    pub(super) fn new(store: Store<T>, capacity: usize, now: f64) -> Stock<T> {
        Stock {
            store,
            offered: None,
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
        }
    }

    #[inline]
    fn has_room(&self) -> bool {
        self.len + self.booked < self.capacity
    }

    #[inline(always)]
    fn set_len(&mut self, core: &ThingCore, len: usize) {
        self.len = len;
        self.lengths.set_count(len, core.now());
    }

    #[inline(always)]
    fn admit(&mut self, core: &ThingCore, value: T) -> Item<T> {
        let item = Item { value, serial: self.arrivals };
        self.arrivals += 1;
        if core.is_traced() { self.recorded(core, item) } else { item }
    }

    /// By value, or the item would be put on the stack in a run without a trace too.
    #[cold]
    fn recorded(&self, core: &ThingCore, item: Item<T>) -> Item<T> {
        self.record(core, &item);
        item
    }

    #[inline(always)]
    pub(super) fn record(&self, core: &ThingCore, item: &Item<T>) {
        let serial = item.serial;
        match self.show {
            None => {
                core.record_common(move |thing| Record::Put { thing, item: serial, text: None })
            }
            Some(show) => core.record(|thing| {
                let text = core.observe("a `Debug` implementation", || show(&item.value));
                Record::Put { thing, item: serial, text: Some(text) }
            }),
        }
    }

    /// Adds an item for which there is room.
    #[inline(always)]
    fn add(&mut self, core: &ThingCore, value: T) {
        let item = self.admit(core, value);
        self.set_len(core, self.len + 1);
        if self.getters.is_empty() { self.store.push(item) } else { self.offer(core, item) }
    }

    /// Sets an item aside for the first getter that wants it, or else stores it.
    #[inline(never)]
    pub(super) fn offer(&mut self, core: &ThingCore, item: Item<T>) {
        // A shortcut for the usual getter, who wants any item.
        if let Some(sim) = core.unobserved_sim()
            && let Some((.., getter)) = self.getters.head()
        {
            getter.ask.item = Some(item);
            let alarm = getter.alarm;
            return self.wake_first_getter(sim, alarm);
        }
        self.offered = Some(item);
        desk::serve::<Getters<T>>(self, core);
        if let Some(item) = self.offered.take() {
            self.store.insert(item);
        }
    }

    /// Serves the `head` of the getters, who has this alarm and has been given an item.
    #[inline(never)]
    fn wake_first_getter(&mut self, sim: &Sim, alarm: u32) {
        self.getters.serve_head(sim.now());
        sim.signal(alarm);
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
    pub(super) fn hand_out(&mut self, core: &ThingCore, item: Item<T>, how: Removal) -> T {
        let serial = item.serial;
        core.record_common(move |thing| Record::Take { thing, item: serial, how });
        self.set_len(core, self.len - 1);
        desk::serve::<Putters<T>>(self, core);
        item.value
    }

    /// Adds an item if there is room. Otherwise, returns it or the one that it displaces.
    pub(super) fn add_or_discard(&mut self, core: &ThingCore, value: T) -> Option<T> {
        if self.has_room() {
            self.putters.figures.served_at_once();
            self.add(core, value);
            return None;
        }
        self.discarded += 1;
        let mut loser = self.admit(core, value);
        let winner = self.store.displace(&loser).map(|last| std::mem::replace(&mut loser, last));
        core.record(|thing| Record::Take { thing, item: loser.serial, how: Removal::Discarded });
        if let Some(winner) = winner {
            self.offer(core, winner);
        }
        Some(loser.value)
    }

    /// Fills a booked place with an item, or with none makes it a reservation.
    #[inline(always)]
    fn use_place(&mut self, core: &ThingCore, value: Option<T>) {
        match value {
            Some(value) => self.add(core, value),
            None => {
                self.booked += 1;
                self.count_reservations(core, self.reservations + 1);
            }
        }
    }

    pub(super) fn end_reservation(&mut self, core: &ThingCore, value: Option<T>) {
        self.booked -= 1;
        self.count_reservations(core, self.reservations - 1);
        match value {
            Some(value) => self.add(core, value),
            None => desk::serve::<Putters<T>>(self, core),
        }
    }

    fn count_reservations(&mut self, core: &ThingCore, places: u64) {
        self.reservations = places;
        core.record(|thing| Record::Reserved { thing, places });
    }

    /// Every item, stored or set aside, in order of arrival.
    pub(super) fn items(&self) -> Vec<&Item<T>> {
        let aside = self
            .getters
            .tickets()
            .into_iter()
            .filter_map(|ticket| self.getters[ticket].ask.item.as_ref());
        let mut items: Vec<_> =
            (0..self.store.len()).map(|at| self.store.get(at)).chain(aside).collect();
        sort::by_number(&mut items, |item| item.serial);
        items
    }
}

impl<T: 'static> Contents for Stock<T> {
    fn figures(&self, now: f64) -> Option<Figures> {
        let mut figures = Figures::new().level(&self.lengths, now).line(&self.getters.figures, now);
        if self.capacity != UNBOUNDED {
            figures = figures.capacity(&self.capacities, now);
        }
        Some(figures.put_line(&self.putters.figures, now).discarded(self.discarded))
    }

    fn reset(&mut self, now: f64) {
        self.lengths.reset(now);
        self.capacities.reset(now);
        self.getters.figures.reset(now);
        self.putters.figures.reset(now);
        self.discarded = 0;
    }

    fn snapshot(&self, core: &ThingCore) {
        if self.capacity != UNBOUNDED {
            core.record(|thing| Record::Capacity { thing, capacity: self.capacity as f64 });
        }
        if self.reservations > 0 {
            core.record(|thing| Record::Reserved { thing, places: self.reservations });
        }
        self.items().into_iter().for_each(|item| self.record(core, item));
        self.getters.snapshot(core, Getters::amount, |_| true);
        self.putters.snapshot(core, Putters::amount, |_| true);
    }

    fn explain(&self, name: &str, purpose: Purpose, ticket: Ticket) -> String {
        match purpose {
            Purpose::Put if self.reservations > 0 => {
                format!(
                    "room in {name} ({} and {} reserved of {})",
                    self.len, self.reservations, self.capacity
                )
            }
            Purpose::Put => format!("room in {name} ({} of {})", self.len, self.capacity),
            _ if self.getters[ticket].ask.filter.is_some() => {
                format!("a matching item from {name} (which has {})", self.len)
            }
            _ => format!("an item from {name}"),
        }
    }

    fn inherit_priority(thing: &Thing<Self>, purpose: Purpose, ticket: Ticket, priority: i32) {
        match purpose {
            Purpose::Put => desk::inherit::<Putters<T>>(thing, ticket, priority),
            _ => desk::inherit::<Getters<T>>(thing, ticket, priority),
        }
    }
}
