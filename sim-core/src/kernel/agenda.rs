//! Alarms, and the calendar that rings them.
//!
//! Every wait in progress owns one alarm, or else a nap. A calendar entry counts only while its
//! serial is theirs, so cancelling is one store, and no wake-up can be stale.

use std::cell::RefCell;
use std::task::Waker;

use super::Site;
use super::calendar::{Calendar, Entry, Moment};
use super::nap::{NAP, Nap};
use super::processes::{ProcessKey, Processes};
use crate::util::sort;

/// What an alarm is for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Purpose {
    Start,
    Wake,
    Hold,
    Patience,
    EndOfInstant,
    Settled,
    Finish,
    Condition,
    Acquire,
    Get,
    Put,
    Signal,
    Closure,
    Follow,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stage {
    Vacant,
    Idle,
    Due,
    Rung,
}

/// What a wait is about. In a line: the thing's slot and the waiter's ticket. For a process: its
/// key. For a closure: its slot.
#[derive(Clone, Copy, Default)]
pub(crate) struct Link(pub u32, pub u32);

pub(super) struct AlarmSlot {
    /// That of its entry while it is due, and otherwise 0.
    pub serial: u64,
    pub moment: Moment,
    /// Orders a process's waits. Ids would not do: naps take none, so a trace changes them.
    pub opened: u64,
    pub owner: ProcessKey,
    pub site: Site,
    /// In a vacant slot, the first number is the next vacant slot.
    pub link: Link,
    pub purpose: Purpose,
    pub stage: Stage,
    /// It was last polled with a waker other than its owner's, which is in `Agenda::wakers`.
    pub foreign: bool,
}

impl AlarmSlot {
    /// Whether it is a timer that has rung, and so is no longer waited for. Reports must leave it
    /// out, since a nap would have left no trace.
    pub fn is_spent(&self) -> bool {
        use Purpose::{EndOfInstant, Hold, Patience, Settled};
        self.stage == Stage::Rung
            && matches!(self.purpose, Hold | Patience | EndOfInstant | Settled)
    }
}

/// Where naps are. It is borrowed only to look for cancelled entries.
type Table = RefCell<Processes>;

/// The low bits of a serial count changes of priority, so that the entry they replace is
/// cancelled while the order of scheduling stays.
pub(super) const VERSIONS: u64 = 256;
/// Fewer cancelled entries than this are not worth a sweep.
const FEW_CANCELLED: usize = 64;

pub(super) struct Agenda {
    pub calendar: Calendar,
    pub alarms: Vec<AlarmSlot>,
    wakers: Vec<Option<Waker>>,
    vacant: u32,
    cancelled: usize,
}

impl Agenda {
    pub fn new() -> Agenda {
        Agenda {
            calendar: Calendar::new(),
            alarms: Vec::new(),
            wakers: Vec::new(),
            vacant: u32::MAX,
            cancelled: 0,
        }
    }

    #[inline(always)]
    pub fn has_vacancy(&self) -> bool {
        (self.vacant as usize) < self.alarms.len()
    }

    #[cold]
    fn add_vacant_slot(&mut self, site: Site) {
        self.vacant = self.alarms.len() as u32;
        self.alarms.push(AlarmSlot {
            serial: 0,
            moment: Moment::default(),
            opened: 0,
            owner: ProcessKey::NOBODY,
            site,
            link: Link(u32::MAX, 0),
            purpose: Purpose::Hold,
            stage: Stage::Vacant,
            foreign: false,
        });
    }

    #[inline(always)]
    pub fn open(
        &mut self,
        owner: ProcessKey,
        purpose: Purpose,
        link: Link,
        site: Site,
        serial: u64,
    ) -> u32 {
        if !self.has_vacancy() {
            self.add_vacant_slot(site);
        }
        let id = self.vacant;
        let slot = &mut self.alarms[id as usize];
        self.vacant = slot.link.0;
        (slot.owner, slot.purpose, slot.site) = (owner, purpose, site);
        (slot.stage, slot.link, slot.opened) = (Stage::Idle, link, serial);
        id
    }

    /// Frees an alarm, and says whether it has a waker for `replace_waker` to take out.
    #[inline(always)]
    pub fn close(&mut self, id: u32, table: &Table) -> bool {
        let slot = &mut self.alarms[id as usize];
        let (was_due, foreign) = (slot.stage == Stage::Due, slot.foreign);
        (slot.serial, slot.stage) = (0, Stage::Vacant);
        slot.link.0 = std::mem::replace(&mut self.vacant, id);
        if was_due {
            self.count_cancelled(table);
        }
        foreign
    }

    /// `close` for an alarm that has rung and has no waker.
    #[inline(always)]
    pub fn close_rung(&mut self, id: u32) {
        let slot = &mut self.alarms[id as usize];
        slot.stage = Stage::Vacant;
        slot.link.0 = std::mem::replace(&mut self.vacant, id);
    }

    pub fn waker(&self, id: u32) -> Option<Waker> {
        self.wakers.get(id as usize)?.clone()
    }

