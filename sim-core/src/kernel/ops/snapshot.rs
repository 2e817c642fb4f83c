//! The whole state of a run, told in the records that would rebuild it.

use super::frames::{record_call, record_if_volatile, record_value};
use super::recording::{mark_if_last, spawn_record, wait_kind};
use crate::kernel::ids::ProcessKey;
use crate::kernel::mode::Mode;
use crate::kernel::record::WaitNotes;
use crate::kernel::sim::Sim;
use crate::kernel::waits::Purpose;
use crate::trace::Record;

pub(in crate::kernel) fn write_if_due(sim: &Sim) {
    match sim.recorder() {
        Some(mut recorder) if recorder.is_snapshot_due(sim.steps()) => {
            recorder.begin_snapshot(sim.steps(), sim.now())
        }
        _ => return,
    }
    sim.mode.set(Mode::RECORDING, true);
    let things = sim.things.borrow().live();
    things.iter().for_each(|live| live.thing.record_creation());
    let scheduler = sim.scheduler.borrow();
    let living = scheduler.processes.living(scheduler.processes.in_use());
    drop(scheduler);
    living.into_iter().for_each(|key| write_process(sim, key));
    write_waits(sim);
    for live in &things {
        set_clock(sim, sim.now());
        live.thing.snapshot();
    }
    set_clock(sim, sim.now());
    let timers = sim.scheduler.borrow_mut().timers();
    for (wait, entry) in timers {
        let (time, priority) = (entry.moment.time(), entry.priority);
        sim.record(|| Record::Due { wait, time, priority });
        mark_if_last(sim, wait, entry.moment);
    }
    if let Some(mut recorder) = sim.recorder() {
        recorder.end_snapshot();
    }
}

fn set_clock(sim: &Sim, time: f64) {
    sim.record(|| Record::Clock { time });
}

fn write_process(sim: &Sim, key: ProcessKey) {
    let Some(notes) = sim.recorder().map(|mut recorder| recorder.notes().process(key).clone())
    else {
        return;
    };
    let slot = &sim.scheduler.borrow().processes[key];
    let process = slot.id();
    set_clock(sim, notes.spawned);
    sim.record(|| spawn_record(sim, key, notes.parent, notes.site));
    if slot.is_background() {
        sim.record(|| Record::Background { process });
    }
    if let Some(line) = slot.line() {
        sim.record(|| Record::Line { process, site: sim.site(line) });
    }
    if let Some(path) = slot.state() {
        sim.record(|| Record::State { process, path: Some(path.to_string()) });
    }
    for notes in notes.frames.iter() {
        if let Some(call) = &notes.call {
            record_call(sim, process, notes.id, call);
        }
        notes.values.iter().for_each(|value| record_value(sim, process, notes.id, value));
        notes.values.iter().for_each(|value| record_if_volatile(sim, process, notes.id, value));
    }
    let locals = sim.recorder().map(|mut recorder| recorder.locals().snapshot(process));
    locals.into_iter().flatten().for_each(|record| sim.record(|| record));
}

fn write_waits(sim: &Sim) {
    for (wait, slot) in sim.scheduler.borrow().waits.by_age() {
        let notes = sim.recorder().map(|mut recorder| recorder.notes().wait(wait).clone());
        let Some(WaitNotes { since, frame, process, followed, reads, .. }) = notes else {
            continue;
        };
        let site = slot.purpose().is_begun_by_owner().then(|| sim.site(slot.site()));
        let kind = wait_kind(sim, slot.purpose(), &followed);
        set_clock(sim, since);
        sim.record(|| Record::Wait { wait, process, kind, site, frame });
        if let Some(things) = reads {
            sim.record(|| Record::Reads { wait, things });
        }
        if let Purpose::Closure(key) = slot.purpose() {
            sim.record(|| sim.closures.borrow()[key].label().record(wait));
        }
    }
}
