//! The loop for runs that are looked at between steps, by an invariant or a recording.

use std::hint::cold_path;
use std::task::Context;

use super::agenda::AlarmSlot;
use super::calendar::{Entry, Moment};
use super::nap::NAP;
use super::processes::NO_ALARM;
use super::task::BoxedTask;
use super::waker::SharedWaker;
use super::{Sim, Site, ambient, fail_at, mode};
use crate::data::failure::FailureKind;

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
                // Until a late trace begins, no record lowers the checkpoint for its first snapshot.
                let must_look_up = self.steps() >= self.checkpoint.get() || self.is_snapshot_due();
                if must_look_up || !self.is_noting() {
                    break;
                }
            }
            next = self.agenda.borrow_mut().calendar.pop();
        }
        true
    }

    /// The same loop for a recording with no invariant. Adding one lowers the checkpoint, as does
    /// the need for a snapshot.
    #[inline(never)]
    fn run_recorded_steps(&self, waker: &mut SharedWaker) -> bool {
        while self.steps() < self.checkpoint.get() {
            let mut agenda = self.agenda.borrow_mut();
            let Some(entry) = agenda.calendar.pop() else { break };
            let Some(alarm) = agenda.ring(entry) else { continue };
            let line = match self.take_usual_task(alarm, entry.moment.time()) {
                Some(task) => {
                    drop(agenda);
                    self.step_usually(entry, task, waker)
                }
                None => {
                    cold_path();
                    drop(agenda);
                    self.step_fully(entry.alarm(), entry.moment.time(), waker);
                    self.suspended_at()
                }
            };
            if !(self.is_sound() && self.after_recorded_step(line)) {
                return false;
            }
        }
        true
    }

    /// Makes the owner of an alarm the running process, unless more is to be done than to poll it.
    #[inline(always)]
    fn take_usual_task(&self, alarm: &AlarmSlot, time: f64) -> Option<BoxedTask> {
        // A stall would unwind through a task that was taken, and so drop it out of turn.
        let allowance = self.allowance_at(time).checked_sub(1)?;
        let mut processes = self.processes.borrow_mut();
        let slot = processes.alive(alarm.owner)?;
        if alarm.foreign || slot.poke != NO_ALARM {
            return None;
        }
        let task = slot.task.take()?;
        self.allowance.set(allowance);
        self.running.set(slot.actor(alarm.owner));
        ambient::set_await_line(slot.line);
        Some(task)
    }

    /// What `step_fully` and `suspended_at` come to for such an alarm. The lane stays closed.
    #[inline(always)]
    fn step_usually(
        &self,
        entry: Entry,
        mut task: BoxedTask,
        waker: &mut SharedWaker,
    ) -> Option<Site> {
        let key = self.running().key;
        self.begin_step(entry.moment.time());
        waker.aim_at(key);
        self.note_step(entry.alarm(), None);
        let poll = task.as_mut().poll(&mut Context::from_waker(&waker.waker));
        // `end_step` would only suspend it, and its line needs no second look-up.
        if poll.is_pending() && !self.is(mode::GATED) && !waker.is_kept() {
            self.suspend(self.processes.borrow_mut().slot(key), task);
            return ambient::await_line();
        }
        self.end_step(key, task, poll, waker);
        self.suspended_at()
    }

    /// The `.await` at which the last step left its process.
    fn suspended_at(&self) -> Option<Site> {
        self.processes.borrow_mut().alive(self.running().key)?.line
    }

    /// Follows a step with its invariants and its last record. Returns false if the run has failed.
    pub(super) fn look_back(&self) -> bool {
        self.is_sound() && (!self.is_tracing() || self.after_recorded_step(self.suspended_at()))
    }

    /// Whether the run has not failed, and its invariants hold.
    #[inline(always)]
    fn is_sound(&self) -> bool {
        if !self.has_failed() && !self.invariants.borrow().is_empty() {
            self.test_invariants();
        }
        !self.has_failed()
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
