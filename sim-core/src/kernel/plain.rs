//! The hot loop, for runs that nothing observes. It leaves every unusual step to `step_fully`.

use std::cell::RefMut;
use std::hint::{black_box, cold_path};
use std::ops::ControlFlow::{self, Break, Continue};
use std::task::{Context, Poll};

use super::agenda::{Agenda, AlarmSlot};
use super::calendar::Entry;
use super::nap::{NAP, STARTING};
use super::processes::{NO_ALARM, ProcessKey, ProcessSlot, Processes};
use super::task::BoxedTask;
use super::waker::SharedWaker;
use super::{Sim, lane};

/// From about this many processes on, each step finds its own outside the cache.
const BEYOND_CACHE: usize = 4096;

/// Loads the processes that are about to run. Loads that do not depend on each other overlap, so
/// a batch misses the cache for about as long as one step would.
#[inline(never)]
fn warm(entries: &[Entry], processes: &Processes) {
    let naps = entries.iter().filter(|entry| entry.alarm() & NAP != 0);
    let slots = naps.map(|entry| &processes.slots[(entry.alarm() & !NAP) as usize]);
    for slot in slots.clone() {
        black_box((slot.task.is_some(), slot.nap.serial, slot.poke));
    }
    slots.filter_map(|slot| slot.task.as_ref()).for_each(|task| task.warm());
}

/// Why the hot loop has stopped.
enum Exit {
    /// Nothing is due, or the checkpoint has been reached.
    Paused,
    /// This has been taken off the calendar.
    Before(Entry),
    /// The running process has been polled.
    After(BoxedTask, Poll<()>),
}

/// What an entry of the calendar comes to.
enum Ring {
    Cancelled,
    /// Its process is now the running one.
    Plain(BoxedTask),
    Unusual,
}

/// How a process has left its last step.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Yield {
    Returned,
    Waits,
    /// It has begun a nap that is clear, and later than the front of the calendar.
    NapsNear,
    /// It has begun any other nap. A fifth case would cost a jump table.
    Naps,
}

impl Yield {
    #[inline(always)]
    pub fn poll(self) -> Poll<()> {
        if self == Yield::Returned { Poll::Ready(()) } else { Poll::Pending }
    }
}

/// What a task needs to go on to its next step by itself.
pub(crate) struct Pacer<'a> {
    sim: &'a Sim,
    waker: &'a SharedWaker,
}

impl Pacer<'_> {
    /// Follows a step that did not return. If the process's own nap comes next, this begins that
    /// step. Inlined in the task, it then costs no call and no search for the `.await`.
    #[inline(always)]
    pub fn go_on(&self) -> ControlFlow<Yield> {
        let sim = self.sim;
        let Some(end) = lane::unfiled() else { return Break(Yield::Waits) };
        let (front, is_clear) = match sim.agenda.try_borrow_mut() {
            Ok(agenda) => (agenda.calendar.front(), agenda.calendar.is_clear_at(end)),
            Err(_) => return Break(Yield::Naps),
        };
        if !is_clear {
            return Break(Yield::Naps);
        }
        if front < end {
            return Break(Yield::NapsNear);
        }
        // Only a step that moves the clock is sure not to be a stall.
        if front == end || end.time().to_bits() == sim.now().to_bits() || !self.is_usual() {
            cold_path();
            return Break(Yield::Naps);
        }
        sim.allowance.set(sim.limits.stall - 1);
        sim.begin_step(end.time());
        lane::ring(lane::wake());
        lane::open(sim.own_waker.get());
        Continue(())
    }

    #[inline(always)]
    fn is_usual(&self) -> bool {
        !self.waker.is_kept() && self.sim.steps() < self.sim.checkpoint.get()
    }
}

impl Sim {
    /// Whatever needs attention between steps lowers the checkpoint, so that this tests one number
    /// for all of it.
    pub(super) fn run_plain_steps(&self, waker: &mut SharedWaker) {
        while self.steps() < self.checkpoint.get() {
            match self.run_usual_steps(waker) {
                Exit::Paused => return,
                Exit::Before(entry) => self.step_fully(entry.alarm(), entry.moment.time(), waker),
                Exit::After(task, poll) => self.end_step(self.running().key, task, poll, waker),
            }
        }
    }

