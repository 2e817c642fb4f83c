//! How a queue serves its two lines. Each feeds the other: a put may serve a getter, and a get a putter.
//!
//! A queue with no buffer never has room. An item enters it only for a getter that wants it, and
//! the put has then taken effect, whether or not the putter has run.

use std::marker::PhantomData;
use std::mem;

use super::requests::{FILTER, Kind, Offer, Want};
use super::state::{QueueState, note_lost};
use super::store::Item;
use crate::data::raise::Site;
use crate::kernel::{LineKind, Thing, ThingCore, ThingRef, Ticket, wait};
use crate::trace::{Record, Removal};
use crate::wait::line::{Line, Priority, Verdict};
use crate::wait::service::{self, Service};

impl<T> QueueState<T> {
    /// Adds an item for which there is room.
    #[inline(always)]
    pub(super) fn add(&mut self, core: ThingRef<'_>, value: T) {
        let item = self.count_in(core, value);
        if self.getters.is_empty() { self.store.push(item) } else { self.offer(core.core(), item) }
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

    /// Lets go of an item that is no longer in `store`.
    #[inline(always)]
    pub(super) fn hand_out(&mut self, core: ThingRef<'_>, item: Item<T>, how: Removal) -> T {
        self.count_out(core, item.serial, how);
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
        let winner = self.store.displace(&loser).map(|last| mem::replace(&mut loser, last));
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

    /// Serves the blocker from the store, while the queue is collecting.
    #[cold]
    pub(super) fn set_aside_stored(&mut self, core: &ThingCore, ticket: Ticket) -> bool {
        let (waiter, Some(sim)) = (&mut self.getters[ticket], core.sim()) else { return false };
        let wait = waiter.wait();
        let Kind::Several(bulk) = &mut waiter.request.kind else {
            waiter.request.item = self.store.pop();
            return waiter.request.item.is_some();
        };
        if self.store.len() < bulk.least {
            if !mem::replace(&mut bulk.has_deadline, true) {
                wait::set_deadline(sim, wait, sim.now() + bulk.max_wait);
            }
            return false;
        }
        wait::unschedule(sim, wait);
        bulk.items.extend((0..bulk.most).map_while(|_| self.store.pop()));
        true
    }

    /// Whether the queue has no buffer, and a waiting getter wants this item.
    #[cold]
    pub(super) fn would_hand_over(&mut self, core: &ThingCore, value: &T) -> bool {
        self.capacity == 0
            && (self.getters.blocker().is_some()
                || self
                    .getters
                    .find_non_blocking(|want| {
                        if want.accepts(core, value) { Verdict::Serve } else { Verdict::Pass }
                    })
                    .is_some())
    }

    /// Gives a waiting putter's item to a waiting getter, if one wants it.
    #[cold]
    fn hand_over(&mut self, core: &ThingCore, ticket: Ticket) -> bool {
        let Some(value) = self.putters[ticket].request.0.take() else { return false };
        let is_wanted = self.would_hand_over(core, &value);
        if is_wanted {
            self.add(core.get(), value)
        } else {
            self.putters[ticket].request.0 = Some(value)
        }
        is_wanted
    }

    /// Gives the first putter's item to a getter that has just come, if any `filter` accepts it.
    #[cold]
    pub(super) fn take_from_putter(
        &mut self,
        core: &ThingCore,
        filter: Option<&mut (dyn FnMut(&T) -> bool + 'static)>,
    ) -> Option<T> {
        let (ticket, sim) = (self.putters.blocker()?, core.sim()?);
        let is_wanted =
            |value: &mut T| filter.is_none_or(|filter| core.observe(FILTER, || filter(value)));
        let value = self.putters[ticket].request.0.take_if(is_wanted)?;
        let item = self.count_in(core.get(), value);
        self.putters.serve((sim, core.get()), ticket);
        Some(self.hand_out(core.get(), item, Removal::Got))
    }
}

pub(crate) struct Getters<T>(PhantomData<T>);

impl<T> Service for Getters<T> {
    type State = QueueState<T>;
    type Request = Want<T>;
    type Output = T;
    const LINE: LineKind = LineKind::Get;

    fn line(state: &mut QueueState<T>) -> &mut Line<Want<T>> {
        &mut state.getters
    }

    #[inline(always)]
    fn at_once(
        state: &mut QueueState<T>,
        core: ThingRef<'_>,
        want: &mut Want<T>,
        _: Priority,
    ) -> Option<T> {
        let item = match &mut want.kind {
            Kind::Filtered(filter) => state.remove_first(core.core(), &mut **filter),
            _ => state.store.pop(),
        };
        match item {
            Some(item) => Some(state.hand_out(core, item, Removal::Got)),
            None if state.capacity == 0 => {
                let filter = if let Kind::Filtered(filter) = &mut want.kind {
                    Some(&mut **filter)
                } else {
                    None
                };
                state.take_from_putter(core.core(), filter)
            }
            None => None,
        }
    }

    fn may_serve(state: &QueueState<T>) -> bool {
        state.offered.is_some() || (state.is_collecting && state.store.len() > 0)
    }

    /// If it finds one, `offered` is the item for it.
    #[cold]
    fn find_non_blocking(state: &mut QueueState<T>, core: &ThingCore) -> Option<Ticket> {
        let QueueState { getters, offered, store, .. } = state;
        let mut stored_at = None;
        let ticket = getters.find_non_blocking(|want| {
            let (verdict, at) = match (want.kit().cloned(), &offered) {
                (Some(kit), _) => (kit.judge(Some(core.key())), Some(0)),
                (None, Some(item)) if want.accepts(core, &item.value) => (Verdict::Serve, None),
                (None, Some(_)) => (Verdict::Pass, None),
                (None, None) => match store.locate(|value| want.accepts(core, value)) {
                    Some(at) => (Verdict::Serve, Some(at)),
                    None => (Verdict::Pass, None),
                },
            };
            // The last to be accepted is the first in line.
            if matches!(verdict, Verdict::Serve) {
                stored_at = at;
            }
            verdict
        })?;
        if offered.is_none() {
            *offered = store.remove(stored_at?);
        }
        getters[ticket].request.kit().inspect(|kit| kit.set_aside(Some(core.key())));
        Some(ticket)
    }

    fn set_aside(state: &mut QueueState<T>, core: ThingRef<'_>, ticket: Ticket) -> bool {
        let Some(item) = state.offered.take() else {
            return state.set_aside_stored(core.core(), ticket);
        };
        state.getters[ticket].request.item = Some(item);
        true
    }

    #[inline(always)]
    fn take(state: &mut QueueState<T>, core: ThingRef<'_>, Want { kind, item }: Want<T>) -> T {
        if matches!(kind, Kind::Any) {
            // This spares the call that would drop it.
            mem::forget(kind);
        }
        state.hand_out(core, item.expect("a served getter has an item"), Removal::Got)
    }

    fn give_back(state: &mut QueueState<T>, core: ThingRef<'_>, want: &mut Want<T>) {
        if let Some(item) = want.item.take() {
            state.offer(core.core(), item);
        }
    }

    fn items(_: &T) -> Option<(u64, usize)> {
        Some((1, size_of::<T>()))
    }
}

pub(crate) struct Putters<T>(PhantomData<T>);

impl<T> Service for Putters<T> {
    type State = QueueState<T>;
    type Request = Offer<T>;
    type Output = ();
    const LINE: LineKind = LineKind::Put;

    fn line(state: &mut QueueState<T>) -> &mut Line<Offer<T>> {
        &mut state.putters
    }

    #[inline(always)]
    fn at_once(
        state: &mut QueueState<T>,
        core: ThingRef<'_>,
        offer: &mut Offer<T>,
        _: Priority,
    ) -> Option<()> {
        if !state.has_room() {
            let is_wanted =
                state.capacity == 0 && state.would_hand_over(core.core(), offer.0.as_ref()?);
            if !is_wanted {
                return None;
            }
        }
        state.use_place(core, offer.0.take());
        Some(())
    }

    fn may_serve(state: &QueueState<T>) -> bool {
        state.has_room() || state.capacity == 0
    }

    fn set_aside(state: &mut QueueState<T>, core: ThingRef<'_>, ticket: Ticket) -> bool {
        if state.capacity == 0 {
            return state.hand_over(core.core(), ticket);
        }
        let has_room = state.has_room();
        state.booked += usize::from(has_room);
        has_room
    }

    #[inline(always)]
    fn take(state: &mut QueueState<T>, core: ThingRef<'_>, offer: Offer<T>) {
        if state.capacity > 0 {
            state.booked -= 1;
            state.use_place(core, offer.0);
        }
    }

    fn give_back(state: &mut QueueState<T>, _: ThingRef<'_>, _: &mut Offer<T>) {
        state.booked -= usize::from(state.capacity > 0);
    }

    fn abandon(queue: &Thing<QueueState<T>>, offer: &Offer<T>, site: Site) {
        offer.0.iter().for_each(|item| note_lost(queue, item, site));
    }
}
