//! Changing the priority of a process, and finding the waits and grants that follow it.
//!
//! Most models never ask what a process waits for or holds. So the indices that answer this are
//! kept only from the first time that one does.

use super::lifecycle::ProcessRc;
use super::thing_core::ThingCore;
use super::{checks, timer, wait};
use crate::data::raise::Site;
use crate::kernel::ids::{LinePlace, ProcessKey, ThingKey};
use crate::kernel::mode::Mode;
use crate::kernel::sim::Sim;
use crate::kernel::waits::Purpose;
use crate::trace::{Record, WaitId};

pub(crate) fn set(process: &ProcessRc, priority: i32, site: Site) {
    let (sim, key) = (process.sim(), process.key());
    checks::before_change(sim, site, "changing a priority");
    let actor = match sim.scheduler.borrow_mut().processes.alive(key) {
        Some(slot) if slot.priority() != priority => {
            slot.set_priority(priority);
            slot.actor(key)
        }
        _ => return,
    };
    if sim.running().key == Some(key) {
        sim.running.set_actor(actor);
    }
    sim.record(|| Record::Priority { process: actor.id, priority });
    let waits = waits_of(sim, key);
    for &(wait, _) in &waits {
        wait::reorder(sim, wait, priority);
    }
    let find = |thing| sim.things.borrow().get(thing);
    let held = sim.things.borrow().held_by(key);
    for (thing, grant) in held {
        find(thing).inspect(|thing| thing.inherit_for_holding(grant, priority));
    }
    if let Some(watchers) = process.with(|slot| slot.extras()?.watchers.clone()) {
        wait::notify(sim, &watchers);
    }
    for place in waits.into_iter().filter_map(|(_, purpose)| purpose.place()) {
        find(place.thing).inspect(|thing| thing.inherit_priority(place, priority));
    }
}

/// Every place in line that a process has, oldest first.
pub(crate) fn places_of(process: &ProcessRc) -> Vec<LinePlace> {
    let sim = process.sim();
    let places =
        waits_of(sim, process.key()).into_iter().filter_map(|(_, purpose)| purpose.place());
    places.flat_map(|place| sim.things.borrow().places_of(place)).collect()
}

fn waits_of(sim: &Sim, key: ProcessKey) -> Vec<(WaitId, Purpose)> {
    if !sim.is(Mode::INDEXED) {
        build_indices(sim);
    }
    timer::promote(sim, key);
    sim.scheduler.borrow_mut().waits_of(key)
}

#[cold]
fn build_indices(sim: &Sim) {
    sim.mode.set(Mode::INDEXED, true);
    let waits: Vec<_> =
        sim.scheduler.borrow().waits.by_age().into_iter().map(|(wait, _)| wait).collect();
    waits.into_iter().for_each(|wait| sim.scheduler.borrow_mut().index_wait(wait));
    let live = sim.things.borrow().live();
    for live in live {
        for (holder, grant) in live.thing.holdings() {
            set_held(sim, holder, live.key, grant, true);
        }
    }
}

/// Whether `index_holding` has anything to do.
pub(crate) fn is_indexed(sim: &Sim) -> bool {
    sim.is(Mode::INDEXED)
}

/// To be called when a grant gets or loses its holder.
#[inline]
pub(crate) fn index_holding(
    sim: &Sim,
    holder: Option<ProcessKey>,
    thing: &ThingCore,
    grant: u32,
    is_held: bool,
) {
    if is_indexed(sim) {
        set_held(sim, holder, thing.key(), grant, is_held);
    }
}

#[cold]
fn set_held(sim: &Sim, holder: Option<ProcessKey>, thing: ThingKey, grant: u32, is_held: bool) {
    holder.inspect(|&holder| sim.things.borrow_mut().set_held(holder, thing, grant, is_held));
}
