//! A process from its spawning to its end, and the handles that outlast it.

use std::mem::ManuallyDrop;
use std::rc::Rc;

use super::agenda::{Link, Purpose};
use super::listeners::Listeners;
use super::names::Name;
use super::processes::{Actor, NO_ALARM, ProcessKey, ProcessSlot, Status};
use super::task::{BoxedTask, take_value};
use super::{Sim, Site, Source, ambient, misuse_at, mode};
use crate::trace::Record;

/// A handle to a process. Its name and outcome are kept for as long as one exists.
pub(crate) struct Lease {
    sim: Rc<Sim>,
    key: ProcessKey,
}

impl Clone for Lease {
    fn clone(&self) -> Lease {
        self.sim.processes.borrow_mut().slot(self.key).leases += 1;
        Lease { sim: self.sim.clone(), key: self.key }
    }
}

impl Drop for Lease {
    #[inline(always)]
    fn drop(&mut self) {
        if let Ok(mut processes) = self.sim.processes.try_borrow_mut()
            && let Some(slot) = processes.slots.get_mut(self.key.slot() as usize)
            && slot.status == Status::Alive
        {
            slot.leases -= 1;
        } else {
            self.sim.end_lease(self.key);
        }
    }
}

impl Lease {
    #[inline(always)]
    pub fn spawn(
        sim: &Rc<Sim>,
        task: BoxedTask,
        name: &Name,
        priority: i32,
        source: Option<&'static Source>,
        site: Site,
    ) -> Lease {
        let mut processes = sim.processes.borrow_mut();
        let (key, slot) = processes.insert(task, name, priority);
        if sim.may_nap() {
            sim.start_by_nap(slot, key.slot(), site);
        } else {
            drop(processes);
            sim.start_fully(key, source, site);
        }
        Lease { sim: sim.clone(), key }
    }

    /// A shortcut to `spawn` for the usual name, in a simulation that is `launching`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn spawn_plainly(
        sim: Rc<Sim>,
        task: BoxedTask,
        stem: &'static str,
        priority: i32,
        site: Site,
    ) -> Lease {
        let mut processes = sim.processes.borrow_mut();
        let (key, slot) =
            processes.insert(task, &ManuallyDrop::new(Name::numbered(stem)), priority);
        sim.start_by_nap(slot, key.slot(), site);
        drop(processes);
        Lease { sim, key }
    }

    /// A handle to a process whose slot has not been given up.
    pub fn of(sim: &Rc<Sim>, key: ProcessKey) -> Option<Lease> {
        sim.processes.borrow_mut().get_mut(key)?.leases += 1;
        Some(Lease { sim: sim.clone(), key })
    }

    pub fn sim(&self) -> &Rc<Sim> {
        &self.sim
    }

    pub fn key(&self) -> ProcessKey {
        self.key
    }

    pub fn actor(&self) -> Actor {
        self.sim.processes.borrow().actor(self.key).expect("a lease keeps the slot")
    }

    pub fn name(&self) -> String {
        self.sim.name_of(self.key)
    }

    pub fn status(&self) -> Status {
        self.sim.processes.borrow_mut().slot(self.key).status
    }

    #[inline]
    pub fn state(&self) -> Option<String> {
        self.sim.processes.borrow_mut().slot(self.key).extras.as_ref()?.state()
    }

    /// Lets a condition that is being tested know that it depends on this process.
    #[inline]
    pub fn track(&self) {
        if self.sim.is(mode::TRACKING) {
            let mut processes = self.sim.processes.borrow_mut();
            let watchers = processes.slot(self.key).extras().watchers.get_or_insert_default();
            self.sim.reads.add(watchers, None);
        }
    }

    pub fn joiners(&self) -> Rc<Listeners> {
        let mut processes = self.sim.processes.borrow_mut();
        processes.slot(self.key).extras().joiners.get_or_insert_default().clone()
    }

    /// The value of a process that has returned, unless it has been taken.
    pub fn take_value<T: 'static>(&self) -> Option<T> {
        let mut task = self.sim.processes.borrow_mut().slot(self.key).task.take()?;
        take_value(&mut task)
    }

    #[inline]
    pub fn stop(&self, site: Site) {
        let sim = &self.sim;
        sim.before_change_at(site, "stopping a process");
        if self.status() != Status::Alive {
            return;
        }
        if self.actor().id == 0 {
            misuse_at(
                site,
                format_args!("the root process was stopped; a run ends when it returns"),
            );
        }
        let task = sim.processes.borrow_mut().slot(self.key).task.take();
        if task.is_some() {
            // Its destructors may use the simulation, also if its host is the one to stop it.
            let _entered = sim.is(mode::INACTIVE).then(|| ambient::enter(sim));
            sim.finish(self.key, Status::Stopped, task);
        } else {
            // It is stopping itself, and cannot be dropped while it is being polled.
            sim.processes.borrow_mut().slot(self.key).extras().stopping = true;
            sim.update_gate();
        }
    }
}

impl Sim {
    /// A handle to it, if a spawn needs no check and no record.
    #[inline(always)]
    pub fn launching(self: &Rc<Self>) -> Option<Rc<Sim>> {
        self.may_nap().then(|| self.clone())
    }
    #[inline(never)]
    fn start_fully(&self, key: ProcessKey, source: Option<&'static Source>, site: Site) {
        source.inspect(|source| self.offer_source(source));
        self.note_spawn(key, site);
        let start = self.open_alarm(key, Purpose::Start, Link::default(), site);
        self.processes.borrow_mut().slot(key).poke = start;
        self.signal(start);
    }

