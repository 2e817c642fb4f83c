//! Waits that are to be told of a change, and what a condition has read.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use crate::trace::{ThingId, WaitId};
use crate::util::ranked::Ranked;

/// Waits in order of arrival. The calendar then orders them by their processes' priorities.
#[derive(Default)]
pub(crate) struct Listeners {
    waits: RefCell<Ranked<WaitId>>,
    /// The last test of a condition that read this.
    read_in: Cell<u64>,
}

/// A place among listeners, given up when dropped. It must not outlive its wait.
pub(crate) struct Listening {
    listeners: Rc<Listeners>,
    key: u32,
}

impl Listeners {
    pub(super) fn add(self: Rc<Self>, wait: WaitId, arrival: u64) -> Listening {
        let key = self.waits.borrow_mut().insert((0, arrival), wait);
        Listening { listeners: self, key }
    }

    pub(super) fn any(&self, test: impl Fn(WaitId) -> bool) -> bool {
        let waits = self.waits.borrow();
        waits.keys().into_iter().any(|key| test(waits[key]))
    }

    /// The first wait that has not been told. Each is given out once.
    pub(super) fn next(&self) -> Option<WaitId> {
        let mut waits = self.waits.borrow_mut();
        let first = waits.first()?;
        waits.step_out(first);
        Some(waits[first])
    }
}

impl Drop for Listening {
    fn drop(&mut self) {
        self.listeners.waits.borrow_mut().remove(self.key);
    }
}

/// What the condition under test has read.
#[derive(Default)]
pub(super) struct Reads {
    tests: u64,
    sources: Vec<(Rc<Listeners>, Option<ThingId>)>,
}

impl Reads {
    pub fn begin_test(&mut self) {
        self.tests += 1;
        self.sources.clear();
    }

    pub fn add(&mut self, listeners: &Rc<Listeners>, thing: Option<ThingId>) {
        if listeners.read_in.replace(self.tests) != self.tests {
            self.sources.push((listeners.clone(), thing));
        }
    }

    pub fn is_empty(&self) -> bool {
        self.sources.is_empty()
    }

    pub fn things(&self) -> Vec<ThingId> {
        self.sources.iter().filter_map(|&(_, thing)| thing).collect()
    }

    pub fn drain(&mut self) -> impl Iterator<Item = Rc<Listeners>> {
        self.sources.drain(..).map(|(listeners, _)| listeners)
    }
}
