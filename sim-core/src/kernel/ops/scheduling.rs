//! Scheduling closures, and changing, cancelling and running them.

use std::rc::Rc;

use super::wait;
use crate::data::raise::Site;
use crate::kernel::calendar::Moment;
use crate::kernel::closures::{Closure, Label};
use crate::kernel::ids::ClosureKey;
use crate::kernel::listeners::Listeners;
use crate::kernel::mode::Mode;
use crate::kernel::scheduler::Due;
use crate::kernel::sim::Sim;
use crate::kernel::waits::Purpose;

/// A counted handle to a scheduled closure, pending or not.
#[derive(Clone)]
pub(crate) struct ClosureRc {
    sim: Rc<Sim>,
    closure: Rc<Closure>,
}

/// Notes a thing for [`things_due`] to give at `time`.
pub(crate) fn note_thing_due<T: 'static>(sim: &Sim, time: f64, thing: &Rc<T>) {
    sim.things.borrow_mut().add_due(time, Rc::<T>::downgrade(thing));
}

/// The things that are due by `time`, each once, so that one step can change them all.
pub(crate) fn things_due<T: 'static>(sim: &Sim, time: f64) -> Vec<Rc<T>> {
    let due = sim.things.borrow_mut().take_due(time);
    due.iter().filter_map(|thing| thing.upgrade()?.downcast().ok()).collect()
}

impl ClosureRc {
    pub fn schedule(sim: &Rc<Sim>, time: f64, action: Box<dyn FnOnce()>, site: Site) -> ClosureRc {
        let closure = sim.closures.borrow_mut().insert(action);
        closure.wait.set(wait::open(sim, None, Purpose::Closure(closure.key), None, site).id);
        let handle = ClosureRc { sim: sim.clone(), closure };
        handle.reschedule(time);
        handle
    }

    /// Schedules a closure of the engine's own, ahead of all other steps at `due`. It does not
    /// keep the run going.
    pub fn schedule_background(
        sim: &Rc<Sim>,
        due: Moment,
        name: String,
        action: Box<dyn FnOnce()>,
        site: Site,
    ) -> ClosureRc {
        let handle = ClosureRc::schedule(sim, f64::INFINITY, action, site);
        handle.relabel(|label| label.name = Some(name));
        handle.closure.is_background.set(true);
        let wait = handle.closure.wait.get();
        wait::schedule(sim, wait, Due::at(due, i32::MIN));
        sim.scheduler.borrow_mut().waits.set_background(wait, true);
        handle
    }

    /// The pending closures that match, in the order in which they would run.
    pub fn matching(sim: &Rc<Sim>, pattern: &Label) -> Vec<ClosureRc> {
        track(sim);
        let (mut found, waits) =
            (sim.closures.borrow().matching(pattern), &sim.scheduler.borrow().waits);
        found.retain(|closure| !closure.is_background.get());
        found.sort_by_key(|closure| {
            (
                Moment::at(closure.time.get()),
                closure.priority.get(),
                waits[closure.wait.get()].tie_order(),
            )
        });
        found.into_iter().map(|closure| ClosureRc { sim: sim.clone(), closure }).collect()
    }

    pub fn sim(&self) -> &Rc<Sim> {
        &self.sim
    }

    /// Lets a condition that is being tested know that it depends on the scheduled closures.
    pub fn track(&self) {
        track(&self.sim);
    }

    /// Whether it ran, once it is no longer pending.
    pub fn outcome(&self) -> Option<bool> {
        self.closure.outcome()
    }

    fn is_pending(&self) -> bool {
        self.outcome().is_none()
    }

    pub fn time(&self) -> f64 {
        self.closure.time.get()
    }

    pub fn label(&self) -> Label {
        self.closure.label()
    }

    /// The purpose of a wait for it, and the listeners that such a wait joins.
    pub fn followers(&self) -> (Purpose, Rc<Listeners>) {
        (Purpose::Follow(self.closure.key), self.closure.followers.get_or_init(Rc::default).clone())
    }

    pub fn relabel(&self, change: impl FnOnce(&mut Label)) {
        self.sim.closures.borrow_mut().relabel(&self.closure, change);
        announce_change(&self.sim);
        if self.is_pending() {
            self.sim.record(|| self.label().record(self.closure.wait.get()));
        }
    }

    /// These three say whether the closure was still pending.
    pub fn reschedule(&self, time: f64) -> bool {
        let ClosureRc { sim, closure } = self;
        if self.is_pending() {
            let time = sim.due_time(time);
            closure.time.set(time);
            announce_change(sim);
            wait::unschedule(sim, closure.wait.get());
            if time.is_finite() {
                wait::schedule(
                    sim,
                    closure.wait.get(),
                    Due::at(Moment::at(time), closure.priority.get()),
                );
            }
        }
        self.is_pending()
    }

    pub fn reprioritise(&self, priority: i32) -> bool {
        if self.is_pending() {
            self.closure.priority.set(priority);
            announce_change(&self.sim);
            wait::reorder(&self.sim, self.closure.wait.get(), priority);
        }
        self.is_pending()
    }

    pub fn cancel(&self) -> bool {
        cancel(&self.sim, &self.closure)
    }
}

pub(super) fn cancel(sim: &Sim, closure: &Closure) -> bool {
    closure.outcome().is_none() && end(sim, closure, false).is_some()
}

/// The step of a closure.
pub(in crate::kernel) fn run(sim: &Sim, key: ClosureKey) {
    let closure = sim.closures.borrow()[key].clone();
    sim.closures.borrow_mut().set_running(Some(closure.label()));
    if let Some(action) = end(sim, &closure, true) {
        action();
    }
}

fn end(sim: &Sim, closure: &Closure, runs: bool) -> Option<Box<dyn FnOnce()>> {
    let action = sim.closures.borrow_mut().remove(closure, runs);
    wait::close(sim, closure.wait.get(), runs);
    announce_change(sim);
    if let Some(followers) = closure.followers.get() {
        wait::notify(sim, followers);
    }
    action
}

fn track(sim: &Sim) {
    if sim.is(Mode::TRACKING) {
        sim.reads.borrow_mut().add(sim.closures.borrow_mut().watch(), None);
    }
}

fn announce_change(sim: &Sim) {
    let watchers = sim.closures.borrow().watchers();
    if let Some(watchers) = watchers {
        wait::notify(sim, &watchers);
    }
}
