//! A process from its spawning to its end, and the handles that outlast it.

use std::rc::Rc;

use super::{checks, recording, timer, wait, waker};
use crate::data::raise::{Site, misuse_at};
use crate::kernel::ids::ProcessKey;
use crate::kernel::listeners::Listeners;
use crate::kernel::mode::Mode;
use crate::kernel::process::{BoxedTask, Name, ProcessSlot, Status, take_value};
use crate::kernel::record::Source;
use crate::kernel::sim::Sim;
use crate::kernel::waits::Purpose;
use crate::trace::Record;

/// A counted handle to a process. Its name and outcome are kept for as long as one exists.
pub(crate) struct ProcessRc {
    sim: Rc<Sim>,
    key: ProcessKey,
}

impl Clone for ProcessRc {
    fn clone(&self) -> ProcessRc {
        self.with(ProcessSlot::add_handle);
        ProcessRc { sim: self.sim.clone(), key: self.key }
    }
}

impl Drop for ProcessRc {
    #[inline(always)]
    fn drop(&mut self) {
        // Mostly it is the handle of a process that has just been spawned.
        if let Ok(mut scheduler) = self.sim.scheduler.try_borrow_mut()
            && let Some(process) = scheduler.processes.at_mut(self.key)
            && process.status() == Status::Alive
        {
            return process.remove_handle();
        }
        drop_handle(&self.sim, self.key);
    }
}

impl ProcessRc {
    #[inline(always)]
    pub fn spawn(
        sim: Rc<Sim>,
        task: BoxedTask,
        name: Name,
        priority: i32,
        source: Option<&'static Source>,
        site: Site,
    ) -> ProcessRc {
        let mut scheduler = sim.scheduler.borrow_mut();
        let key = scheduler.processes.insert(task, name, priority);
        if sim.is_noting() {
            drop(scheduler);
            start_recorded(&sim, key, priority, source, site);
        } else {
            timer::start_inline(&sim, &mut scheduler, key, priority, site);
            drop(scheduler);
        }
        ProcessRc { sim, key }
    }

    /// `spawn` for a process whose timers do not keep the run going.
    pub fn spawn_background(
        sim: Rc<Sim>,
        task: BoxedTask,
        name: Name,
        priority: i32,
        source: Option<&'static Source>,
        site: Site,
    ) -> ProcessRc {
        sim.mode.set(Mode::BACKGROUND, true);
        let key = sim.scheduler.borrow_mut().processes.insert(task, name, priority);
        start_recorded(&sim, key, priority, source, site);
        let process = ProcessRc { sim, key };
        process.with(ProcessSlot::set_background);
        process.sim.record(|| Record::Background { process: process.with(|slot| slot.id()) });
        process
    }

    pub fn root(sim: &Rc<Sim>) -> Option<ProcessRc> {
        let key = sim.scheduler.borrow().processes.key_at(0);
        ProcessRc::of(sim, Some(key))
    }

    /// A handle to a process whose slot has not been given up.
    pub fn of(sim: &Rc<Sim>, key: Option<ProcessKey>) -> Option<ProcessRc> {
        let (key, processes) = (key?, &mut sim.scheduler.borrow_mut().processes);
        processes.get(key)?;
        processes[key].add_handle();
        Some(ProcessRc { sim: sim.clone(), key })
    }

    pub(super) fn with<R>(&self, action: impl FnOnce(&mut ProcessSlot) -> R) -> R {
        action(&mut self.sim.scheduler.borrow_mut().processes[self.key])
    }

    pub fn sim(&self) -> &Rc<Sim> {
        &self.sim
    }

    pub fn key(&self) -> ProcessKey {
        self.key
    }

    pub fn name(&self) -> String {
        self.sim.name_of(Some(self.key))
    }

    pub fn status(&self) -> Status {
        self.with(|process| process.status())
    }

    pub fn priority(&self) -> i32 {
        self.with(|process| process.priority())
    }

    pub fn state(&self) -> Option<Rc<str>> {
        self.with(|process| process.state().cloned())
    }

    /// Lets a condition that is being tested know that it depends on this process.
    pub fn track(&self) {
        if self.sim.is(Mode::TRACKING) {
            self.sim.mode.set(Mode::PROCESS_READ, true);
            let reads = &mut self.sim.reads.borrow_mut();
            self.with(|process| {
                reads.add(process.extras_mut().watchers.get_or_insert_default(), None)
            });
        }
    }

    /// Those who are told when it finishes.
    pub fn joiners(&self) -> Rc<Listeners> {
        self.with(|process| process.extras_mut().joiners.get_or_insert_default().clone())
    }

