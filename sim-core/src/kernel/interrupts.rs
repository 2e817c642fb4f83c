//! Sending interrupts, and delivering them to the innermost interruptible scope.
//!
//! A step of a process with interrupts pending delivers the first one. Until none is left, its
//! waits hold back, so that an interrupt wins over a wait that is ready.

use std::any::Any;
use std::cell::Cell;
use std::rc::Rc;
use std::task::Context;

use super::lifecycle::Lease;
use super::processes::ProcessKey;
use super::{Sim, Site, fail_at, mode};
use crate::data::failure::FailureKind;
use crate::trace::Record;

/// An interrupt on its way.
pub(crate) struct Notice {
    pub cause: Box<dyn Any>,
    /// Puts the cause into words.
    pub describe: fn(&dyn Any) -> String,
    pub sender: Option<Lease>,
    pub preempts: bool,
    pub site: Site,
    pub step: u64,
}

impl Notice {
    pub fn text(&self) -> String {
        (self.describe)(&*self.cause)
    }
}

#[derive(Default)]
pub(super) struct Delivery {
    /// The scope that this step delivers to, until it has.
    scope: Cell<Option<u32>>,
    /// How many scopes the code that is running is inside.
    depth: Cell<i32>,
}

/// An interruptible scope, known to its process until it is dropped.
pub(crate) struct Scope {
    sim: Rc<Sim>,
    process: ProcessKey,
    ticket: u32,
}

impl Scope {
    #[inline]
    pub fn open(sim: &Rc<Sim>) -> Scope {
        let process = sim.running().key;
        let rank = (-sim.delivery.depth.get(), !sim.next_arrival());
        let mut processes = sim.processes.borrow_mut();
        let slot = processes.alive(process);
        let ticket = slot.map_or(0, |slot| slot.extras().scopes.insert(rank, None));
        Scope { sim: sim.clone(), process, ticket }
    }

    /// False if the future that it belongs to has been moved to another process.
    pub fn is_current(&self) -> bool {
        !self.sim.is(mode::INACTIVE) && self.sim.running().key == self.process
    }

    /// The interrupt that this step brings to this scope, if any.
    #[inline]
    pub fn take_notice(&self) -> Option<Notice> {
        let sim = &*self.sim;
        if sim.delivery.scope.get() != Some(self.ticket) {
            return None;
        }
        sim.delivery.scope.set(None);
        let notice =
            sim.processes.borrow_mut().slot(self.process).extras().interrupts.pop_front()?;
        sim.update_gate();
        sim.record(|| Record::Interrupted {
            process: sim.running().id,
            by: notice.sender.as_ref().map(|sender| sender.actor().id),
            cause: notice.text(),
            sender: notice.sender.as_ref().map(Lease::name),
            preempted: notice.preempts,
        });
        Some(notice)
    }

    /// Polls what is inside the scope.
    #[inline]
    pub fn inside<R>(&self, poll: impl FnOnce() -> R) -> R {
        let depth = &self.sim.delivery.depth;
        let outside = depth.replace(depth.get() + 1);
        let result = poll();
        depth.set(outside);
        result
    }

    /// Has an interrupt wake `cx`.
    #[inline]
    pub fn suspend(&self, cx: &Context<'_>) {
        let waker = (!self.sim.is_own(cx.waker())).then(|| cx.waker().clone());
        let mut processes = self.sim.processes.borrow_mut();
        let Some(slot) = processes.alive(self.process) else { return };
        let scopes = &mut slot.extras().scopes;
        if !scopes.is_ordered(self.ticket) {
            scopes.step_in(self.ticket);
        }
        let replaced = std::mem::replace(&mut scopes[self.ticket], waker);
        drop(processes);
        drop(replaced);
    }
}

impl Drop for Scope {
    #[inline]
    fn drop(&mut self) {
        let mut processes = self.sim.processes.borrow_mut();
        let waker =
            processes.alive(self.process).map(|slot| slot.extras().scopes.remove(self.ticket));
        drop(processes);
        drop(waker);
        let delivery = &self.sim.delivery.scope;
        if self.sim.running().key == self.process && delivery.get() == Some(self.ticket) {
            delivery.set(None);
        }
    }
}

