//! The states of the machines that a process runs.

use std::rc::Rc;

use super::wait;
use crate::kernel::ids::ProcessKey;
use crate::kernel::mode::Mode;
use crate::kernel::process::MachineState;
use crate::kernel::sim::Sim;
use crate::trace::Borrowed;

/// Whether entering a state may need a record, or wake a condition.
#[inline]
pub(crate) fn are_observed(sim: &Sim) -> bool {
    sim.is(Mode::NOTING | Mode::RECORDING | Mode::PROCESS_READ)
}

/// Makes this the state that was entered last.
#[inline]
pub(crate) fn enter(sim: &Sim, machine: &MachineState, state: usize) {
    machine.set(state, sim.running.count_entry());
}

/// Says whether a process runs a machine.
pub(crate) fn attach(sim: &Sim, process: ProcessKey, machine: &Rc<MachineState>, runs: bool) {
    if let Some(slot) = sim.scheduler.borrow_mut().processes.alive(process) {
        let machines = &mut slot.extras_mut().machines;
        if runs {
            machines.push(machine.clone());
        } else {
            machines.retain(|other| !Rc::ptr_eq(other, machine));
        }
    }
}

/// Records the state of a process.
pub(crate) fn record(sim: &Sim, process: ProcessKey) {
    let mut scheduler = sim.scheduler.borrow_mut();
    let Some(slot) = scheduler.processes.alive(process) else { return };
    let (process, path) = (slot.id(), slot.state().cloned());
    drop(scheduler);
    sim.record_borrowed(Borrowed::State { process, path: path.as_deref() });
}

/// Has the conditions that have read a process's state tested again.
pub(crate) fn announce(sim: &Sim, process: ProcessKey) {
    if !sim.is(Mode::PROCESS_READ) {
        return;
    }
    let watchers = sim
        .scheduler
        .borrow_mut()
        .processes
        .alive(process)
        .and_then(|slot| slot.extras()?.watchers.clone());
    if let Some(watchers) = watchers {
        wait::notify(sim, &watchers);
    }
}