    /// The old one is returned, since dropping it may run the model's code.
    #[cold]
    pub fn replace_waker(&mut self, id: u32, waker: Option<Waker>) -> Option<Waker> {
        self.alarms[id as usize].foreign = waker.is_some();
        self.wakers.resize(self.alarms.len(), None);
        std::mem::replace(&mut self.wakers[id as usize], waker)
    }

    /// Makes an idle alarm due. The caller puts the entry on the calendar.
    #[inline(always)]
    pub fn entry(&mut self, id: u32, moment: Moment, priority: i32, serial: u64) -> Entry {
        let slot = &mut self.alarms[id as usize];
        debug_assert!(slot.stage == Stage::Idle);
        (slot.serial, slot.moment, slot.stage) = (serial, moment, Stage::Due);
        Entry::new(moment, priority, serial, id)
    }

    /// Gives an idle alarm the place on the calendar of a nap that is gone.
    pub fn take_over(&mut self, id: u32, nap: Nap, priority: i32, table: &Table) {
        self.entry(id, nap.moment, priority, nap.serial);
        self.reorder(id, priority, table);
    }

    /// Makes an alarm idle, and says whether it was due.
    #[inline(always)]
    pub fn silence(&mut self, id: u32, table: &Table) -> bool {
        let slot = &mut self.alarms[id as usize];
        let was_due = std::mem::replace(&mut slot.stage, Stage::Idle) == Stage::Due;
        if was_due {
            slot.serial = 0;
            self.count_cancelled(table);
        }
        was_due
    }

    /// Changes the priority of an alarm, and says whether it was due.
    pub fn reorder(&mut self, id: u32, priority: i32, table: &Table) -> bool {
        let slot = &mut self.alarms[id as usize];
        if slot.stage != Stage::Due {
            return false;
        }
        let (moment, mut serial) = (slot.moment, std::mem::take(&mut slot.serial) + 1);
        self.count_cancelled(table);
        if serial.is_multiple_of(VERSIONS) {
            // The versions start again, so their old entries must be gone.
            self.sweep(table);
            serial -= VERSIONS;
        }
        self.alarms[id as usize].serial = serial;
        self.calendar.push_any(Entry::new(moment, priority, serial, id));
        true
    }

    /// Sweeps once most entries are cancelled, so that timeouts which never come take no memory.
    #[inline(always)]
    pub fn count_cancelled(&mut self, table: &Table) {
        self.cancelled += 1;
        if self.cancelled > FEW_CANCELLED {
            self.sweep_if_worthwhile(table);
        }
    }

    #[inline(never)]
    fn sweep_if_worthwhile(&mut self, table: &Table) {
        if 2 * self.cancelled > self.calendar.len() {
            self.sweep(table);
        }
    }

    #[cold]
    fn sweep(&mut self, table: &Table) {
        let (alarms, processes) = (&self.alarms, table.borrow());
        self.calendar.retain(|entry| is_live(entry, alarms, &processes));
        self.cancelled = 0;
    }

    /// Rings the alarm of an entry that has been taken off the calendar, unless that is cancelled.
    #[inline(always)]
    pub fn ring(&mut self, entry: Entry) -> Option<&AlarmSlot> {
        let slot = &mut self.alarms[entry.alarm() as usize];
        if slot.serial != entry.serial {
            self.cancelled -= 1;
            return None;
        }
        (slot.serial, slot.stage) = (0, Stage::Rung);
        Some(slot)
    }

    /// Rings an idle alarm.
    pub fn ring_now(&mut self, id: u32) {
        self.alarms[id as usize].stage = Stage::Rung;
    }

    /// Notes that the entry of a cancelled nap has been taken off the calendar.
    #[inline(always)]
    pub fn skip_cancelled(&mut self) {
        self.cancelled -= 1;
    }

    pub fn first_moment(&mut self, table: &Table) -> Option<Moment> {
        let (alarms, processes) = (&self.alarms, table.borrow());
        let (first, dropped) =
            self.calendar.first_moment(|entry| is_live(entry, alarms, &processes));
        self.cancelled -= dropped;
        first
    }

    /// Everything that is due, in the order of scheduling.
    pub fn due(&mut self, table: &Table) -> Vec<Entry> {
        self.sweep(table);
        let mut due = Vec::with_capacity(self.calendar.len());
        self.calendar.retain(|entry| {
            due.push(*entry);
            true
        });
        sort::by_number(&mut due, |entry| entry.serial);
        due
    }

    /// The alarms that are in use, oldest first.
    pub fn alarms_by_age(&self) -> Vec<(u32, &AlarmSlot)> {
        let mut alarms: Vec<_> = self.open_alarms().collect();
        sort::by_number(&mut alarms, |(_, slot)| slot.opened);
        alarms
    }

    /// The alarms that are in use.
    pub fn open_alarms(&self) -> impl Iterator<Item = (u32, &AlarmSlot)> {
        (0..).zip(&self.alarms).filter(|(_, slot)| slot.stage != Stage::Vacant)
    }
}

#[inline]
fn is_live(entry: &Entry, alarms: &[AlarmSlot], processes: &Processes) -> bool {
    let index = (entry.alarm() & !NAP) as usize;
    let is_nap = entry.alarm() & NAP != 0;
    entry.serial == if is_nap { processes.slots[index].nap.serial } else { alarms[index].serial }
}
