//! The table of waits. A wait has a slot from its first poll until it completes or is dropped.

mod purpose;
mod slot;

use std::collections::BTreeSet;
use std::ops::{Index, IndexMut};
use std::task::Waker;

pub(crate) use purpose::Purpose;
use slot::State;
pub(super) use slot::WaitSlot;

use super::ids::ProcessKey;
use crate::data::raise::Site;
use crate::trace::WaitId;
use crate::util::slots::Slots;

#[derive(Default)]
pub(super) struct Waits {
    slots: Slots<WaitSlot>,
    /// By wait, for those that have one.
    wakers: Vec<Option<Waker>>,
    /// Those whose timers do not keep the run going, by owner.
    background: BTreeSet<(Option<ProcessKey>, WaitId)>,
}

/// What a wait leaves for its closer to deal with.
pub(super) struct Closed {
    pub was_due: bool,
    pub is_unusual: bool,
}

impl Waits {
    /// Begins a wait, which is idle.
    #[inline]
    pub fn open(
        &mut self,
        owner: Option<ProcessKey>,
        purpose: Purpose,
        site: Site,
        arrival: u64,
    ) -> WaitId {
        let (wait, slot) = self.slots.claim(move || WaitSlot::closed(site));
        (slot.owner, slot.purpose, slot.site) = (owner, purpose, site);
        (slot.arrival, slot.state) = (arrival, State::Idle);
        wait
    }

    #[inline]
    pub fn close(&mut self, wait: WaitId) -> Closed {
        let slot = self.slots.release(wait);
        let was_due = std::mem::replace(&mut slot.state, State::Closed) == State::Due;
        Closed { was_due, is_unusual: slot.is_unusual() }
    }

    pub fn set_background(&mut self, wait: WaitId, is_background: bool) {
        let slot = &mut self.slots[wait];
        if std::mem::replace(&mut slot.is_background, is_background) != is_background {
            let member = (slot.owner, wait);
            _ = if is_background {
                self.background.insert(member)
            } else {
                self.background.remove(&member)
            };
        }
    }

    /// The owner of each background timer.
    pub fn background(&self) -> impl ExactSizeIterator<Item = Option<ProcessKey>> {
        self.background.iter().map(|&(owner, _)| owner)
    }

    pub fn has_background_timer(&self, process: ProcessKey) -> bool {
        self.background.range((Some(process), 0)..=(Some(process), WaitId::MAX)).next().is_some()
    }

    /// The waits in progress, oldest first.
    pub fn by_age(&self) -> Vec<(WaitId, &WaitSlot)> {
        let mut waits: Vec<_> = self.slots.keys().into_iter().map(|id| (id, &self[id])).collect();
        waits.sort_unstable_by_key(|(_, slot)| slot.arrival);
        waits
    }

    #[inline]
    pub fn waker(&self, wait: WaitId) -> Option<Waker> {
        self[wait].has_waker.then(|| self.wakers[wait as usize].clone())?
    }

    /// The old one is returned, since dropping it may run the model's code.
    pub fn replace_waker(&mut self, wait: WaitId, waker: Option<Waker>) -> Option<Waker> {
        self.slots[wait].has_waker = waker.is_some();
        self.wakers.resize(self.slots.peak(), None);
        std::mem::replace(&mut self.wakers[wait as usize], waker)
    }
}

impl Index<WaitId> for Waits {
    type Output = WaitSlot;

    #[inline]
    fn index(&self, wait: WaitId) -> &WaitSlot {
        &self.slots[wait]
    }
}

impl IndexMut<WaitId> for Waits {
    #[inline]
    fn index_mut(&mut self, wait: WaitId) -> &mut WaitSlot {
        &mut self.slots[wait]
    }
}
