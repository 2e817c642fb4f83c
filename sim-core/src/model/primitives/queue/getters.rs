//! How a queue serves those who get from it.

use std::marker::PhantomData;
use std::rc::Rc;

use super::bulk::Bulk;
use super::kit::Kit;
use super::state::{FILTER, QueueState};
use super::store::Item;
use crate::kernel::{LineKind, ThingCore, ThingRef, Ticket};
use crate::trace::Removal;
use crate::wait::line::{Line, Priority, Request, Shape, Verdict};
use crate::wait::service::Service;

pub(crate) struct Want<T> {
    pub(super) kind: Kind<T>,
    /// What is set aside for it, unless it wants several.
    pub(super) item: Option<Item<T>>,
}

pub(super) enum Kind<T> {
    Any,
    Filtered(Box<dyn FnMut(&T) -> bool>),
    Several(Box<Bulk<T>>),
    /// One item of a `get_each`.
    Part(Rc<Kit>),
}

impl<T> Want<T> {
    pub(super) fn new(kind: Kind<T>) -> Want<T> {
        Want { kind, item: None }
    }

    pub(super) fn accepts(&mut self, core: &ThingCore, value: &T) -> bool {
        let Kind::Filtered(filter) = &mut self.kind else { return true };
        core.observe(FILTER, || filter(value))
    }

    pub(super) fn kit(&self) -> Option<&Rc<Kit>> {
        if let Kind::Part(kit) = &self.kind { Some(kit) } else { None }
    }

    /// All that is set aside for it.
    pub(super) fn items(&self) -> impl Iterator<Item = &Item<T>> {
        let several = if let Kind::Several(bulk) = &self.kind { &bulk.items[..] } else { &[] };
        self.item.iter().chain(several)
    }
}

impl<T> Request for Want<T> {
    fn amount(&self) -> f64 {
        if let Kind::Several(bulk) = &self.kind { bulk.most as f64 } else { 1.0 }
    }

    fn is_plain(&self) -> bool {
        matches!(self.kind, Kind::Any)
    }

    fn shape(&self) -> Option<Shape> {
        match &self.kind {
            Kind::Any | Kind::Several(_) => None,
            Kind::Filtered(_) => Some(Shape::default()),
            Kind::Part(kit) => Some(kit.shape.clone()),
        }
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
            std::mem::forget(kind);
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
