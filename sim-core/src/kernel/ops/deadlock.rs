//! The failure of a run in which nothing is scheduled.

use std::collections::HashSet;
use std::fmt::Write;

use super::failing;
use super::lifecycle::ProcessRc;
use super::wait_graph::{MOST_PROCESSES, WaitGraph};
use crate::data::failure::FailureKind;
use crate::kernel::sim::Sim;

#[cold]
pub(in crate::kernel) fn fail(sim: &Sim, root: &ProcessRc) {
    let scheduler = sim.scheduler.borrow();
    let stuck = WaitGraph::new(sim);
    let living = scheduler.processes.living(scheduler.processes.all());
    let cycle = stuck.find_cycle(&living);
    let mut text = format!("nothing is scheduled, and {} still waits", root.name());
    if !cycle.is_empty() {
        let _ = write!(text, "\ncycle: {}", stuck.name_cycle(&cycle));
    }
    let in_cycle: HashSet<_> = cycle.iter().copied().collect();
    let others = living.iter().filter(|process| !in_cycle.contains(process));
    for &process in cycle.iter().chain(others).take(MOST_PROCESSES) {
        stuck.list(&mut text, process);
    }
    if living.len() > MOST_PROCESSES {
        let _ = write!(text, "\nand {} more processes wait", living.len() - MOST_PROCESSES);
    }
    if scheduler.waits.background().flatten().next().is_some() {
        text += "\nbackground timers do not keep a run going: use `spawn` for a process that others wait on";
    }

    let blamed = cycle.first().copied().unwrap_or(root.key());
    let actor = |key| scheduler.processes.actor(key);
    sim.running
        .set_actor(actor(blamed).unwrap_or(scheduler.processes[root.key()].actor(root.key())));
    let line = stuck.site(blamed).or_else(|| scheduler.line_of(Some(blamed), None));
    let mut facts = failing::facts(sim, FailureKind::Deadlock, text, line);
    facts.cycle = cycle.iter().filter_map(|&key| Some(actor(key)?.id)).collect();
    failing::store(sim, facts);
}
