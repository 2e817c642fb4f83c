//! The loop for runs that are looked at between steps, by an invariant or a recording.

use std::hint::cold_path;
use std::task::Context;

use super::agenda::AlarmSlot;
use super::calendar::{Entry, Moment};
use super::nap::NAP;
use super::processes::{Actor, NO_ALARM};
use super::task::BoxedTask;
use super::waker::SharedWaker;
use super::{Sim, Site, ambient, fail_at};
use crate::failure::FailureKind;

pub(super) struct Invariant {
    name: String,
    holds: Box<dyn FnMut() -> bool>,
    site: Site,
}

impl Sim {
    /// Runs the step that is due at `first`, and in a recording those up to the next snapshot.
    /// Returns false if the run has failed.
    #[inline(never)]
    pub(super) fn run_observed_steps(&self, first: Moment, waker: &mut SharedWaker) -> bool {
        if self.is_snapshot_due() {
            self.write_snapshot();
        }
        let mut next = match first {
            Moment::SETTLED => self.agenda.borrow_mut().calendar.pop_settled(),
            _ => self.agenda.borrow_mut().calendar.pop(),
        };
        while let Some(entry) = next {
            // A recording has no naps, and otherwise the entry is the one that was found live.
            if entry.alarm() & NAP != 0 || self.agenda.borrow_mut().ring(entry).is_some() {
                let time =
                    if entry.moment == Moment::SETTLED { self.now() } else { entry.moment.time() };
                self.step_fully(entry.alarm(), time, waker);
                if !self.look_back() {
                    return false;
                }
                if self.is_tracing() && self.invariants.borrow().is_empty() {
                    return self.run_recorded_steps(waker);
                }
                if !self.is_noting() || self.must_look_up() {
                    break;
                }
            }
            next = self.agenda.borrow_mut().calendar.pop();
        }
        true
    }

    #[inline(always)]
    fn must_look_up(&self) -> bool {
        self.steps() >= self.checkpoint.get() || self.is_snapshot_due()
    }

    /// The same loop for a recording with no invariant. Adding one lowers the checkpoint.
    #[inline(never)]
    fn run_recorded_steps(&self, waker: &mut SharedWaker) -> bool {
        while !self.must_look_up() {
            let mut agenda = self.agenda.borrow_mut();
            let Some(entry) = agenda.calendar.pop() else { break };
            let Some(alarm) = agenda.ring(entry) else { continue };
            // A stall would unwind through a task that was taken, and so drop it out of turn.
            let left = self.allowance_at(entry.moment.time()).checked_sub(1);
            let usual = left.and_then(|left| self.take_usual_task(alarm, left));
            drop(agenda);
            match usual {
                Some((actor, task)) => self.step_usually(entry, actor, task, waker),
                None => {
                    cold_path();
                    self.step_fully(entry.alarm(), entry.moment.time(), waker);
                }
            }
            if !self.look_back() {
                return false;
            }
        }
        true
    }

    /// Takes up the owner of an alarm, unless more is to be done than to poll it.
    #[inline(always)]
    fn take_usual_task(&self, alarm: &AlarmSlot, allowance: u64) -> Option<(Actor, BoxedTask)> {
        let mut processes = self.processes.borrow_mut();
        let slot = processes.alive(alarm.owner)?;
        if alarm.foreign || slot.poke != NO_ALARM {
            return None;
        }
        let task = slot.task.take()?;
        self.allowance.set(allowance);
        ambient::set_await_line(slot.line);
        Some((slot.actor(alarm.owner), task))
    }

    /// What `step_fully` comes to for such an alarm. The lane stays closed.
    #[inline(always)]
    fn step_usually(
        &self,
        entry: Entry,
        actor: Actor,
        mut task: BoxedTask,
        waker: &mut SharedWaker,
    ) {
        self.running.set(actor);
        self.begin_step(entry.moment.time());
        self.note_step(entry.alarm(), None);
        waker.aim_at(actor.key);
        let poll = task.as_mut().poll(&mut Context::from_waker(&waker.waker));
        self.end_step(actor.key, task, poll, waker);
    }

    /// Follows a step with its invariants and its last record. Returns false if the run has failed.
    #[inline(always)]
    pub(super) fn look_back(&self) -> bool {
        if self.has_failed() {
            return false;
        }
        if !self.invariants.borrow().is_empty() {
            self.test_invariants();
        }
        !self.has_failed() && self.after_recorded_step()
    }

    #[inline]
    pub fn add_invariant(&self, name: String, holds: Box<dyn FnMut() -> bool>, site: Site) {
        self.before_change_at(site, "adding an invariant");
        self.invariants.borrow_mut().push(Invariant { name, holds, site });
        self.checkpoint.set(0);
    }

    fn test_invariants(&self) {
        for invariant in self.invariants.borrow_mut().iter_mut() {
            if !self.observe("an `invariant`", &mut invariant.holds) {
                let message = format!("the invariant \"{}\" does not hold", invariant.name);
                fail_at(Some(invariant.site), FailureKind::Assertion, message);
            }
        }
    }
}
