//! The step loop: fire the next timer, and poll its process or run its closure.

use std::cell::RefMut;
use std::hint::cold_path;
use std::task::Context;

use super::ambient;
use super::calendar::{Entry, Moment, TimerId, TimerPlace};
use super::ids::{Actor, ProcessKey};
use super::mode::Mode;
use super::ops::waker::SharedWaker;
use super::ops::{
    background, checks, conditions, interrupts, lifecycle, near_ties, recording, scheduling, timer,
    wait,
};
use super::process::{BoxedTask, ProcessSlot};
use super::scheduler::Scheduler;
use super::sim::Sim;
use super::waits::Purpose;
use crate::trace::WaitId;

/// The modes in which the beginning of each step is looked at.
const WATCHED: Mode = Mode::NOTING.union(Mode::STRICT);
const HAS_TASK: &str = "a process that is not being polled has its task";

/// Runs steps until none is due, or something has paused the clock for the driver to look at.
#[inline(never)]
pub(super) fn run(sim: &Sim, waker: &SharedWaker) {
    let cx = &mut Context::from_waker(waker.get());
    let mut scheduler = sim.scheduler.borrow_mut();
    let mut next = scheduler.pop(|| sim.now());
    'steps: while let Some(entry) = next {
        let (key, mut task) = match fire(sim, &mut scheduler, entry) {
            Fired::Ready(key, task) => {
                drop(scheduler);
                near_ties::look_in_debug_build(sim);
                (key, task)
            }
            Fired::Watched(key, task, wait) => {
                drop(scheduler);
                begin_watched(sim, wait, None);
                (key, task)
            }
            Fired::Cancelled => {
                cold_path();
                scheduler.skip();
                next = scheduler.pop(|| sim.now());
                continue;
            }
            Fired::Unusual => {
                drop(scheduler);
                if background::puts_off(sim, entry) {
                    return;
                }
                let Some(resumed) = prepare(sim, entry.moment, entry.timer) else {
                    (scheduler, next) = end_step(sim, sim.scheduler.borrow_mut());
                    continue;
                };
                resumed
            }
        };
        waker.aim_at(key);
        loop {
            let poll = task.as_mut().poll(cx);
            waker.give_up_if_kept(sim);
            if poll.is_ready() {
                lifecycle::finish(sim, key, task);
                (scheduler, next) = end_step(sim, sim.scheduler.borrow_mut());
                continue 'steps;
            }
            scheduler = sim.scheduler.borrow_mut();
            if !timer::run_ahead(sim, &scheduler, || !needs_follow_up(sim)) {
                break;
            }
            drop(scheduler);
            near_ties::look_in_debug_build(sim);
        }
        let process = &mut scheduler.processes[key];
        process.suspend(task, ambient::await_line());
        if let Some(timer) = timer::file(sim, key, process) {
            if scheduler.would_follow_front(timer.moment) && !needs_follow_up(sim) {
                next = Some(scheduler.replace_front(timer));
                continue;
            }
            scheduler.push(timer);
        }
        (scheduler, next) = end_step(sim, scheduler);
    }
}

/// Ends a step, and takes the next entry off the calendar unless the loop is to pause.
#[inline(always)]
fn end_step<'a>(
    sim: &'a Sim,
    mut scheduler: RefMut<'a, Scheduler>,
) -> (RefMut<'a, Scheduler>, Option<Entry>) {
    if needs_follow_up(sim) {
        cold_path();
        drop(scheduler);
        if sim.is(Mode::INTERRUPTED | Mode::NOTING) {
            follow_up(sim);
        } else {
            test_invariants(sim);
        }
        scheduler = sim.scheduler.borrow_mut();
        if sim.clock.is_paused() {
            return (scheduler, None);
        }
    }
    let next = scheduler.pop(|| sim.now());
    (scheduler, next)
}

fn needs_follow_up(sim: &Sim) -> bool {
    sim.is(Mode::INTERRUPTED | Mode::INVARIANTS | Mode::NOTING) || sim.clock.is_paused()
}

/// What an entry of the calendar comes to.
enum Fired {
    Cancelled,
    /// The step has begun, and this process needs only to be polled.
    Ready(ProcessKey, BoxedTask),
    /// The same, in a run that is recorded or strict, by the timer of this wait.
    Watched(ProcessKey, BoxedTask, WaitId),
    /// The step is left to `prepare`.
    Unusual,
}

