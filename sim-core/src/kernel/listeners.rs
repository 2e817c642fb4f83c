//! Alarms that wait to be told of a change, and the tracking of what a condition reads.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use super::alarm::Alarm;
use super::{Sim, mode};
use crate::trace::ThingId;
use crate::util::ranked::Ranked;

/// Alarms in order of arrival. The calendar then orders them by their processes' priorities.
#[derive(Default)]
pub(crate) struct Listeners {
    alarms: RefCell<Ranked<u32>>,
    /// The last test of a condition that read this.
    read_in: Cell<u64>,
}

/// A place among listeners, given up when dropped. It must not outlive its alarm.
pub(crate) struct Listening {
    listeners: Rc<Listeners>,
    ticket: u32,
}

impl Listeners {
    #[inline]
    pub fn add(self: Rc<Self>, alarm: &Alarm, arrival: u64) -> Listening {
        let ticket = self.alarms.borrow_mut().insert((0, arrival), alarm.id());
        Listening { listeners: self, ticket }
    }

    pub(super) fn includes(&self, alarm: u32) -> bool {
        self.alarms.borrow().iter().any(|(_, &listener)| listener == alarm)
    }

    /// Signals every listener, once.
    #[inline(never)]
    pub fn notify(&self, sim: &Sim) {
        let mut alarms = self.alarms.borrow_mut();
        while let Some(first) = alarms.first() {
            alarms.step_out(first);
            sim.signal(alarms[first]);
        }
    }
}

impl Drop for Listening {
    #[inline]
    fn drop(&mut self) {
        self.listeners.alarms.borrow_mut().remove(self.ticket);
    }
}

/// What the condition under test has read.
#[derive(Default)]
pub(super) struct Reads {
    tests: Cell<u64>,
    sources: RefCell<Vec<(Rc<Listeners>, Option<ThingId>)>>,
}

impl Reads {
    #[inline]
    pub fn add(&self, listeners: &Rc<Listeners>, thing: Option<ThingId>) {
        if listeners.read_in.replace(self.tests.get()) != self.tests.get() {
            self.sources.borrow_mut().push((listeners.clone(), thing));
        }
    }
}

impl Sim {
    /// Tests a condition, and notes what it reads for [`Sim::listen_to_reads`].
    pub fn test_condition(&self, condition: impl FnOnce() -> bool) -> bool {
        self.reads.tests.set(self.reads.tests.get() + 1);
        self.reads.sources.borrow_mut().clear();
        self.switch(mode::TRACKING, true);
        let holds = self.observe("the condition of a `when`", condition);
        self.switch(mode::TRACKING, false);
        holds
    }

    /// Has `alarm` signalled when anything changes that the last condition read.
    #[inline]
    pub fn listen_to_reads(&self, alarm: &Alarm, arrival: u64, places: &mut Vec<Listening>) {
        let mut sources = self.reads.sources.borrow_mut();
        if self.is_noting() {
            self.note_reads(alarm.id(), sources.iter().filter_map(|source| source.1).collect());
        }
        places.clear();
        places.extend(sources.drain(..).map(|(listeners, _)| listeners.add(alarm, arrival)));
    }
}
