//! Scheduled closures: steps that belong to no process.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use super::agenda::{Link, Purpose};
use super::calendar::{Entry, Moment};
use super::listeners::Listeners;
use super::multimap::Multimap;
use super::processes::ProcessKey;
use super::{Sim, Site};
use crate::trace::Record;
use crate::util::ranked::Ranked;
use crate::util::sort;

/// What a closure is called and what it concerns. As a pattern, each part that is there must match.
#[derive(Clone, Debug, Default)]
pub(crate) struct Label {
    pub name: Option<String>,
    pub subject: Option<u64>,
    pub object: Option<u64>,
}

impl Label {
    pub fn name(&self) -> &str {
        self.name.as_deref().unwrap_or("closure")
    }

    #[inline]
    fn matches(&self, pattern: &Label) -> bool {
        pattern.name.as_ref().is_none_or(|name| name == self.name())
            && pattern.subject.is_none_or(|subject| self.subject == Some(subject))
            && pattern.object.is_none_or(|object| self.object == Some(object))
    }

    /// The indices that it is in, and its key in each.
    fn tags(&self) -> impl Iterator<Item = (usize, u64)> {
        [self.subject.map(|tag| (0, tag)), self.object.map(|tag| (1, tag))].into_iter().flatten()
    }

    pub(super) fn record(&self, wait: u32) -> Record {
        Record::Label {
            wait,
            name: self.name().to_owned(),
            subject: self.subject,
            object: self.object,
        }
    }
}

pub(crate) struct Closure {
    pub sim: Rc<Sim>,
    action: Cell<Option<Box<dyn FnOnce()>>>,
    pub(super) label: RefCell<Label>,
    slot: Cell<u32>,
    alarm: Cell<u32>,
    time: Cell<f64>,
    priority: Cell<i32>,
    /// Whether it ran, once it is no longer pending.
    outcome: Cell<Option<bool>>,
    followers: OnceCell<Rc<Listeners>>,
}

#[derive(Default)]
pub(super) struct Closures {
    pub table: Ranked<Rc<Closure>>,
    /// Their slots by subject and by object, so that a pattern need not read them all.
    tagged: [Multimap; 2],
    /// The label of the closure that runs this step.
    pub running: Option<Label>,
    /// Conditions that have asked about any closure.
    watchers: Option<Rc<Listeners>>,
}

impl Closures {
    pub fn pending(&self) -> Vec<Rc<Closure>> {
        self.table.iter().map(|(_, closure)| closure.clone()).collect()
    }
}

impl Closure {
    #[inline]
    pub fn schedule(
        sim: &Rc<Sim>,
        time: f64,
        action: Box<dyn FnOnce()>,
        site: Site,
    ) -> Rc<Closure> {
        let closure = Rc::new(Closure {
            sim: sim.clone(),
            action: Cell::new(Some(action)),
            label: RefCell::default(),
            slot: Cell::new(0),
            alarm: Cell::new(0),
            time: Cell::new(time),
            priority: Cell::new(0),
            outcome: Cell::new(None),
            followers: OnceCell::new(),
        });
        let slot = sim.closures.borrow_mut().table.insert((0, sim.next_arrival()), closure.clone());
        closure.slot.set(slot);
        closure.alarm.set(sim.open_alarm(
            ProcessKey::NOBODY,
            Purpose::Closure,
            Link(slot, 0),
            site,
        ));
        closure.reschedule(time);
        closure
    }

    pub fn outcome(&self) -> Option<bool> {
        self.outcome.get()
    }

    pub fn time(&self) -> f64 {
        self.time.get()
    }

    pub fn label(&self) -> Label {
        self.label.borrow().clone()
    }

    /// What a wait for this closure is about.
    pub fn link(&self) -> Link {
        Link(self.slot.get(), 0)
    }

    #[inline]
    pub fn followers(&self) -> Rc<Listeners> {
        self.followers.get_or_init(Rc::default).clone()
    }