    /// The value of a process that has returned, unless it has been taken.
    pub fn take_value<T: 'static>(&self) -> Option<T> {
        take_value(&mut self.with(ProcessSlot::take_task)?)
    }

    pub fn stop(&self, site: Site) {
        let sim = &self.sim;
        checks::before_change(sim, site, "stopping a process");
        if self.status() != Status::Alive {
            return;
        }
        if self.with(|process| process.id()) == 0 {
            misuse_at(
                site,
                format_args!("the root process was stopped; a run ends when it returns"),
            );
        }
        if let Some(task) = self.with(ProcessSlot::take_task) {
            // Its destructors may use the simulation, also if its host is the one to stop it.
            let _entered = sim.is(Mode::INACTIVE).then(|| waker::enter(sim));
            stop(sim, self.key, Some(task));
        } else {
            // It is stopping itself, and cannot be dropped while it is being polled.
            self.with(|process| process.extras_mut().is_stopping = true);
            update_interrupted(sim);
        }
    }
}

#[cold]
fn start_recorded(
    sim: &Sim,
    key: ProcessKey,
    priority: i32,
    source: Option<&'static Source>,
    site: Site,
) {
    source.inspect(|source| sim.offer_source(source));
    recording::spawn(sim, key, site);
    waker::set_pending_wake(sim, key, Purpose::Start, priority, site);
}

/// Has the waits of the process that is being polled hold back, if anything is coming for it.
pub(in crate::kernel) fn update_interrupted(sim: &Sim) {
    let processes = &mut sim.scheduler.borrow_mut().processes;
    let polled =
        sim.running().key.and_then(|key| processes.alive(key)).filter(|slot| !slot.has_task());
    let is_interrupted = polled.is_some_and(|slot| {
        slot.is_stopping()
            || slot.first_interrupt().is_some()
            || sim.running.target_scope().is_some()
    });
    sim.mode.set(Mode::INTERRUPTED, is_interrupted);
}

#[inline(never)]
fn drop_handle(sim: &Sim, key: ProcessKey) {
    let task = sim.scheduler.borrow_mut().processes.drop_handle(key, None);
    if let Some(task) = task {
        task.recycle(&sim.spares);
    }
}

/// Drops a process that is not being polled.
pub(in crate::kernel) fn stop(sim: &Sim, key: ProcessKey, task: Option<BoxedTask>) {
    let mut scheduler = sim.scheduler.borrow_mut();
    scheduler.processes[key].set_status(Status::Stopped);
    // The drop may give up the last handle, and the slot is needed after it.
    scheduler.processes[key].add_handle();
    drop(scheduler);
    cancel_pending_wake(sim, key);
    drop(task);
    announce_end(sim, key, Status::Stopped);
    drop_handle(sim, key);
}

/// Ends a process that has returned. Its task is kept if someone may ask for its value.
#[inline(always)]
pub(in crate::kernel) fn finish(sim: &Sim, key: ProcessKey, task: BoxedTask) {
    sim.mode.set(Mode::INTERRUPTED, false);
    let mut scheduler = sim.scheduler.borrow_mut();
    let process = &mut scheduler.processes[key];
    process.set_status(Status::Returned);
    process.add_handle();
    let has_ties = process.has_pending_wake()
        || timer::may_have_inline(sim, process)
        || process.extras().is_some_and(|extras| !extras.is_clear());
    if has_ties || process.id() == 0 || sim.is_recording() {
        drop(scheduler);
        cancel_pending_wake(sim, key);
        announce_end(sim, key, Status::Returned);
        scheduler = sim.scheduler.borrow_mut();
    }
    let task = scheduler.processes.drop_handle(key, Some(task));
    drop(scheduler);
    if let Some(task) = task {
        task.recycle(&sim.spares);
    }
}

fn cancel_pending_wake(sim: &Sim, key: ProcessKey) {
    timer::promote_start(sim, key);
    let wake = sim.scheduler.borrow_mut().processes[key].take_pending_wake();
    wake.inspect(|&wake| wait::cancel(sim, wake));
}

/// Drops what a finished process had coming, and tells those who wait for it.
fn announce_end(sim: &Sim, key: ProcessKey, status: Status) {
    let mut scheduler = sim.scheduler.borrow_mut();
    let process = &mut scheduler.processes[key];
    if process.is_background() {
        process.clear_inline_timer();
    }
    let (id, has_timer) = (process.id(), timer::may_have_inline(sim, process));
    let listeners =
        process.extras().map(|extras| (extras.joiners.clone(), extras.watchers.clone()));
    let leftovers = listeners.as_ref().and_then(|_| process.extras_mut().clear());
    drop(scheduler);
    if sim.running().key == Some(key) {
        sim.running.set_target_scope(None);
    }
    if has_timer {
        // Its hold lives on in another process.
        timer::promote(sim, key);
    }
    drop(leftovers);
    sim.record(move || Record::Exit { process: id, stopped: status == Status::Stopped });
    if let Some((joiners, watchers)) = listeners {
        joiners.inspect(|joiners| wait::notify(sim, joiners));
        watchers.inspect(|watchers| wait::notify(sim, watchers));
    }
    if id == 0 {
        sim.clock.pause();
    }
}
