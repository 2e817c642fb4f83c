//! The loop: take the next entry off the calendar, and run its process or closure.

use std::rc::Rc;
use std::task::{Context, Poll};

use super::agenda::Purpose;
use super::calendar::Moment;
use super::lifecycle::Lease;
use super::nap::NAP;
use super::processes::{Actor, NO_ALARM, ProcessKey, ProcessSlot, Status};
use super::task::BoxedTask;
use super::timer::Place;
use super::waker::{NO_WAKER, SharedWaker};
use super::{Sim, Site, ambient, fail_at, lane, mode};
use crate::data::failure::FailureKind;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    pub steps: u64,
    /// Steps and served waits at one instant.
    pub stall: u64,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { steps: u64::MAX, stall: 10_000_000 }
    }
}

/// Why the loop stopped.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Pause {
    /// It has run the steps that it was asked to.
    Done,
    Returned,
    Failed,
}

/// Spreads every bit of its input over the result.
fn scramble(mut bits: u64) -> u64 {
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}

impl Sim {
    /// Runs at most `budget` steps, of those that are due by `until`.
    pub fn advance(self: &Rc<Self>, root: &Lease, until: Moment, budget: u64) -> Pause {
        if self.has_failed() {
            return Pause::Failed;
        }
        let _entered = ambient::enter(self);
        let (mut waker, last) = (SharedWaker::of(self), self.steps().saturating_add(budget));
        let pause = self.guarded(|| self.run_steps(root, until, last, &mut waker));
        self.wakers.spare.set(Some(waker));
        self.own_waker.set(NO_WAKER);

        // What the host does between steps is nobody's doing.
        self.running.set(Actor::NOBODY);
        self.closures.borrow_mut().running = None;
        pause.filter(|_| !self.has_failed()).unwrap_or(Pause::Failed)
    }

    fn run_steps(&self, root: &Lease, until: Moment, last: u64, waker: &mut SharedWaker) -> Pause {
        self.empty_inbox();
        self.agenda.borrow_mut().calendar.stop_after(until);
        while self.steps() < last {
            let first = self.agenda.borrow_mut().first_moment(&self.processes);
            let Some(first) = first else {
                self.fail_on_deadlock(root);
                return Pause::Failed;
            };
            if first > until && first != Moment::SETTLED {
                break;
            }
            if self.steps() >= self.limits.steps {
                let message = format!("the run needs more than {} steps", self.limits.steps);
                let line = self.line_of(self.running().key, None);
                self.fail_from_outside(FailureKind::StepLimit, message, line);
                return Pause::Failed;
            }
            self.checkpoint.set(last.min(self.limits.steps));
            let goes_on = if first == Moment::SETTLED
                || self.is_noting()
                || !self.invariants.borrow().is_empty()
            {
                self.run_observed_steps(first, waker)
            } else {
                self.run_plain_steps(waker);
                self.look_back()
            };
            if !goes_on {
                return Pause::Failed;
            }
            if root.status() != Status::Alive {
                return Pause::Returned;
            }
        }
        Pause::Done
    }

    #[inline(never)]
    pub(super) fn step_fully(&self, alarm: u32, time: f64, waker: &mut SharedWaker) {
        let alarm = if alarm & NAP != 0 { self.promote_rung_nap(alarm & !NAP) } else { alarm };
        let agenda = self.agenda.borrow();
        let rung = &agenda.alarms[alarm as usize];
        let (key, purpose, link) = (rung.owner, rung.purpose, rung.link);
        let part = if rung.foreign { agenda.waker(alarm) } else { None };
        drop(agenda);
        let mut processes = self.processes.borrow_mut();
        let slot = processes.alive(key);
        let actor = slot.as_ref().map_or(Actor::NOBODY, |slot| slot.actor(key));
        // A process that has an interrupt pending has a poke too.
        let is_poked = slot.is_some_and(|slot| slot.poke != NO_ALARM);
        drop(processes);
        // A process gets to its first wait before any interrupt reaches it.
        let interrupted = (is_poked && purpose != Purpose::Start)
            .then(|| self.first_interrupt_step(key))
            .flatten();
        self.running.set(actor);
        self.allowance.set(self.allowance_at(time));
        self.begin_step(time);
        self.note_step(alarm, interrupted);
        self.closures.borrow_mut().running = None;
        match self.allowance.get().checked_sub(1) {
            Some(left) => self.allowance.set(left),
            None => self.fail_on_stall(self.line_of(actor.key, Some(alarm))),
        }
        if purpose == Purpose::Closure {
            return self.run_closure(link.0);
        }
        if let Some(part) = part {
            self.wake_part(part);
        }
        // A wait that outlived its process has only its waker to tell.
        if actor.key == ProcessKey::NOBODY {
            return;
        }
        if is_poked {
            self.cancel_poke(key, alarm);
        }
        if interrupted.is_some() {
            self.begin_delivery(alarm);
        }
        let mut processes = self.processes.borrow_mut();
        let slot = processes.slot(key);
        let Some(mut task) = slot.task.take() else { return };
        self.resume(slot, key.slot(), slot.nap.serial != 0);
        drop(processes);
        self.update_lane();
        if is_poked {
            self.update_gate();
        }
        waker.aim_at(key);
        let poll = task.as_mut().poll(&mut Context::from_waker(&waker.waker));

        self.end_step(key, task, poll, waker);
    }

