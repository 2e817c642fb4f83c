//! Naps: timers that have no alarm.
//!
//! Most steps begin when a process's only timer rings, and end by setting another. So in a plain
//! run each process can keep one timer, or its start, in its own slot. Whatever is unusual first
//! *promotes* that nap to an alarm, which changes nothing that the model can see.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::panic::Location;

use super::agenda::{Link, Purpose};
use super::calendar::{Entry, Moment};
use super::processes::{NO_ALARM, ProcessSlot};
use super::{Sim, Site};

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
        Entry { moment: self.moment, priority, serial: self.serial, alarm: NAP | index }
    }
}

/// Two values that no serial has.
const AWAKE: u64 = 0;
const FILED: u64 = 1;

pub(super) struct Naps {
    /// The serial of a nap that the running process has just begun. That is *filed*, in its slot
    /// and on the calendar, only if another step comes first.
    running: Cell<u64>,
    moment: Cell<Moment>,
    site: Cell<Site>,
    /// The serial of the last one that rang.
    rung: Cell<u64>,
    /// By serial, the alarms of those whose waits have yet to learn that they were promoted.
    promoted: RefCell<BTreeMap<u64, u32>>,
}

impl Naps {
    pub fn new() -> Naps {
        Naps {
            running: Cell::new(AWAKE),
            moment: Cell::new(Nap::NONE.moment),
            site: Cell::new(Nap::NONE.site),
            rung: Cell::new(FILED),
            promoted: RefCell::default(),
        }
    }

    /// Whether the running process has none.
    #[inline(always)]
    pub fn is_awake(&self) -> bool {
        self.running.get() == AWAKE
    }

    #[inline(always)]
    pub fn begin(&self, nap: Nap) {
        self.running.set(nap.serial);
        self.moment.set(nap.moment);
        self.site.set(nap.site);
    }

    /// When the nap ends that the running process has begun, unless that is filed.
    #[inline(always)]
    pub fn unfiled(&self) -> Option<Moment> {
        (self.running.get() > FILED).then(|| self.moment.get())
    }

    /// Moves that nap to the process's slot. The caller must put it on the calendar.
    #[inline(always)]
    pub fn file(&self, slot: &mut ProcessSlot, index: u32) -> Entry {
        let serial = self.running.replace(FILED);
        slot.nap = Nap { serial, moment: self.moment.get(), site: self.site.get() };
        slot.nap.entry(index, slot.priority)
    }

    #[inline(always)]
    pub fn ring_unfiled(&self) {
        self.rung.set(self.running.replace(AWAKE));
    }

    #[inline(always)]
    pub fn ring(&self, slot: &mut ProcessSlot) {
        self.rung.set(std::mem::take(&mut slot.nap.serial));
    }

    #[inline(always)]
    pub fn has_just_rung(&self, serial: u64) -> bool {
        self.rung.get() == serial
    }

    /// To be called before a process is polled.
    #[inline(always)]
    pub fn resume(&self, slot: &ProcessSlot) {
        self.running.set(if slot.nap.serial == 0 { AWAKE } else { FILED });
    }

    /// The alarm to which a nap was promoted. It is told once.
    pub fn take_promoted(&self, serial: u64) -> Option<u32> {
        self.promoted.borrow_mut().remove(&serial)
    }
}

impl Sim {
    /// Schedules the start of a process that has just been given its slot.
    #[inline(always)]
    pub(super) fn start_by_nap(&self, slot: &mut ProcessSlot, index: u32, site: Site) {
        let nap = Nap { serial: self.next_serial(), moment: Moment::at(self.now()), site };
        (slot.poke, slot.nap) = (STARTING, nap);
        self.agenda.borrow_mut().calendar.push_now(nap.entry(index, slot.priority));
    }

    /// Whether a nap of the process in this slot has neither rung nor been promoted.
    pub(super) fn is_napping(&self, index: u32, serial: u64) -> bool {
        self.naps.running.get() == serial
            || self.processes.borrow().slots[index as usize].nap.serial == serial
    }

    /// Returns false if it has rung or been promoted.
    #[inline]
    pub(super) fn cancel_nap(&self, index: u32, serial: u64) -> bool {
        if self.naps.running.get() == serial {
            self.naps.running.set(AWAKE);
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
        if self.running().key.slot() == index {
            self.naps.running.set(AWAKE);
        }
    }

    /// Files the nap of the running process, if it has begun one.
    pub(super) fn file_nap(&self) {
        let key = self.running().key;
        if self.naps.unfiled().is_some()
            && let Some(slot) = self.processes.borrow_mut().get_mut(key)
        {
            self.agenda.borrow_mut().calendar.push_any(self.naps.file(slot, key.slot()));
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
            self.naps.promoted.borrow_mut().insert(nap.serial, id);
        }
        id
    }
}
