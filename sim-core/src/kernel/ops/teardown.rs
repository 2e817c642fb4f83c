//! The end of a run.

use super::failing::guarded;
use super::{lifecycle, scheduling};
use crate::kernel::closures::Label;
use crate::kernel::ids::{Actor, ProcessKey};
use crate::kernel::mode::Mode;
use crate::kernel::process::{ProcessSlot, Processes, Status};
use crate::kernel::sim::Sim;

/// Ends the run, and drops all that is left of the model, each part once.
pub(in crate::kernel) fn tear_down(sim: &Sim) {
    sim.mode.set(Mode::OVER, true);
    sim.mode.set(Mode::INTERRUPTED, false);
    // A destructor may spawn or schedule, so this goes on until a round finds nothing.
    loop {
        let living = living(&sim.scheduler.borrow().processes);
        let closures = sim.closures.borrow().matching(&Label::default());
        let invariants = sim.invariants.take();
        if living.is_empty() && closures.is_empty() && invariants.is_empty() {
            break;
        }
        living.into_iter().for_each(|key| stop(sim, key));
        sim.running.set_actor(Actor::NOBODY);
        for closure in closures {
            guarded(sim, || scheduling::cancel(sim, &closure));
        }
        guarded(sim, || drop(invariants));
        let with_values = with_values(&sim.scheduler.borrow().processes);
        with_values.into_iter().for_each(|key| drop_value(sim, key));
    }
}

fn living(processes: &Processes) -> Vec<ProcessKey> {
    processes.living(processes.all())
}

fn stop(sim: &Sim, key: ProcessKey) {
    let mut scheduler = sim.scheduler.borrow_mut();
    let Some(process) = scheduler.processes.alive(key) else { return };
    sim.running.set_actor(process.actor(key));
    let task = process.take_task();
    drop(scheduler);
    guarded(sim, || lifecycle::stop(sim, key, task));
}

/// A value that nobody took may hold handles, and with them the simulation. The root's is kept.
fn with_values(processes: &Processes) -> Vec<ProcessKey> {
    let has_value =
        |slot: &ProcessSlot| slot.has_task() && slot.status() != Status::Alive && slot.id() != 0;
    processes.all().filter(|&key| has_value(&processes[key])).collect()
}

fn drop_value(sim: &Sim, key: ProcessKey) {
    let mut scheduler = sim.scheduler.borrow_mut();
    // An earlier drop may have given its slot to another.
    let task = scheduler.processes.get(key).is_some().then(|| scheduler.processes[key].take_task());
    drop(scheduler);
    guarded(sim, || drop(task));
}
