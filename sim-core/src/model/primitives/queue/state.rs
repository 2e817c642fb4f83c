//! The state of a queue, and the figures and records of its items.

use std::cell::Cell;
use std::fmt::Debug;

use super::requests::{FILTER, Offer, Want};
use super::store::{Item, Store};
use crate::data::finding::FindingKind;
use crate::data::raise::Site;
use crate::data::report::Level;
use crate::kernel::{Thing, ThingCore, ThingRef, findings, locals};
use crate::trace::{Record, Removal};
use crate::util::brief::{Backoff, brief};
use crate::wait::line::Line;
use crate::wait::visits::{Visit, Visits};

pub(super) const UNBOUNDED: usize = usize::MAX;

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
    pub(super) reservations: u64,
    arrivals: u64,
    pub(super) getters: Line<Want<T>>,
    pub(super) putters: Line<Offer<T>>,
    pub(super) lengths: Level,
    pub(super) capacities: Level,
    pub(super) discarded: u64,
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

    pub(super) fn admit(&mut self, core: ThingRef<'_>, value: T) -> Item<T> {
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
    pub(super) fn end_visit(&mut self, core: &ThingCore, serial: u64, how: Removal) {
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

    /// Makes an item of the queue, which the caller must place.
    #[inline(always)]
    pub(super) fn count_in(&mut self, core: ThingRef<'_>, value: T) -> Item<T> {
        let item = self.admit(core, value);
        self.len += 1;
        self.lengths.set(self.length(), core.now());
        item
    }

    /// The reverse, for an item that is no longer in `store`.
    #[inline(always)]
    pub(super) fn count_out(&mut self, core: ThingRef<'_>, serial: u64, how: Removal) {
        core.record(move |thing| Record::Take { thing, item: serial, how });
        if core.may_keep() && self.visits.is_some() {
            self.end_visit(core.core(), serial, how);
        }
        self.len -= 1;
        self.lengths.lower(self.length(), core.now());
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

    pub(super) fn count_reservations(&mut self, core: ThingRef<'_>, places: u64) {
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

/// Tells the trace and the findings that a dropped put has destroyed its item.
pub(super) fn note_lost<T>(queue: &Thing<QueueState<T>>, item: &T, site: Site) {
    let core = queue.core.get();
    if let Some(sim) = core.sim() {
        core.record(|thing| {
            let show = queue.peek().and_then(|state| state.show);
            let text = show.map(|show| locals::describe(sim, (show.view)(item)));
            Record::Lost { thing: Some(thing), count: 1, site: sim.site(site), text }
        });
        findings::note(sim, FindingKind::ItemLost, site, 1, || {
            format!(
                "A `put` into {} was dropped, as by a timeout or an interrupt, and destroyed its item.\n\
                     That item is missing from every count downstream.\n\
                     To keep it, wait for `reserve()` and then put it. To count it as lost, use `put_or_discard`.",
                core.name()
            )
        });
    }
}
