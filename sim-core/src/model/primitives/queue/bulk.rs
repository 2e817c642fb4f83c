//! Getting several items of one queue at once.

use std::fmt;
use std::marker::PhantomData;
use std::mem;
use std::pin::Pin;
use std::task::{Context, Poll};

use super::requests::{Kind, Want};
use super::service::Getters;
use super::state::QueueState;
use super::store::Item;
use crate::data::raise::{Site, misuse_at};
use crate::kernel::{LineKind, ThingCore, ThingRef, Ticket, wait};
use crate::trace::Removal;
use crate::wait::check_delay;
use crate::wait::in_line::{InLine, wait_in_line};
use crate::wait::line::{Line, Priority};
use crate::wait::service::{self, Service};

impl<T> QueueState<T> {
    /// Has a batch whose deadline has come take what there is. With nothing, it begins anew.
    fn end_patience(&mut self, core: ThingRef<'_>, ticket: Ticket) {
        let waiter = &mut self.getters[ticket];
        let Some(sim) =
            core.sim().filter(|sim| !waiter.is_served() && wait::has_fired(sim, waiter.wait()))
        else {
            return;
        };
        wait::unschedule(sim, waiter.wait());
        let bulk = waiter.request.bulk();
        if self.store.len() == 0 {
            bulk.has_deadline = false
        } else {
            bulk.least = 1
        }
        core.wake_watchers();
        service::serve::<Getters<T>>(self, core);
    }
}

/// The line of getters, as one who wants several items sees it.
pub(crate) struct BulkGetters<T>(PhantomData<T>);

impl<T> Service for BulkGetters<T> {
    type State = QueueState<T>;
    type Request = Want<T>;
    type Output = Vec<T>;
    const LINE: LineKind = LineKind::Get;

    fn line(state: &mut QueueState<T>) -> &mut Line<Want<T>> {
        &mut state.getters
    }

    fn check(state: &QueueState<T>, core: ThingRef<'_>, want: &Want<T>, site: Site) {
        let Kind::Several(bulk) = &want.kind else { return };
        let (name, count, capacity) = (core.name(), bulk.most, state.capacity);
        check_delay(bulk.max_wait, site);
        if count == 0 {
            misuse_at(
                site,
                format_args!("a batch from {name} must have at least 1 item, but got 0"),
            );
        } else if count > capacity {
            misuse_at(
                site,
                format_args!(
                    "a batch from {name} must be within its capacity of {capacity}, but got {count}"
                ),
            );
        }
    }

    fn at_once(
        state: &mut QueueState<T>,
        core: ThingRef<'_>,
        want: &mut Want<T>,
        _: Priority,
    ) -> Option<Vec<T>> {
        let count = Some(want.bulk().most).filter(|&count| count <= state.store.len())?;
        let items: Vec<_> = (0..count).map_while(|_| state.store.pop()).collect();
        Some(hand_out(state, core, items))
    }

    fn may_serve(state: &QueueState<T>) -> bool {
        Getters::may_serve(state)
    }

    fn find_non_blocking(state: &mut QueueState<T>, core: &ThingCore) -> Option<Ticket> {
        Getters::find_non_blocking(state, core)
    }

    fn set_aside(state: &mut QueueState<T>, core: ThingRef<'_>, ticket: Ticket) -> bool {
        Getters::set_aside(state, core, ticket)
    }

    fn take(state: &mut QueueState<T>, core: ThingRef<'_>, mut want: Want<T>) -> Vec<T> {
        hand_out(state, core, mem::take(&mut want.bulk().items))
    }

    fn give_back(state: &mut QueueState<T>, _: ThingRef<'_>, want: &mut Want<T>) {
        want.bulk().items.drain(..).rev().for_each(|item| state.store.insert(item));
        state.is_collecting = true;
    }

    fn follow_change(state: &mut QueueState<T>, core: ThingRef<'_>) {
        state.is_collecting = true;
        service::serve::<Getters<T>>(state, core);
    }

    fn items(items: &Vec<T>) -> Option<(u64, usize)> {
        Some((items.len() as u64, size_of::<Vec<T>>()))
    }
}

fn hand_out<T>(state: &mut QueueState<T>, core: ThingRef<'_>, items: Vec<Item<T>>) -> Vec<T> {
    items.into_iter().map(|item| state.hand_out(core, item, Removal::Got)).collect()
}

wait_in_line! {
    /// The wait of a queue's `get_many`.
    GetMany<T>(BulkGetters<T>) -> Vec<T> = |_, items| items
}

/// The wait of a queue's `get_batch`.
#[must_use = "a wait does nothing until it is awaited"]
pub struct GetBatch<T>(pub(super) InLine<BulkGetters<T>>);

impl<T> GetBatch<T> {
    /// Sets its place in the line. Lower is more urgent. The default is the priority of the
    /// process that waits.
    pub fn priority(mut self, priority: i32) -> Self {
        *self.0.request().1 = Some(priority);
        self
    }
}

impl<T> Future for GetBatch<T> {
    type Output = Vec<T>;

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Vec<T>> {
        let wait = &mut self.get_mut().0;
        if let Some(ticket) = wait.ticket() {
            wait.thing.borrow_at(wait.site).end_patience(wait.thing.core.get(), ticket);
        }
        wait.poll(cx)
    }
}

impl<T> fmt::Debug for GetBatch<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("GetBatch").field(&self.0.thing).finish()
    }
}
