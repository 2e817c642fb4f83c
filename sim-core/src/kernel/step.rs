//! The loop: take the next alarm off the calendar, and run its process or closure.

use std::rc::Rc;
use std::task::{Context, Poll};

use super::agenda::Purpose;
use super::calendar::Moment;
use super::lifecycle::Lease;
use super::processes::{Actor, NO_ALARM, ProcessKey, ProcessSlot, Status};
use super::task::BoxedTask;
use super::waker::{NO_WAKER, SharedWaker};
use super::{Sim, Site, ambient, fail_at, mode};
use crate::failure::FailureKind;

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

pub(super) struct Invariant {
    name: String,
    holds: Box<dyn FnMut() -> bool>,
    site: Site,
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
        while self.steps() < last {
            let first = self.agenda.borrow_mut().first_moment();
            let Some(first) = first else {
                self.fail_on_deadlock(root);
                return Pause::Failed;
            };
            if first > until && first != Moment::SETTLED {
                break;
            }
            if self.steps() >= self.limits.steps {
                let message = format!("the run needs more than {} steps", self.limits.steps);
                let line = self.line_of(self.running().key);
                self.fail_from_outside(FailureKind::StepLimit, message, line);
                return Pause::Failed;
            }
            let watched = !self.invariants.borrow().is_empty();
            if self.is_noting() || watched || first == Moment::SETTLED {
                self.before_recorded_step();
                let mut agenda = self.agenda.borrow_mut();
                let rung = if first == Moment::SETTLED {
                    agenda.ring_settled(self.now())
                } else {
                    agenda.ring_next(until)
                };
                drop(agenda);
                rung.into_iter().for_each(|rung| self.step_fully(rung.alarm, rung.time, waker));
            } else {
                self.checkpoint.set(last.min(self.limits.steps));
                self.run_plain_steps(until, waker);
            }
            if !self.has_failed() {
                self.test_invariants();
            }
            if self.has_failed() || !self.after_recorded_step() {
                return Pause::Failed;
            }
            if root.status() != Status::Alive {
                return Pause::Returned;
            }
        }
        Pause::Done
    }

    /// The hot loop. Whatever needs attention between steps lowers the checkpoint, so that this
    /// tests one number for all of it.
    #[inline(never)]
    fn run_plain_steps(&self, until: Moment, waker: &mut SharedWaker) {
        while self.steps() < self.checkpoint.get() {
            let rung = self.agenda.borrow_mut().ring_next(until);
            let Some(rung) = rung else { return };
            let mut processes = self.processes.borrow_mut();
            if let Some(slot) = processes.slots.get_mut(rung.owner.slot() as usize)
                && slot.is_alive_as(rung.owner)
                && !rung.foreign
                && (slot.poke == NO_ALARM || self.answer_plain_poke(slot, rung.alarm))
                && let Some(task) = slot.task.take()
            {
                ambient::set_await_line(slot.line);
                self.begin_step(Actor { key: rung.owner, id: slot.id, priority: slot.priority }, rung.time);
                drop(processes);
                self.count_churn(None);
                self.poll(rung.owner, task, waker);
            } else {
                drop(processes);
                self.step_fully(rung.alarm, rung.time, waker);
            }
        }
    }

    /// Closes the poke that has rung, unless it brings an interrupt or another alarm came first.
    #[inline(always)]
    fn answer_plain_poke(&self, slot: &mut ProcessSlot, rung: u32) -> bool {
        let interrupted = slot.extras.as_ref().is_some_and(|extras| !extras.interrupts.is_empty());
        let is_plain = slot.poke == rung && !interrupted;
        if is_plain {
            slot.poke = NO_ALARM;
            self.agenda.borrow_mut().close_if_rung(rung);
        }
        is_plain
    }

    #[inline(never)]
    fn step_fully(&self, alarm: u32, time: f64, waker: &mut SharedWaker) {
        let agenda = self.agenda.borrow();
        let rung = &agenda.alarms[alarm as usize];
        let (key, purpose, link) = (rung.owner, rung.purpose, rung.link);
        let part = if rung.foreign { agenda.waker(alarm) } else { None };
        drop(agenda);
        let slot =
            self.processes.borrow_mut().alive(key).map(|slot| (slot.id, slot.priority, slot.line));
        let actor = slot.map_or(Actor::NOBODY, |(id, priority, _)| Actor { key, id, priority });
        // A process gets to its first wait before any interrupt reaches it.
        let interrupted =
            self.first_interrupt_step(actor.key).filter(|_| purpose != Purpose::Start);
        self.begin_step(actor, time);
        self.note_step(alarm, interrupted);
        self.closures.borrow_mut().running = None;
        self.count_churn(None);
        if purpose == Purpose::Closure {
            return self.run_closure(link.0);
        }
        if let Some(part) = part {
            self.wake_part(part);
        }
        // A wait that outlived its process has only its waker to tell.
        let Some((.., line)) = slot else { return };
        self.cancel_poke(key, alarm);
        if interrupted.is_some() {
            self.begin_delivery();
        }
        let task = self.processes.borrow_mut().slot(key).task.take();
        let Some(task) = task else { return };
        self.update_gate();
        ambient::set_await_line(line);
        self.poll(key, task, waker);
    }

    #[inline(always)]
    fn begin_step(&self, actor: Actor, time: f64) {
        // Whether time moves on is hard to predict, so this is arithmetic and not a branch.
        let same_instant = time.to_bits() == self.now.replace(time).to_bits();
        self.churn.set(std::hint::select_unpredictable(same_instant, self.churn.get(), 0));
        ambient::set_now(time);
        self.steps.set(self.steps.get() + 1);
        self.running.set(actor);
        let history = self.history.get().rotate_left(26) ^ time.to_bits();
        self.history.set(history.wrapping_add(actor.id).wrapping_mul(0x9e37_79b9_7f4a_7c15));
    }

    #[inline(always)]
    fn poll(&self, key: ProcessKey, mut task: BoxedTask, waker: &mut SharedWaker) {
        waker.aim_at(key);
        match task.as_mut().poll(&mut Context::from_waker(&waker.waker)) {
            Poll::Ready(()) => {
                self.switch(mode::GATED, false);
                self.finish(key, Status::Returned, Some(task));
            }
            Poll::Pending => {
                let mut processes = self.processes.borrow_mut();
                let slot = processes.slot(key);
                slot.set_task(task);
                slot.line = ambient::await_line();
                drop(processes);
                if self.is(mode::GATED) {
                    self.end_gated_step(key);
                }
            }
        }
        waker.replace_if_kept(self);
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

    /// Counts a step, or a wait at `site` that was served at once.
    #[inline(always)]
    pub fn count_churn(&self, site: Option<Site>) {
        self.churn.set(self.churn.get() + 1);
        if self.churn.get() > self.limits.stall {
            self.fail_on_stall(site);
        }
    }

    #[cold]
    fn fail_on_stall(&self, site: Option<Site>) -> ! {
        let message = format!(
            "time stands still after {} steps and served waits; \
             a loop needs a `hold`, or the model a higher `stall_limit`",
            self.limits.stall
        );
        fail_at(site.or_else(|| self.line_of(self.running().key)), FailureKind::Stall, message)
    }

    /// Moves the clock to a time by which nothing is due.
    pub fn skip_to(&self, time: f64) {
        if time > self.now() {
            self.now.set(time);
            self.churn.set(0);
            self.record(|| crate::trace::Record::Clock { time });
        }
    }

    /// When the next step is due.
    pub fn next_time(&self) -> Option<f64> {
        self.empty_inbox();
        let first = self.agenda.borrow_mut().first_moment()?;
        Some(if first == Moment::SETTLED { self.now() } else { first.time() })
    }

    pub fn fingerprint(&self) -> u64 {
        scramble(scramble(self.history.get() ^ self.steps()) ^ self.random.borrow().digest())
    }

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
