//! The states of the machines that a process runs.

use std::rc::Rc;

use super::wait;
use crate::kernel::ids::ProcessKey;
use crate::kernel::sim::Sim;
use crate::trace::Record;

/// Sets the state path of one of a process's machines, or with none says that it has ended.
pub(crate) fn set(sim: &Sim, process: Option<ProcessKey>, machine: u64, path: Option<Rc<str>>) {
    let Some(process) = process else { return };
    let mut scheduler = sim.scheduler.borrow_mut();
    let Some(slot) = scheduler.processes.alive(process) else { return };
    let (id, states) = (slot.id(), &mut slot.extras_mut().states);
    states.retain(|&(other, _)| other != machine);
    states.extend(path.map(|path| (machine, path)));
    drop(scheduler);
    sim.record(|| Record::State {
        process: id,
        path: sim.scheduler.borrow().processes[process].state(),
    });
}

/// Has the conditions that have read a process's state tested again.
pub(crate) fn announce(sim: &Sim, process: Option<ProcessKey>) {
    let Some(process) = process else { return };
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