impl Sim {
    /// Returns false if the target has finished.
    #[inline]
    pub fn send_interrupt(&self, target: ProcessKey, notice: Notice) -> bool {
        let Some(id) = self.processes.borrow_mut().alive(target).map(|slot| slot.id) else {
            return false;
        };
        self.record(|| Record::Interrupt { target: id, cause: notice.text() });
        let site = notice.site;
        self.processes.borrow_mut().slot(target).extras().interrupts.push_back(notice);
        self.poke(target, site);
        self.update_gate();
        true
    }

    /// Whether a wait must stay pending, even if it is ready. If so, it is polled again.
    #[inline(always)]
    pub fn holds_back(&self, cx: &Context<'_>) -> bool {
        self.is(mode::GATED) && self.gate_is_shut(cx)
    }

    #[cold]
    fn gate_is_shut(&self, cx: &Context<'_>) -> bool {
        let in_reach = self.delivery.depth.get() > 0 || self.delivery.scope.get().is_some();
        let shut = in_reach || self.is_stopping(self.running().key);
        if shut {
            cx.waker().wake_by_ref();
        }
        shut
    }

    pub(super) fn is_stopping(&self, key: ProcessKey) -> bool {
        self.processes.borrow_mut().slot(key).extras.as_ref().is_some_and(|extras| extras.stopping)
    }

    /// Gates the waits of the process that is being polled, if anything is coming for it.
    pub(super) fn update_gate(&self) {
        let mut processes = self.processes.borrow_mut();
        let polled = processes.alive(self.running().key).filter(|slot| slot.task.is_none());
        let extras = polled.and_then(|slot| slot.extras.as_ref());
        let gated = extras.is_some_and(|extras| extras.stopping || !extras.interrupts.is_empty());
        self.switch(mode::GATED, gated);
        if gated {
            self.checkpoint.set(0);
        }
    }

    /// The step in which the first pending interrupt of a process was sent.
    pub(super) fn first_interrupt_step(&self, key: ProcessKey) -> Option<u64> {
        Some(self.processes.borrow().get(key)?.extras.as_ref()?.interrupts.front()?.step)
    }

    /// Picks the scope for the running process's first pending interrupt, in the step of `alarm`.
    pub(super) fn begin_delivery(&self, alarm: u32) {
        let key = self.running().key;
        let mut processes = self.processes.borrow_mut();
        let extras = processes.slot(key).extras();
        let Some(scope) = extras.scopes.first() else {
            let notice = extras.interrupts.pop_front();
            drop(processes);
            return notice.map_or((), |notice| self.fail_on(&notice, alarm));
        };
        let waker = extras.scopes[scope].take();
        drop(processes);
        self.delivery.scope.set(Some(scope));
        if let Some(waker) = waker {
            self.wake_part(waker);
        }
    }

    /// Follows a gated step in which the running process suspended.
    pub(super) fn end_delivery(&self) {
        let key = self.running().key;
        let mut processes = self.processes.borrow_mut();
        let extras = processes.slot(key).extras();
        if let Some(unreached) = self.delivery.scope.take() {
            // The process keeps that future without awaiting it, so it is not inside that scope.
            extras.scopes.step_out(unreached);
        }
        let next = extras.interrupts.front().map(|notice| notice.site);
        drop(processes);
        if let Some(site) = next {
            self.poke(key, site);
        }
    }

    /// Forgets the scopes that a finished process left in futures which live on elsewhere.
    pub(super) fn forget_scopes(&self, key: ProcessKey) {
        if self.running().key == key {
            self.delivery.scope.set(None);
        }
        let mut processes = self.processes.borrow_mut();
        let Some(extras) = &mut processes.slot(key).extras else { return };
        let tickets: Vec<u32> = extras.scopes.iter().map(|(ticket, _)| ticket).collect();
        let wakers: Vec<_> =
            tickets.into_iter().map(|ticket| extras.scopes.remove(ticket)).collect();
        drop(processes);
        drop(wakers);
    }

    fn fail_on(&self, notice: &Notice, alarm: u32) -> ! {
        let key = self.running().key;
        let sender =
            notice.sender.as_ref().map_or("a scheduled closure or the host".into(), Lease::name);
        let message = format!(
            "{sender} interrupted {} ({}) at {}:{}, but it was not waiting inside `.interruptible()`",
            self.name_of(key),
            notice.text(),
            notice.site.file(),
            notice.site.line(),
        );
        fail_at(
            self.line_of(key, Some(alarm)).or(Some(notice.site)),
            FailureKind::Interrupt,
            message,
        )
    }
}
