//! Changing the priority of a process, and finding the waits that follow it.

use std::rc::Rc;

use super::agenda::{Link, Purpose, Stage};
use super::lifecycle::Lease;
use super::listeners::Listeners;
use super::processes::ProcessKey;
use super::{Sim, Site, mode};
use crate::trace::Record;
use crate::util::sort;

impl Lease {
    #[inline]
    pub fn set_priority(&self, priority: i32, site: Site) {
        let sim = self.sim();
        sim.before_change_at(site, "changing a priority");
        match sim.processes.borrow_mut().alive(self.key()) {
            Some(slot) if slot.priority != priority => slot.priority = priority,
            _ => return,
        }
        let actor = self.actor();
        if sim.running().key == self.key() {
            sim.running.set(actor);
        }
        sim.record(|| Record::Priority { process: actor.id, priority });
        let waits = sim.waits_of(self.key());
        for &(alarm, ..) in &waits {
            sim.reorder(alarm, priority);
        }
        let key = self.key();
        let held: Vec<_> = sim.holdings.borrow().values(key.0).collect();
        for holding in held {
            let (thing, grant) = ((holding >> 32) as u32, holding as u32);
            if let Some(thing) = sim.thing_behind(Purpose::Acquire, Link(thing, grant)) {
                thing.inherit_for_holding(grant, priority);
            }
        }
        if let Some(watchers) = sim.watchers_of(key) {
            watchers.notify(sim);
        }
        for (_, purpose, link) in waits {
            if let Some(thing) = sim.thing_behind(purpose, link) {
                thing.inherit_priority(purpose, link.1, priority);
            }
        }
    }
}

impl Sim {
    /// The waits that a process has in progress, oldest first. Most models never ask, so the index that
    /// answers this is kept only from the first time that one does.
    #[inline]
    pub fn waits_of(&self, key: ProcessKey) -> Vec<(u32, Purpose, Link)> {
        if !self.is(mode::INDEXED) {
            self.switch(mode::INDEXED, true);
            let agenda = self.agenda.borrow();
            agenda.open_alarms().for_each(|(id, slot)| self.index_alarm(slot.owner, id));
            for thing in self.live_things() {
                for (holder, grant) in thing.contents().borrow().holdings() {
                    self.index_holding(holder, thing.core().link(grant), true);
                }
            }
        }
        self.promote_nap(key.slot());
        let (mut processes, agenda) = (self.processes.borrow_mut(), self.agenda.borrow());
        let Some(slot) = processes.alive(key) else { return Vec::new() };
        self.prune(&mut slot.extras().alarms, key);
        let wait = |&(_, id): &(u64, usize)| {
            (id as u32, agenda.alarms[id].purpose, agenda.alarms[id].link)
        };
        slot.extras().alarms.iter().map(wait).collect()
    }

    #[inline]
    pub fn index_holding(&self, holder: ProcessKey, link: Link, held: bool) {
        if self.is(mode::INDEXED) {
            self.update_holdings(holder, link, held);
        }
    }

    #[cold]
    #[inline]
    fn update_holdings(&self, holder: ProcessKey, Link(thing, grant): Link, held: bool) {
        self.holdings.borrow_mut().set(holder.0, u64::from(thing) << 32 | u64::from(grant), held);
    }

    #[inline]
    fn watchers_of(&self, key: ProcessKey) -> Option<Rc<Listeners>> {
        self.processes.borrow().get(key)?.extras.as_ref()?.watchers.clone()
    }

    pub(super) fn index_alarm(&self, owner: ProcessKey, id: u32) {
        if self.is(mode::INDEXED)
            && let Some(slot) = self.processes.borrow_mut().alive(owner)
        {
            let alarms = &mut slot.extras().alarms;
            if alarms.len() == alarms.capacity() {
                self.prune(alarms, owner);
                alarms.reserve(alarms.len());
            }
            alarms.push((0, id as usize));
        }
    }

    fn prune(&self, alarms: &mut Vec<(u64, usize)>, owner: ProcessKey) {
        let agenda = self.agenda.borrow();
        alarms.retain_mut(|(opened, id)| {
            let slot = &agenda.alarms[*id];
            *opened = slot.opened;
            slot.stage != Stage::Vacant && slot.owner == owner
        });
        sort::pairs(alarms);
        alarms.dedup();
    }
}
