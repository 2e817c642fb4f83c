//! Alarms, and the calendar that rings them.
//!
//! Every wait in progress owns one alarm. A calendar entry counts only while its serial is the
//! alarm's, so cancelling is one store, and no wake-up can be stale.

use std::task::Waker;

use super::Site;
use super::calendar::{Calendar, Entry, Moment};
use super::processes::ProcessKey;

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
    pub fn open(&mut self, owner: ProcessKey, purpose: Purpose, site: Site) -> u32 {
        let id = self.vacant;
        let Some(slot) = self.alarms.get_mut(id as usize) else {
            return self.open_new_slot(owner, purpose, site);
        };
        self.vacant = slot.link.0;
        (slot.owner, slot.purpose, slot.site, slot.stage) = (owner, purpose, site, Stage::Idle);
        id
    }

    #[inline(never)]
    fn open_new_slot(&mut self, owner: ProcessKey, purpose: Purpose, site: Site) -> u32 {
        let (moment, link, stage) = (Moment::default(), Link::default(), Stage::Idle);
        let slot =
            AlarmSlot { serial: 0, moment, owner, site, link, purpose, stage, foreign: false };
        self.alarms.push(slot);
        self.alarms.len() as u32 - 1
    }

    /// Frees an alarm. Its waker is returned, since dropping one may run the model's code.
    #[inline(always)]
    pub fn close(&mut self, id: u32) -> Option<Waker> {
        self.silence(id);
        let slot = &mut self.alarms[id as usize];
        slot.stage = Stage::Vacant;
        slot.link.0 = std::mem::replace(&mut self.vacant, id);
        if slot.foreign { self.replace_waker(id, None) } else { None }
    }

    /// `close` for the common case: the alarm has rung, and has no waker to return.
    #[inline(always)]
    pub fn close_if_rung(&mut self, id: u32) -> bool {
        let slot = &mut self.alarms[id as usize];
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

    /// Schedules an idle alarm for a finite time.
    #[inline(always)]
    pub fn schedule(&mut self, id: u32, time: f64, priority: i32) {
        let entry = self.entry(id, Moment::at(time), priority);
        self.calendar.push(entry);
    }

    #[inline]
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
    fn count_cancelled(&mut self) {
        self.cancelled += 1;
        if self.cancelled > FEW_CANCELLED && 2 * self.cancelled > self.calendar.len() {
            self.sweep();
        }
    }

    #[cold]
    fn sweep(&mut self) {
        let alarms = &self.alarms;
        self.calendar.retain(|entry| alarms[entry.alarm as usize].serial == entry.serial);
        self.cancelled = 0;
    }

    /// Rings the first alarm that is due by `until`. Returns it, and the time that it is now.
    #[inline(always)]
    pub fn ring_next(&mut self, now: f64, until: Moment) -> Option<(u32, f64)> {
        loop {
            let (entry, time) = match self.calendar.pop(until) {
                Some(entry) => (entry, entry.moment.time()),
                None => (self.pop_settled(until)?, now),
            };
            let slot = &mut self.alarms[entry.alarm as usize];
            if slot.serial == entry.serial {
                (slot.serial, slot.stage) = (0, Stage::Rung);
                return Some((entry.alarm, time));
            }
            self.cancelled -= 1;
        }
    }

    #[cold]
    fn pop_settled(&mut self, until: Moment) -> Option<Entry> {
        if until != Moment::SETTLED && self.first_moment()? != Moment::SETTLED {
            return None;
        }
        self.calendar.pop_settled()
    }

    pub fn first_moment(&mut self) -> Option<Moment> {
        let (alarms, before) = (&self.alarms, self.calendar.len());
        let first =
            self.calendar.first_moment(|entry| alarms[entry.alarm as usize].serial == entry.serial);
        self.cancelled -= before - self.calendar.len();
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
