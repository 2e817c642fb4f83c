//! Alarms, and the calendar that rings them.
//!
//! Every wait in progress owns one alarm. A calendar entry counts only while its serial is the
//! alarm's, so cancelling is one store, and no wake-up can be stale.

use std::task::Waker;

use super::Site;
use super::calendar::{Calendar, Entry, Moment};
use super::processes::{Actor, ProcessKey};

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
    pub owner: ProcessKey,
    pub site: Site,
    /// In a vacant slot, the first number is the next vacant slot.
    pub link: Link,
    pub purpose: Purpose,
    pub stage: Stage,
    /// It was last polled with a waker other than its owner's, which is in `Agenda::wakers`.
    pub foreign: bool,
}

/// An alarm that has just rung.
#[derive(Clone, Copy)]
pub(super) struct Rung {
    pub alarm: u32,
    pub time: f64,
    pub owner: ProcessKey,
    pub foreign: bool,
}

/// The low bits of a serial count changes of priority, so that the entry they replace is
/// cancelled while the order of scheduling stays.
const VERSIONS: u64 = 256;
/// Fewer cancelled entries than this are not worth a sweep.
const FEW_CANCELLED: usize = 64;

pub(super) struct Agenda {
    calendar: Calendar,
    pub alarms: Vec<AlarmSlot>,
    wakers: Vec<Option<Waker>>,
    vacant: u32,
    serial: u64,
    cancelled: usize,
}

impl Agenda {
    pub fn new() -> Agenda {
        Agenda {
            calendar: Calendar::new(),
            alarms: Vec::new(),
            wakers: Vec::new(),
            vacant: u32::MAX,
            serial: 0,
            cancelled: 0,
        }
    }

    #[inline(always)]
    fn has_vacancy(&self) -> bool {
        (self.vacant as usize) < self.alarms.len()
    }

    /// Takes a vacant slot. The caller sets its stage.
    #[inline(always)]
    fn occupy(&mut self, owner: ProcessKey, purpose: Purpose, site: Site) -> (u32, &mut AlarmSlot) {
        if !self.has_vacancy() {
            self.add_vacant_slot(site);
        }
        let id = self.vacant;
        let slot = &mut self.alarms[id as usize];
        self.vacant = slot.link.0;
        (slot.owner, slot.purpose, slot.site) = (owner, purpose, site);
        (id, slot)
    }

    #[cold]
    fn add_vacant_slot(&mut self, site: Site) {
        self.vacant = self.alarms.len() as u32;
        self.alarms.push(AlarmSlot {
            serial: 0,
            moment: Moment::default(),
            owner: ProcessKey::NOBODY,
            site,
            link: Link(u32::MAX, 0),
            purpose: Purpose::Hold,
            stage: Stage::Vacant,
            foreign: false,
        });
    }

    #[inline(always)]
    pub fn open(&mut self, owner: ProcessKey, purpose: Purpose, link: Link, site: Site) -> u32 {
        let (id, slot) = self.occupy(owner, purpose, site);
        (slot.stage, slot.link) = (Stage::Idle, link);
        id
    }

    /// `open` and `schedule` in one, for a finite time, unless that would take a call. With none,
    /// this needs no stack frame and is small enough to stand at each `.await`.
    #[inline(always)]
    pub fn try_timer(&mut self, owner: Actor, purpose: Purpose, time: f64, site: Site) -> Option<u32> {
        if self.calendar.has_fresh() || !self.has_vacancy() {
            return None;
        }
        let entry = self.open_due(owner, purpose, time, site);
        self.calendar.set_fresh(entry);
        Some(entry.alarm)
    }

    /// Does what `try_timer` would not.
    pub fn prepare_timer(&mut self, site: Site) {
        self.calendar.file_fresh();
        if !self.has_vacancy() {
            self.add_vacant_slot(site);
        }
    }

    #[inline(always)]
    pub fn open_start(&mut self, owner: Actor, now: f64, site: Site) -> u32 {
        let entry = self.open_due(owner, Purpose::Start, now, site);
        self.calendar.push_now(entry);
        entry.alarm
    }

    #[inline(always)]
    fn open_due(&mut self, owner: Actor, purpose: Purpose, time: f64, site: Site) -> Entry {
        let (serial, moment) = (self.serial + VERSIONS, Moment::at(time));
        let (alarm, slot) = self.occupy(owner.key, purpose, site);
        (slot.serial, slot.moment, slot.stage) = (serial, moment, Stage::Due);
        self.serial = serial;
        Entry { moment, priority: owner.priority, serial, alarm }
    }

    /// Frees an alarm, and says whether it has a waker for `replace_waker` to take out.
    #[inline(always)]
    pub fn close(&mut self, id: u32) -> bool {
        let slot = &mut self.alarms[id as usize];
        let (was_due, foreign) = (slot.stage == Stage::Due, slot.foreign);
        (slot.serial, slot.stage) = (0, Stage::Vacant);
        slot.link.0 = std::mem::replace(&mut self.vacant, id);
        if was_due {
            self.count_cancelled();
        }
        foreign
    }

