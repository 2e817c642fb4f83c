//! The hot loop, for runs that nothing observes. It leaves every unusual step to `step_fully`.

use std::hint::black_box;
use std::task::Context;

use super::Sim;
use super::agenda::AlarmSlot;
use super::calendar::{Entry, Moment};
use super::nap::{NAP, STARTING};
use super::processes::{NO_ALARM, ProcessKey, ProcessSlot, Processes};
use super::task::BoxedTask;
use super::waker::SharedWaker;

/// From about this many processes on, each step finds its own outside the cache.
const BEYOND_CACHE: usize = 4096;

/// Loads the processes that are about to run. Loads that do not depend on each other overlap, so
/// a batch misses the cache for about as long as one step would.
#[inline(never)]
fn warm(entries: &[Entry], processes: &Processes) {
    let naps = entries.iter().filter(|entry| entry.alarm & NAP != 0);
    let slots = naps.map(|entry| &processes.slots[(entry.alarm & !NAP) as usize]);
    for slot in slots.clone() {
        black_box((slot.task.is_some(), slot.nap.serial, slot.poke));
    }
    slots.filter_map(|slot| slot.task.as_ref()).for_each(|task| task.warm());
}

/// What an entry of the calendar comes to.
enum Ring<'a> {
    Cancelled,
    /// There is nothing to deliver, and nothing to wake but the process itself.
    Plain(ProcessKey, &'a mut ProcessSlot),
    Unusual,
}

/// The hint keeps the usual path in a straight line.
#[inline(always)]
fn unusual<'a>() -> Ring<'a> {
    std::hint::cold_path();
    Ring::Unusual
}

impl Sim {
    /// Whatever needs attention between steps lowers the checkpoint, so that this tests one number
    /// for all of it.
    #[inline(never)]
    pub(super) fn run_plain_steps(&self, until: Moment, waker: &mut SharedWaker) {
        while self.steps() < self.checkpoint.get() {
            let Some(mut entry) = self.agenda.borrow_mut().calendar.pop(until) else { return };
            while let Some((key, task)) = self.take_task(entry, waker)
                && let Some(next) = self.run_task(key, task, entry.moment, until, waker)
            {
                entry = next;
            }
        }
    }

    /// Makes the process of an entry the running one, unless the entry needs other treatment.
    #[inline(always)]
    fn take_task(&self, entry: Entry, waker: &mut SharedWaker) -> Option<(ProcessKey, BoxedTask)> {
        let mut processes = self.processes.borrow_mut();
        match self.ring(entry, &mut processes) {
            Ring::Plain(key, slot) => {
                self.running.set(slot.actor(key));
                self.resume(slot);
                Some((key, slot.task.take()?))
            }
            Ring::Cancelled => None,
            Ring::Unusual => {
                drop(processes);
                self.step_fully(entry.alarm, entry.moment.time(), waker);
                None
            }
        }
    }

    /// Steps a process for as long as its own nap comes next. If it then naps, this returns the
    /// next entry, since to file the one and take the other is a single move.
    #[inline(always)]
    fn run_task(
        &self,
        key: ProcessKey,
        mut task: BoxedTask,
        mut moment: Moment,
        until: Moment,
        waker: &mut SharedWaker,
    ) -> Option<Entry> {
        waker.aim_at(key);
        let cx = &mut Context::from_waker(&waker.waker);
        let poll = loop {
            self.begin_step(moment.time());
            self.churn.set(self.churn.get() + 1);
            let poll = task.as_mut().poll(cx);
            let Some(next) = self.naps.unfiled() else { break poll };
            if poll.is_ready()
                || !self.is_plain()
                || waker.is_kept()
                || self.steps() >= self.checkpoint.get()
                || next > until
            {
                std::hint::cold_path();
                self.file_nap();
                break poll;
            }
            let calendar = &mut self.agenda.borrow_mut().calendar;
            // Only a step that moves the clock is sure not to be a stall.
            if calendar.is_all_after(next) && next > moment {
                self.naps.ring_unfiled();
                moment = next;
                continue;
            }
            let mut processes = self.processes.borrow_mut();
            let slot = processes.slot(key);
            self.suspend(slot, task);
            let nap = self.naps.file(slot, key.slot());
            return calendar.exchange(nap).or_else(|| {
                calendar.push(nap);
                let first = calendar.pop(until);
                if processes.slots.len() > BEYOND_CACHE
                    && let Some(batch) = calendar.take_batch()
                {
                    warm(batch, &processes);
                }
                first
            });
        };
        self.end_step(key, task, poll, waker);
        None
    }

    #[inline(always)]
    fn may_stall(&self) -> bool {
        self.churn.get() >= self.limits.stall
    }

    #[inline(always)]
    fn ring<'a>(&self, entry: Entry, processes: &'a mut Processes) -> Ring<'a> {
        if entry.alarm & NAP != 0 {
            let index = entry.alarm & !NAP;
            let slot = &mut processes.slots[index as usize];
            if slot.nap.serial != entry.serial {
                self.agenda.borrow_mut().skip_cancelled();
                return Ring::Cancelled;
            }
            if self.may_stall() {
                return unusual();
            }
            // A process that has an interrupt pending has a poke too.
            if slot.poke != NO_ALARM {
                if slot.poke != STARTING || slot.is_interrupted() {
                    return unusual();
                }
                slot.poke = NO_ALARM;
            }
            self.naps.ring(slot);
            return Ring::Plain(slot.key(index), slot);
        }
        let mut agenda = self.agenda.borrow_mut();
        let Some(&AlarmSlot { owner, foreign, .. }) = agenda.ring(entry) else {
            return Ring::Cancelled;
        };
        let slot = match processes.slots.get_mut(owner.slot() as usize) {
            Some(slot) if slot.is_alive_as(owner) && !foreign && !self.may_stall() => slot,
            _ => return unusual(),
        };
        if slot.poke != NO_ALARM {
            if slot.poke != entry.alarm || slot.is_interrupted() {
                return unusual();
            }
            slot.poke = NO_ALARM;
            agenda.close_rung(entry.alarm);
        }
        Ring::Plain(owner, slot)
    }
}