    /// `finish` for a process that has returned.
    #[inline(always)]
    pub(super) fn finish_returned(&self, key: ProcessKey, task: BoxedTask) {
        let mut processes = self.processes.borrow_mut();
        let slot = processes.slot(key);
        let plain = slot.poke == NO_ALARM && slot.id != 0 && slot.extras.is_none();
        if plain && slot.nap.serial == 0 && slot.leases == 0 && !self.is(mode::NOTING) {
            slot.status = Status::Returned;
            processes.release(key);
            drop(processes);
            return task.retire(&self.spares);
        }
        drop(processes);
        self.finish(key, Status::Returned, Some(task));
    }

    /// Drops a handle to a finished process. The slot is given up with the last.
    #[cold]
    #[inline(never)]
    fn end_lease(&self, key: ProcessKey) {
        let mut processes = self.processes.borrow_mut();
        processes.slot(key).leases -= 1;
        if processes.slot(key).leases == 0 {
            let task = processes.slot(key).task.take();
            processes.release(key);
            drop(processes);
            drop(task);
        }
    }

    /// Ends a process. Its task is dropped, unless it holds a value that someone may ask for.
    #[inline(never)]
    pub(super) fn finish(&self, key: ProcessKey, status: Status, mut task: Option<BoxedTask>) {
        self.processes.borrow_mut().slot(key).status = status;
        // The drops below may give up the last handle, and the slot is needed after them.
        self.processes.borrow_mut().slot(key).leases += 1;
        self.promote_nap(key.slot());
        self.cancel_poke(key, NO_ALARM);
        if status == Status::Stopped {
            task = None;
        }
        let mut processes = self.processes.borrow_mut();
        let slot = processes.slot(key);
        let id = slot.id;
        slot.task = task;
        let mut listeners = [None, None];
        let mut undelivered = Vec::new();
        if let Some(extras) = &mut slot.extras {
            extras.stopping = false;
            extras.states.clear();
            extras.alarms.clear();
            undelivered.extend(extras.interrupts.drain(..));
            listeners = [extras.joiners.clone(), extras.watchers.clone()];
        }
        drop(processes);
        drop(undelivered);
        self.forget_scopes(key);
        self.record(|| Record::Exit { process: id, stopped: status == Status::Stopped });
        listeners.into_iter().flatten().for_each(|listeners| listeners.notify(self));
        if id == 0 {
            self.checkpoint.set(0);
        }
        self.end_lease(key);
    }

    /// Makes sure that a process runs at this instant.
    pub(super) fn poke(&self, key: ProcessKey, site: Site) {
        if self.processes.borrow_mut().alive(key).is_none_or(|slot| slot.poke != NO_ALARM) {
            return;
        }
        let alarm = self.open_alarm(key, Purpose::Wake, Link::default(), site);
        self.processes.borrow_mut().slot(key).poke = alarm;
        self.signal(alarm);
    }

    /// Any step of a process answers its poke, whichever alarm has `rung`.
    pub(super) fn cancel_poke(&self, key: ProcessKey, rung: u32) {
        let poke = std::mem::replace(&mut self.processes.borrow_mut().slot(key).poke, NO_ALARM);
        if poke != NO_ALARM {
            self.close_alarm(poke, poke == rung);
        }
    }

    /// Sets the state path of one of a process's machines, or with none says that it has ended.
    #[inline]
    pub fn set_state(&self, key: ProcessKey, machine: u64, path: Option<Rc<str>>) {
        let mut processes = self.processes.borrow_mut();
        let Some(slot) = processes.alive(key) else { return };
        let (process, extras) = (slot.id, slot.extras());
        extras.states.retain(|&(other, _)| other != machine);
        extras.states.extend(path.map(|path| (machine, path)));
        let path = self.is_tracing().then(|| extras.state());
        drop(processes);
        self.record(|| Record::State { process, path: path.flatten() });
    }

    /// Has the conditions that have read a process's state tested again.
    #[inline]
    pub fn announce_state(&self, key: ProcessKey) {
        let watchers =
            self.processes.borrow_mut().alive(key).and_then(|slot| slot.extras().watchers.clone());
        if let Some(watchers) = watchers {
            watchers.notify(self);
        }
    }

    pub fn name_of(&self, key: ProcessKey) -> String {
        self.processes.borrow().name(key).unwrap_or_else(|| "a finished process".to_owned())
    }

    /// The name of the process or closure that runs this step.
    pub fn running_name(&self) -> Option<String> {
        let name = self.processes.try_borrow().ok()?.last_name(self.running());
        name.or_else(|| self.running_closure_name())
    }

    /// Where a process is suspended: its last `.await` if a macro has said, or else its oldest wait.
    /// A timer that has rung counts only if it is `ringing`, for a step that fails before its poll.
    pub(super) fn line_of(&self, key: ProcessKey, ringing: Option<u32>) -> Option<Site> {
        let (processes, agenda) = (self.processes.borrow(), self.agenda.borrow());
        let ProcessSlot { line, nap, .. } = *processes.get(key)?;
        line.or_else(|| {
            let alarms = (agenda.open_alarms())
                .filter_map(|(id, slot)| (!slot.is_spent() || ringing == Some(id)).then_some(slot));
            let waits = alarms.filter(|slot| slot.owner == key && slot.purpose != Purpose::Wake);
            let nap = (nap.serial != 0).then_some((nap.serial, nap.site));
            let first =
                waits.map(|slot| (slot.opened, slot.site)).chain(nap).min_by_key(|wait| wait.0);
            Some(first?.1)
        })
    }
}