#[inline(always)]
fn fire(sim: &Sim, scheduler: &mut Scheduler, entry: Entry) -> Fired {
    let (time, Scheduler { waits, processes, .. }) = (entry.moment.time(), scheduler);
    let is_ready = |process: &ProcessSlot| !process.has_pending_wake() && sim.clock.spend_at(time);
    let (key, process) = match entry.timer.place() {
        TimerPlace::Process(slot) => {
            let key = processes.key_at(slot);
            let process = &mut processes[key];
            if !process.has_inline_timer(entry.version) {
                return Fired::Cancelled;
            } else if !is_ready(process) {
                return Fired::Unusual;
            }
            timer::fire(sim, process);
            begin(sim, time, process.actor(key));
            (key, process)
        }
        TimerPlace::Wait(wait) => {
            let slot = &mut waits[wait];
            if !slot.is_due_as(entry.version) {
                return Fired::Cancelled;
            }
            let (Some(key), false) = (slot.owner(), slot.is_unusual()) else {
                return Fired::Unusual;
            };
            let Some(process) = processes.alive(key).filter(|process| is_ready(process)) else {
                return Fired::Unusual;
            };
            slot.fire();
            timer::before_poll(sim, process);
            begin(sim, time, process.actor(key));
            if sim.is(WATCHED) {
                cold_path();
                return Fired::Watched(key, resume(process).expect(HAS_TASK), wait);
            }
            (key, process)
        }
    };
    Fired::Ready(key, resume(process).expect(HAS_TASK))
}

#[inline]
fn begin(sim: &Sim, time: f64, actor: Actor) {
    sim.running.set_actor(actor);
    ambient::begin_step(sim, time);
}

#[inline(never)]
fn begin_watched(sim: &Sim, wait: WaitId, interrupt: Option<u64>) {
    recording::begin_step(sim, wait, interrupt);
    near_ties::look(sim);
}

/// Takes up a process where it was suspended.
#[inline]
fn resume(process: &mut ProcessSlot) -> Option<BoxedTask> {
    ambient::set_await_line(process.line());
    process.take_task()
}

/// All that may have to come before the poll. There is none to do for a closure, which runs here,
/// or for a wait that has outlived its process.
#[cold]
#[inline(never)]
fn prepare(sim: &Sim, moment: Moment, timer: TimerId) -> Option<(ProcessKey, BoxedTask)> {
    let time = moment.time();
    let mut scheduler = sim.scheduler.borrow_mut();
    let wait = match timer.place() {
        TimerPlace::Wait(wait) => wait,
        TimerPlace::Process(slot) => {
            let key = scheduler.processes.key_at(slot);
            timer::move_to_wait(sim, &mut scheduler, key)
        }
    };
    scheduler.waits.set_background(wait, false);
    let slot = &mut scheduler.waits[wait];
    slot.fire();
    let (owner, purpose, part) = (slot.owner(), slot.purpose(), scheduler.waits.waker(wait));
    let actor = owner
        .and_then(|key| Some(scheduler.processes.alive(key)?.actor(key)))
        .unwrap_or(Actor::NOBODY);
    let (process, has_budget) = (actor.key, sim.clock.spend_at(time));
    begin(sim, time, actor);
    // Any step of a process answers its pending wake.
    let wake = process.and_then(|key| scheduler.processes[key].take_pending_wake());
    // A process gets to its first wait before any interrupt reaches it.
    let pending =
        process.and_then(|key| scheduler.processes[key].first_interrupt()).map(|first| first.step);
    let interrupt = pending.filter(|_| !matches!(purpose, Purpose::Start));
    drop(scheduler);

    if sim.is(WATCHED) {
        begin_watched(sim, wait, interrupt)
    } else {
        near_ties::look_in_debug_build(sim)
    }
    if process.is_none() {
        sim.closures.borrow_mut().set_running(None);
    }
    if !has_budget {
        let line = sim.scheduler.borrow().line_of(process, Some(wait));
        checks::fail_on_stall(sim, line);
    }
    if let Purpose::Closure(closure) = purpose {
        scheduling::run(sim, closure);
    }
    if let Some(part) = part {
        sim.running.wake_part(part);
    }
    let key = process?;
    if let Some(wake) = wake {
        wait::close(sim, wake, wake == wait);
    }
    if interrupt.is_some() {
        interrupts::begin_delivery(sim, key, wait);
    }
    if pending.is_some() {
        sim.mode.set(Mode::INTERRUPTED, true);
    }
    let process = &mut sim.scheduler.borrow_mut().processes[key];
    timer::before_poll(sim, process);
    Some((key, resume(process)?))
}

/// All that may have to come after the poll.
#[inline(never)]
fn follow_up(sim: &Sim) {
    if let Some(key) = sim.running().key.filter(|_| sim.is(Mode::INTERRUPTED)) {
        end_interrupted_step(sim, key);
    }
    if sim.is(Mode::INVARIANTS) {
        test_invariants(sim);
    }
    if sim.is_noting() && sim.failures.first().is_none() {
        recording::end_step(sim);
    }
}

#[inline(never)]
fn test_invariants(sim: &Sim) {
    if sim.failures.first().is_none() {
        conditions::test_invariants(sim);
    }
}

#[cold]
fn end_interrupted_step(sim: &Sim, key: ProcessKey) {
    sim.mode.set(Mode::INTERRUPTED, false);
    if sim.scheduler.borrow().processes[key].is_stopping() {
        let task = sim.scheduler.borrow_mut().processes[key].take_task();
        lifecycle::stop(sim, key, task);
    } else {
        interrupts::end_delivery(sim, key);
    }
}
