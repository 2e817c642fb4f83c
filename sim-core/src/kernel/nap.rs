//! Naps: timers that have no alarm.
//!
//! Most steps begin when a process's only timer rings, and end by setting another. So in a plain
//! run each process can keep one timer, or its start, in its own slot. Whatever is unusual first
//! *promotes* that nap to an alarm, which changes nothing that the model can see.

use std::panic::Location;

use super::agenda::{Link, Purpose};
use super::calendar::{Entry, Moment};
use super::processes::{NO_ALARM, ProcessSlot};
use super::{Sim, Site, lane, mode};

/// Set in the `alarm` of a calendar entry that is a nap. The other bits are its process's slot.
pub(super) const NAP: u32 = 1 << 31;
/// The poke of a process whose start is a nap.
pub(super) const STARTING: u32 = NO_ALARM - 1;

#[derive(Clone, Copy)]
pub(super) struct Nap {
    /// That of its entry, or 0 if it is over.
    pub serial: u64,
    pub moment: Moment,
    pub site: Site,
}

impl Nap {
    pub const NONE: Nap = Nap { serial: 0, moment: Moment::SETTLED, site: Location::caller() };

    #[inline(always)]
    fn entry(&self, index: u32, priority: i32) -> Entry {
        Entry::new(self.moment, priority, self.serial, NAP + index)
    }
}

impl ProcessSlot {
    /// Takes the nap that the running process has begun. The caller must put it on the calendar.
    #[inline(always)]
    pub fn file_nap(&mut self, index: u32) -> Entry {
        self.nap = lane::take_unfiled();
        self.nap.entry(index, self.priority)
    }
}

impl Sim {
    /// To be called when the mode, the waker or the running process's nap has changed.
    #[inline]
    pub(super) fn update_lane(&self) {
        if self.may_nap() {
            lane::open(self.own_waker.get());
        } else if !self.is(mode::INACTIVE) {
            lane::close();
        }
    }

    /// The alarm to which a nap was promoted. It is told once.
    #[inline(never)]
    pub(super) fn take_promoted(&self, serial: u64) -> Option<u32> {
        self.promoted.borrow_mut().take(serial).map(|alarm| alarm as u32)
    }

    /// Schedules the start of a process that has just been given its slot.
    #[inline(always)]
    pub(super) fn start_by_nap(&self, slot: &mut ProcessSlot, index: u32, site: Site) {
        let nap = Nap { serial: lane::next_serial(), moment: Moment::at(self.now()), site };
        (slot.poke, slot.nap) = (STARTING, nap);
        self.agenda.borrow_mut().calendar.push_now(nap.entry(index, slot.priority));
    }

    /// Whether a nap of the process in this slot has neither rung nor been promoted.
    pub(super) fn is_napping(&self, index: u32, serial: u64) -> bool {
        lane::is_unfiled(serial)
            || self.processes.borrow().slots[index as usize].nap.serial == serial
    }

    /// Returns false if it has rung or been promoted.
    #[inline]
    pub(super) fn cancel_nap(&self, index: u32, serial: u64) -> bool {
        if lane::is_unfiled(serial) {
            lane::wake();
            self.update_lane();
            return true;
        }
        let mut processes = self.processes.borrow_mut();
        let slot = &mut processes.slots[index as usize];
        if slot.nap.serial != serial {
            return false;
        }
        self.clear_nap(slot, index);
        drop(processes);
        self.agenda.borrow_mut().count_cancelled(&self.processes);
        true
    }

    #[inline(always)]
    fn clear_nap(&self, slot: &mut ProcessSlot, index: u32) {
        slot.nap.serial = 0;
        if self.running().key.slot() == index && !self.is(mode::INACTIVE) {
            lane::wake();
            self.update_lane();
        }
    }

    /// Files the nap of the running process, if it has begun one.
    pub(super) fn file_nap(&self) {
        let key = self.running().key;
        if lane::unfiled().is_some()
            && !self.is(mode::INACTIVE)
            && let Some(slot) = self.processes.borrow_mut().get_mut(key)
        {
            self.agenda.borrow_mut().calendar.push_any(slot.file_nap(key.slot()));
        }
    }

    /// Gives the nap of the process in this slot an alarm, if it has one.
    pub(super) fn promote_nap(&self, index: u32) {
        self.file_nap();
        let processes = self.processes.borrow();
        let ProcessSlot { nap, priority, .. } = processes.slots[index as usize];
        drop(processes);
        if nap.serial != 0 {
            let id = self.swap_nap_for_alarm(index);
            self.agenda.borrow_mut().take_over(id, nap, priority, &self.processes);
        }
    }

    /// The same for a nap whose entry has been taken off the calendar.
    pub(super) fn promote_rung_nap(&self, index: u32) -> u32 {
        let id = self.swap_nap_for_alarm(index);
        self.agenda.borrow_mut().ring_now(id);
        id
    }

    fn swap_nap_for_alarm(&self, index: u32) -> u32 {
        let mut processes = self.processes.borrow_mut();
        let slot = &mut processes.slots[index as usize];
        let (nap, owner, is_start) = (slot.nap, slot.key(index), slot.poke == STARTING);
        self.clear_nap(slot, index);
        drop(processes);
        let purpose = if is_start { Purpose::Start } else { Purpose::Hold };
        let id = self.open_alarm(owner, purpose, Link::default(), nap.site);
        self.agenda.borrow_mut().alarms[id as usize].opened = nap.serial;
        if is_start {
            self.processes.borrow_mut().slot(owner).poke = id;
        } else {
            self.promoted.borrow_mut().set(nap.serial, id.into(), true);
        }
        id
    }
}
