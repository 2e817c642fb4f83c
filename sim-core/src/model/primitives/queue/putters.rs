//! How a queue serves those who put into it.
//!
//! A queue with no buffer never has room. An item enters it only for a getter that wants it, and
//! the put has then taken effect, whether or not the putter has run.

use std::marker::PhantomData;

use super::state::{FILTER, QueueState};
use crate::data::finding::FindingKind;
use crate::data::raise::Site;
use crate::kernel::{LineKind, Thing, ThingCore, ThingRef, Ticket, findings, locals};
use crate::trace::{Record, Removal};
use crate::wait::line::{Line, Priority, Request, Verdict};
use crate::wait::service::Service;

/// What a putter brings. Without an item, it is there for a reservation.
pub(crate) struct Offer<T>(pub(super) Option<T>);

impl<T> Request for Offer<T> {}

impl<T> QueueState<T> {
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
        let core = queue.core.get();
        if let Some((sim, item)) = core.sim().zip(offer.0.as_ref()) {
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
}