    #[inline(never)]
    fn run_usual_steps(&self, waker: &SharedWaker) -> Exit {
        let cx = &mut Context::from_waker(&waker.waker);
        let pacer = Pacer { sim: self, waker };
        let (mut agenda, mut processes) = self.borrow_tables();
        let mut next = agenda.calendar.pop();
        while let Some(entry) = next {
            let mut task = match self.ring(entry, &mut agenda, &mut processes, waker) {
                Ring::Plain(task) => task,
                Ring::Cancelled => {
                    next = agenda.calendar.pop();
                    continue;
                }
                Ring::Unusual => {
                    cold_path();
                    return Exit::Before(entry);
                }
            };
            drop((agenda, processes));
            self.begin_step(entry.moment.time());
            let yielded = task.as_mut().run(cx, Some(&pacer));
            let running = self.running();
            if !pacer.is_usual() {
                cold_path();
                return Exit::After(task, yielded.poll());
            }
            if yielded == Yield::NapsNear {
                (agenda, processes) = self.borrow_tables();
                let slot = processes.slot(running.key);
                let nap = slot.file_nap(running.key.slot());
                self.suspend(slot, task);
                next = Some(agenda.calendar.replace_front(nap));
            } else if yielded == Yield::Waits {
                (agenda, processes) = self.borrow_tables();
                self.suspend(processes.slot(running.key), task);
                next = agenda.calendar.pop();
            } else if yielded == Yield::Returned {
                if lane::unfiled().is_some() {
                    cold_path();
                    return Exit::After(task, Poll::Ready(()));
                }
                self.finish_returned(running.key, task);
                if self.steps() >= self.checkpoint.get() {
                    break;
                }
                (agenda, processes) = self.borrow_tables();
                next = agenda.calendar.pop();
            } else {
                (agenda, processes) = self.borrow_tables();
                let slot = processes.slot(running.key);
                agenda.calendar.push(slot.file_nap(running.key.slot()));
                self.suspend(slot, task);
                next = agenda.calendar.pop();
                if processes.slots.len() > BEYOND_CACHE
                    && let Some(batch) = agenda.calendar.take_batch()
                {
                    warm(batch, &processes);
                }
            }
        }
        Exit::Paused
    }

    #[inline(always)]
    fn borrow_tables(&self) -> (RefMut<'_, Agenda>, RefMut<'_, Processes>) {
        (self.agenda.borrow_mut(), self.processes.borrow_mut())
    }

    #[inline(always)]
    fn ring(
        &self,
        entry: Entry,
        agenda: &mut Agenda,
        processes: &mut Processes,
        waker: &SharedWaker,
    ) -> Ring {
        let left = || self.allowance_at(entry.moment.time()).checked_sub(1);
        if entry.alarm() & NAP != 0 {
            let index = entry.alarm() & !NAP;
            let slot = &mut processes.slots[index as usize];
            if slot.nap.serial != entry.serial {
                agenda.skip_cancelled();
                return Ring::Cancelled;
            }
            let Some(left) = left() else { return Ring::Unusual };
            // A process that has an interrupt pending has a poke too.
            if slot.poke != NO_ALARM {
                if slot.is_interrupted() || slot.poke != STARTING {
                    return Ring::Unusual;
                }
                slot.poke = NO_ALARM;
            }
            lane::ring(std::mem::take(&mut slot.nap.serial));
            return self.take_up(slot.key(index), slot, false, left, waker);
        }
        let Some(&AlarmSlot { owner, foreign, .. }) = agenda.ring(entry) else {
            return Ring::Cancelled;
        };
        let slot = match processes.slots.get_mut(owner.slot() as usize) {
            Some(slot) if !foreign && slot.is_alive_as(owner) => slot,
            _ => return Ring::Unusual,
        };
        let Some(left) = left() else { return Ring::Unusual };
        if slot.poke != NO_ALARM {
            cold_path();
            if slot.poke != entry.alarm() || slot.is_interrupted() {
                return Ring::Unusual;
            }
            slot.poke = NO_ALARM;
            agenda.close_rung(entry.alarm());
        }
        let has_nap = slot.nap.serial != 0;
        self.take_up(owner, slot, has_nap, left, waker)
    }

    /// Makes a process the running one.
    #[inline(always)]
    fn take_up(
        &self,
        key: ProcessKey,
        slot: &mut ProcessSlot,
        has_nap: bool,
        allowance: u64,
        waker: &SharedWaker,
    ) -> Ring {
        self.allowance.set(allowance);
        self.running.set(slot.actor(key));
        self.resume(slot, key.slot(), has_nap);
        lane::open(self.own_waker.get());
        waker.aim_at(key);
        Ring::Plain(slot.task.take().expect("a process that is not running has its task"))
    }
}