    /// Takes up what a process had when it suspended.
    #[inline(always)]
    pub(super) fn resume(&self, slot: &ProcessSlot, index: u32, has_nap: bool) {
        ambient::set_await_line(slot.line);
        lane::hand_to(Place::new(self.id, index), has_nap);
    }

    #[inline(always)]
    pub(super) fn suspend(&self, slot: &mut ProcessSlot, task: BoxedTask) {
        slot.set_task(task);
        slot.line = ambient::await_line();
    }

    /// The steps and served waits that a step at `time` would find left.
    #[inline(always)]
    pub(super) fn allowance_at(&self, time: f64) -> u64 {
        // Whether time moves on is hard to predict, so this is arithmetic and not a branch.
        let same_instant = time.to_bits() == self.now().to_bits();
        std::hint::select_unpredictable(same_instant, self.allowance.get(), self.limits.stall)
    }

    /// Begins a step of the running process.
    #[inline(always)]
    pub(super) fn begin_step(&self, time: f64) {
        self.now.set(time);
        ambient::set_now(time);
        self.steps.set(self.steps.get() + 1);
        let history =
            (self.history.get().rotate_left(26) ^ time.to_bits()).wrapping_add(self.running().id);
        self.history.set(history.wrapping_mul(0x9e37_79b9_7f4a_7c15));
    }

    #[inline(always)]
    pub(super) fn end_step(
        &self,
        key: ProcessKey,
        task: BoxedTask,
        poll: Poll<()>,
        waker: &mut SharedWaker,
    ) {
        if lane::unfiled().is_some() {
            self.file_nap();
        }
        // So that no destructor can pass for the process by a clone of its waker.
        if waker.is_kept() {
            *waker = SharedWaker::new(self);
        }
        if poll.is_ready() {
            self.switch(mode::GATED, false);
            self.finish_returned(key, task);
        } else {
            self.suspend(self.processes.borrow_mut().slot(key), task);
            if self.is(mode::GATED) {
                self.end_gated_step(key);
            }
        }
    }

    #[cold]
    fn end_gated_step(&self, key: ProcessKey) {
        self.switch(mode::GATED, false);
        if self.is_stopping(key) {
            let task = self.processes.borrow_mut().slot(key).task.take();
            self.finish(key, Status::Stopped, task);
        } else {
            self.end_delivery();
        }
    }

    /// Counts a wait at `site` that was served at once.
    #[inline(always)]
    pub fn count_churn(&self, site: Site) {
        let (left, stalls) = self.allowance.get().overflowing_sub(1);
        self.allowance.set(left);
        if stalls {
            self.fail_on_stall(Some(site));
        }
    }

    #[cold]
    fn fail_on_stall(&self, site: Option<Site>) -> ! {
        self.allowance.set(0);
        let message = format!(
            "time stands still after {} steps and served waits; \
             a loop needs a `hold`, or the model a higher `stall_limit`",
            self.limits.stall
        );
        fail_at(site, FailureKind::Stall, message)
    }

    /// Moves the clock to a time by which nothing is due.
    #[inline]
    pub fn skip_to(&self, time: f64) {
        if time > self.now() {
            self.now.set(time);
            self.allowance.set(self.limits.stall);
            self.record(|| crate::trace::Record::Clock { time });
        }
    }

    /// When the next step is due.
    #[inline]
    pub fn next_time(&self) -> Option<f64> {
        self.empty_inbox();
        let first = self.agenda.borrow_mut().first_moment(&self.processes)?;
        Some(if first == Moment::SETTLED { self.now() } else { first.time() })
    }

    pub fn fingerprint(&self) -> u64 {
        scramble(scramble(self.history.get() ^ self.steps()) ^ self.random.borrow().digest())
    }
}