    /// `close` for the common case: the alarm has rung, and has no waker to return.
    #[inline(always)]
    pub fn close_if_rung(&mut self, id: u32) -> bool {
        let Some(slot) = self.alarms.get_mut(id as usize) else { return false };
        let closes = slot.stage == Stage::Rung && !slot.foreign;
        if closes {
            slot.stage = Stage::Vacant;
            slot.link.0 = std::mem::replace(&mut self.vacant, id);
        }
        closes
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

    #[inline(always)]
    fn entry(&mut self, id: u32, moment: Moment, priority: i32) -> Entry {
        self.serial += VERSIONS;
        let slot = &mut self.alarms[id as usize];
        debug_assert!(slot.stage == Stage::Idle);
        (slot.serial, slot.moment, slot.stage) = (self.serial, moment, Stage::Due);
        Entry { moment, priority, serial: self.serial, alarm: id }
    }

    #[inline(always)]
    pub fn schedule_now(&mut self, id: u32, now: f64, priority: i32) {
        let entry = self.entry(id, Moment::at(now), priority);
        self.calendar.push_now(entry);
    }

    pub fn schedule_any(&mut self, id: u32, moment: Moment, priority: i32) {
        let entry = self.entry(id, moment, priority);
        self.calendar.push_any(entry);
    }

    /// Makes an alarm idle, and says whether it was due.
    #[inline(always)]
    pub fn silence(&mut self, id: u32) -> bool {
        let slot = &mut self.alarms[id as usize];
        let was_due = std::mem::replace(&mut slot.stage, Stage::Idle) == Stage::Due;
        if was_due {
            slot.serial = 0;
            self.count_cancelled();
        }
        was_due
    }

    /// Changes the priority of an alarm, and says whether it was due.
    pub fn reorder(&mut self, id: u32, priority: i32) -> bool {
        let slot = &mut self.alarms[id as usize];
        if slot.stage != Stage::Due {
            return false;
        }
        let (moment, mut serial) = (slot.moment, std::mem::take(&mut slot.serial) + 1);
        self.count_cancelled();
        if serial.is_multiple_of(VERSIONS) {
            // The versions start again, so their old entries must be gone.
            self.sweep();
            serial -= VERSIONS;
        }
        self.alarms[id as usize].serial = serial;
        self.calendar.push_any(Entry { moment, priority, serial, alarm: id });
        true
    }

    /// Sweeps once most entries are cancelled, so that timeouts which never come take no memory.
    #[inline(always)]
    fn count_cancelled(&mut self) {
        self.cancelled += 1;
        if self.cancelled > FEW_CANCELLED {
            self.sweep_if_worthwhile();
        }
    }

    #[inline(never)]
    fn sweep_if_worthwhile(&mut self) {
        if 2 * self.cancelled > self.calendar.len() {
            self.sweep();
        }
    }

    #[cold]
    fn sweep(&mut self) {
        let alarms = &self.alarms;
        self.calendar.retain(|entry| alarms[entry.alarm as usize].serial == entry.serial);
        self.cancelled = 0;
    }

    /// Rings the first alarm that is due by `until`, leaving out those that wait for the run to
    /// settle.
    #[inline(always)]
    pub fn ring_next(&mut self, until: Moment) -> Option<Rung> {
        loop {
            let entry = self.calendar.pop(until)?;
            if let Some(rung) = self.ring(entry, entry.moment.time()) {
                return Some(rung);
            }
        }
    }

    /// Rings the alarm that `first_moment` has just found at [`Moment::SETTLED`].
    pub fn ring_settled(&mut self, now: f64) -> Option<Rung> {
        let entry = self.calendar.pop_settled()?;
        self.ring(entry, now)
    }

    #[inline(always)]
    fn ring(&mut self, entry: Entry, time: f64) -> Option<Rung> {
        let slot = &mut self.alarms[entry.alarm as usize];
        if slot.serial != entry.serial {
            self.cancelled -= 1;
            return None;
        }
        (slot.serial, slot.stage) = (0, Stage::Rung);
        Some(Rung { alarm: entry.alarm, time, owner: slot.owner, foreign: slot.foreign })
    }

    pub fn first_moment(&mut self) -> Option<Moment> {
        let alarms = &self.alarms;
        let (first, dropped) =
            self.calendar.first_moment(|entry| alarms[entry.alarm as usize].serial == entry.serial);
        self.cancelled -= dropped;
        first
    }

    /// Everything that is due, in the order of scheduling.
    pub fn due(&mut self) -> Vec<Entry> {
        self.sweep();
        let mut due = Vec::with_capacity(self.calendar.len());
        self.calendar.retain(|entry| {
            due.push(*entry);
            true
        });
        due.sort_unstable_by_key(|entry| entry.serial);
        due
    }

    /// The alarms that are in use.
    pub fn open_alarms(&self) -> impl Iterator<Item = (u32, &AlarmSlot)> {
        (0..).zip(&self.alarms).filter(|(_, slot)| slot.stage != Stage::Vacant)
    }
}
