//! Sending interrupts, and delivering them to the innermost interruptible scope.
//!
//! A step of a process with interrupts pending delivers the first one. Until none is left, its
//! waits hold back, so that an interrupt wins over a wait that is ready.

use std::rc::Rc;
use std::task::{Context, Waker};

use super::lifecycle::update_interrupted;
use super::waker;
use crate::data::failure::FailureKind;
use crate::data::raise::{Site, fail_at};
use crate::kernel::ids::ProcessKey;
use crate::kernel::mode::Mode;
use crate::kernel::process::{Cause, Extras, Interruption};
use crate::kernel::sim::Sim;
use crate::trace::{Record, WaitId};

/// An interruptible scope, known to its process until it is dropped.
pub(crate) struct Scope {
    sim: Rc<Sim>,
    process: Option<ProcessKey>,
    key: u32,
}

/// Runs `action` on the extras of a process, if it is alive.
#[inline]
fn with_extras<R>(
    sim: &Sim,
    process: Option<ProcessKey>,
    action: impl FnOnce(&mut Extras) -> R,
) -> Option<R> {
    Some(action(sim.scheduler.borrow_mut().processes.alive(process?)?.extras_mut()))
}

#[inline]
fn foreign_waker(sim: &Sim, cx: &Context<'_>) -> Option<Waker> {
    (!sim.running.is_own(cx.waker())).then(|| cx.waker().clone())
}

impl Scope {
    /// For a future that is about to suspend, and is to be woken through `cx`. No interrupt is
    /// delivered during a poll, so one that never suspends needs no scope.
    #[inline(always)]
    pub fn open(sim: Rc<Sim>, cx: &Context<'_>) -> Scope {
        let (process, waker) = (sim.running().key, foreign_waker(&sim, cx));
        let key = with_extras(&sim, process, |extras| {
            extras.scopes_opened += 1;
            extras.scopes_open += 1;
            extras.scopes.insert((-sim.running.scope_depth(), !extras.scopes_opened), waker)
        });
        Scope { sim, process, key: key.unwrap_or(0) }
    }

    /// Marks the code that runs until the guard is dropped as inside a scope.
    #[inline]
    pub fn enter(sim: &Sim) -> impl Sized {
        sim.running.enter_scope()
    }

    /// False if the future that it belongs to has been moved to another process.
    #[inline]
    pub fn is_current(&self) -> bool {
        !self.sim.is(Mode::INACTIVE) && self.sim.running().is(self.process)
    }

    /// The interrupt that this step brings to this scope, if any.
    #[inline]
    pub fn take_interrupt(&self) -> Option<Box<dyn Cause>> {
        if self.sim.running.target_scope() == Some(self.key) { self.deliver() } else { None }
    }

    #[inline(never)]
    fn deliver(&self) -> Option<Box<dyn Cause>> {
        let sim = &*self.sim;
        sim.running.set_target_scope(None);
        let cause = with_extras(sim, self.process, |extras| extras.interrupts.pop_front())??.cause;
        update_interrupted(sim);
        sim.record(|| Record::Interrupted {
            process: sim.running().id,
            by: cause.sender().map(|sender| sim.scheduler.borrow().processes[sender].id()),
            cause: cause.text(),
            sender: cause.sender().map(|sender| sim.name_of(Some(sender))),
            preempted: cause.is_preemption(),
        });
        Some(cause)
    }

    /// Has an interrupt wake `cx`, when it suspends again.
    pub fn suspend(&self, cx: &Context<'_>) {
        let mut waker = foreign_waker(&self.sim, cx);
        with_extras(&self.sim, self.process, |Extras { scopes, .. }| {
            if !scopes.is_ordered(self.key) {
                scopes.step_in(self.key);
            }
            std::mem::swap(&mut scopes[self.key], &mut waker);
        });
    }
}

impl Drop for Scope {
    fn drop(&mut self) {
        let waker = with_extras(&self.sim, self.process, |extras| {
            extras.scopes_open -= 1;
            extras.scopes.remove(self.key)
        });
        drop(waker);
        let running = &self.sim.running;
        if running.target_scope() == Some(self.key) && running.actor().is(self.process) {
            running.set_target_scope(None);
        }
    }
}

