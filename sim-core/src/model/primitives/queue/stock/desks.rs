//! How a queue serves its getters and its putters.

use std::marker::PhantomData;

use super::{FILTER, Stock, Want};
use crate::kernel::{Purpose, Sim, ThingCore};
use crate::model::primitives::queue::store::{Item, Store};
use crate::trace::Removal;
use crate::wait::desk::{Desk, Priority};
use crate::wait::line::{Line, Ticket};

pub(crate) struct Getters<T>(PhantomData<T>);

impl<T> Desk for Getters<T> {
    type Contents = Stock<T>;
    type Ask = Want<T>;
    type Got = T;
    const PURPOSE: Purpose = Purpose::Get;
    const HAS_SHORTCUT: bool = true;

    #[inline]
    fn line(stock: &mut Stock<T>) -> &mut Line<Want<T>> {
        &mut stock.getters
    }

    #[inline(always)]
    fn at_once(
        stock: &mut Stock<T>,
        core: &ThingCore,
        want: &mut Want<T>,
        _: Priority,
    ) -> Option<T> {
        let item = match &mut want.filter {
            None => stock.store.pop(),
            Some(filter) => stock.remove_first(core, filter),
        };
        Some(stock.hand_out(core, item?, Removal::Got))
    }

    /// While there is an item in store, only getters who let others pass can be waiting.
    #[inline(always)]
    fn shortcut(stock: &mut Stock<T>, want: &mut Want<T>, sim: &Sim) -> Option<T> {
        let (Store::Fifo(items), None) = (&mut stock.store, &want.filter) else { return None };
        if !stock.putters.is_empty() {
            return None;
        }
        let item = items.pop_front()?;
        stock.len -= 1;
        stock.lengths.step_down(sim.now());
        Some(item.value)
    }

    #[inline(always)]
    fn unmet(stock: &Stock<T>, want: &Want<T>) -> Option<Want<T>> {
        (want.filter.is_none() && stock.store.len() == 0).then(Want::default)
    }

    #[inline]
    fn set_aside(stock: &mut Stock<T>, core: &ThingCore, ticket: Ticket) -> bool {
        let want = &mut stock.getters[ticket].ask;
        want.item = stock.offered.take_if(|item| {
            want.filter.as_mut().is_none_or(|filter| core.observe(FILTER, || filter(&item.value)))
        });
        want.item.is_some()
    }

    #[inline(always)]
    fn take(stock: &mut Stock<T>, core: &ThingCore, want: Want<T>) -> T {
        stock.hand_out(core, want.item.expect("a served getter has an item"), Removal::Got)
    }

    fn give_back(stock: &mut Stock<T>, core: &ThingCore, want: &mut Want<T>) {
        if let Some(item) = want.item.take() {
            stock.offer(core, item);
        }
    }

    #[inline]
    fn lets_pass(want: &Want<T>) -> bool {
        want.filter.is_some()
    }

    fn has_stock(stock: &Stock<T>, _: &ThingCore) -> bool {
        stock.offered.is_some()
    }
}

pub(crate) struct Putters<T>(PhantomData<T>);

impl<T> Desk for Putters<T> {
    type Contents = Stock<T>;
    type Ask = Option<T>;
    type Got = ();
    const PURPOSE: Purpose = Purpose::Put;
    const HAS_SHORTCUT: bool = true;

    #[inline]
    fn line(stock: &mut Stock<T>) -> &mut Line<Option<T>> {
        &mut stock.putters
    }

    #[inline(always)]
    fn at_once(
        stock: &mut Stock<T>,
        core: &ThingCore,
        value: &mut Option<T>,
        _: Priority,
    ) -> Option<()> {
        if !stock.has_room() {
            return None;
        }
        stock.use_place(core, value.take());
        Some(())
    }

    /// While there is room, no putter is waiting.
    #[inline(always)]
    fn shortcut(stock: &mut Stock<T>, value: &mut Option<T>, sim: &Sim) -> Option<()> {
        if !stock.has_room() {
            return None;
        }
        let mut item = || Some(Item { value: value.take()?, serial: stock.arrivals });
        if stock.getters.is_empty() {
            let Store::Fifo(items) = &mut stock.store else { return None };
            // With no growing, the push is no call.
            if items.len() == items.capacity() {
                return None;
            }
            items.push_back(item()?);
        } else {
            let (.., getter) = stock.getters.head()?;
            getter.ask.item = Some(item()?);
            let alarm = getter.alarm;
            stock.wake_first_getter(sim, alarm);
        }
        stock.arrivals += 1;
        stock.len += 1;
        stock.lengths.step_up(sim.now());
        Some(())
    }

    fn set_aside(stock: &mut Stock<T>, _: &ThingCore, _: Ticket) -> bool {
        let has_room = stock.has_room();
        stock.booked += usize::from(has_room);
        has_room
    }

    fn take(stock: &mut Stock<T>, core: &ThingCore, value: Option<T>) {
        stock.booked -= 1;
        stock.use_place(core, value);
    }

    fn give_back(stock: &mut Stock<T>, _: &ThingCore, _: &mut Option<T>) {
        stock.booked -= 1;
    }
}