    pub fn relabel(&self, change: impl FnOnce(&mut Label)) {
        let pending = self.outcome().is_none();
        self.index(false);
        change(&mut self.label.borrow_mut());
        self.sim.closures_changed();
        self.index(true);
        if pending {
            self.sim.record(|| self.label.borrow().record(self.alarm.get()));
        }
    }

    fn index(&self, present: bool) {
        if self.outcome().is_some() {
            return;
        }
        let tagged = &mut self.sim.closures.borrow_mut().tagged;
        for (index, tag) in self.label.borrow().tags() {
            tagged[index].set(tag, self.slot.get().into(), present);
        }
    }

    /// These three say whether the closure was still pending.
    #[inline]
    pub fn reschedule(&self, time: f64) -> bool {
        if self.outcome().is_none() {
            self.time.set(time);
            self.sim.closures_changed();
            self.sim.silence(self.alarm.get());
            if time.is_finite() {
                self.sim.schedule_alarm(self.alarm.get(), Moment::at(time), self.priority.get());
            }
        }
        self.outcome().is_none()
    }

    #[inline]
    pub fn reprioritise(&self, priority: i32) -> bool {
        if self.outcome().is_none() {
            self.priority.set(priority);
            self.sim.closures_changed();
            self.sim.reorder(self.alarm.get(), priority);
        }
        self.outcome().is_none()
    }

    pub fn cancel(&self) -> bool {
        self.outcome().is_none() && self.retire(false).is_some()
    }

    fn retire(&self, ran: bool) -> Option<Box<dyn FnOnce()>> {
        self.index(false);
        self.outcome.set(Some(ran));
        let own = self.sim.closures.borrow_mut().table.remove(self.slot.get());
        drop(own);
        self.sim.close_alarm(self.alarm.get(), ran);
        self.sim.closures_changed();
        if let Some(followers) = self.followers.get() {
            followers.notify(&self.sim);
        }
        self.action.take()
    }
}

impl Sim {
    /// Lets a condition that is being tested know that it depends on the scheduled closures.
    #[inline]
    pub fn track_closures(&self) {
        if self.is(super::mode::TRACKING) {
            self.reads.add(self.closures.borrow_mut().watchers.get_or_insert_default(), None);
        }
    }

    fn closures_changed(&self) {
        if let Some(watchers) = &self.closures.borrow().watchers {
            watchers.notify(self);
        }
    }

    pub(super) fn run_closure(&self, slot: u32) {
        let closure = self.closures.borrow().table[slot].clone();
        self.closures.borrow_mut().running = Some(closure.label());
        if let Some(action) = closure.retire(true) {
            action();
        }
    }

    pub(super) fn running_closure_name(&self) -> Option<String> {
        let closures = self.closures.try_borrow().ok()?;
        let label = closures.running.as_ref().filter(|_| self.running().process_id().is_none())?;
        Some(label.name().to_owned())
    }

    /// The pending closures that match, in the order in which they would run.
    #[inline]
    pub fn closures_matching(&self, pattern: &Label) -> Vec<Rc<Closure>> {
        self.track_closures();
        let closures = self.closures.borrow();
        let mut found = match pattern.tags().next() {
            Some((index, tag)) => {
                let slots = closures.tagged[index].values(tag);
                slots.map(|slot| closures.table[slot as u32].clone()).collect()
            }
            None => closures.pending(),
        };
        found.retain(|closure| closure.label.borrow().matches(pattern));
        let agenda = self.agenda.borrow();
        let entry = |(place, closure): (u32, &Rc<Closure>)| {
            let serial = agenda.alarms[closure.alarm.get() as usize].serial;
            Entry::new(Moment::at(closure.time()), closure.priority.get(), serial, place)
        };
        let order = sort::sorted((0..).zip(&found).map(entry).collect());
        order.iter().map(|entry| found[entry.alarm() as usize].clone()).collect()
    }
}