/// Keeps interrupts from its process until it is dropped.
pub(crate) struct Shield {
    sim: Rc<Sim>,
    process: Option<ProcessKey>,
}

impl Shield {
    pub fn open(sim: Rc<Sim>) -> Shield {
        let process = sim.running().key;
        with_extras(&sim, process, |extras| extras.shields += 1);
        update_interrupted(&sim);
        Shield { sim, process }
    }

    /// False if the future that it belongs to has been moved to another process.
    pub fn is_current(&self) -> bool {
        !self.sim.is(Mode::INACTIVE) && self.sim.running().is(self.process)
    }
}

impl Drop for Shield {
    fn drop(&mut self) {
        with_extras(&self.sim, self.process, |extras| extras.shields -= 1);
        if let Some(process) = self.process.filter(|_| !self.sim.is_over()) {
            announce_first(&self.sim, process);
        }
    }
}

/// Gives a process a step for its first interrupt, if it has one that can reach it.
fn announce_first(sim: &Sim, key: ProcessKey) {
    let mut scheduler = sim.scheduler.borrow_mut();
    let site =
        scheduler.processes.alive(key).and_then(|process| Some(process.first_interrupt()?.site));
    drop(scheduler);
    if let Some(site) = site {
        waker::wake(sim, key, site);
        if sim.running().key == Some(key) {
            update_interrupted(sim);
        }
    }
}

/// Returns false if the target has finished.
pub(crate) fn send(sim: &Sim, target: ProcessKey, cause: Box<dyn Cause>, site: Site) -> bool {
    let Some(id) = sim.scheduler.borrow_mut().processes.alive(target).map(|process| process.id())
    else {
        return false;
    };
    sim.record(|| Record::Interrupt { target: id, cause: cause.text() });
    let interruption = Interruption { cause, site, step: sim.step_number() };
    sim.scheduler.borrow_mut().processes[target].extras_mut().interrupts.push_back(interruption);
    announce_first(sim, target);
    true
}

/// Picks the scope for the first interrupt of the running process, in the step of `wait`.
pub(in crate::kernel) fn begin_delivery(sim: &Sim, key: ProcessKey, wait: WaitId) {
    let mut scheduler = sim.scheduler.borrow_mut();
    let extras = scheduler.processes[key].extras_mut();
    let Some(scope) = extras.scopes.first() else {
        let unhandled = extras.interrupts.pop_front();
        drop(scheduler);
        return unhandled.map_or((), |unhandled| fail_on(sim, &unhandled, wait));
    };
    let waker = extras.scopes[scope].take();
    drop(scheduler);
    sim.running.set_target_scope(Some(scope));
    if let Some(waker) = waker {
        sim.running.wake_part(waker);
    }
}

/// Follows a step in which the running process suspended with an interrupt still to come.
pub(in crate::kernel) fn end_delivery(sim: &Sim, key: ProcessKey) {
    let mut scheduler = sim.scheduler.borrow_mut();
    let extras = scheduler.processes[key].extras_mut();
    if let Some(unreached) = sim.running.target_scope() {
        // The process keeps that future without awaiting it, so it is not inside that scope.
        extras.scopes.step_out(unreached);
        sim.running.set_target_scope(None);
    }
    drop(scheduler);
    announce_first(sim, key);
}

#[cold]
fn fail_on(sim: &Sim, Interruption { cause, site, .. }: &Interruption, wait: WaitId) -> ! {
    let target = sim.running().key;
    let sender = cause.sender().map(|sender| sim.name_of(Some(sender)));
    let message = format!(
        "{} interrupted {} ({}) at {}:{}, but it was not waiting inside `.interruptible()`",
        sender.as_deref().unwrap_or("a scheduled closure or the host"),
        sim.name_of(target),
        cause.text(),
        site.file(),
        site.line(),
    );
    let line = sim.scheduler.borrow().line_of(target, Some(wait));
    fail_at(line.or(Some(site)), FailureKind::Interrupt, message)
}
