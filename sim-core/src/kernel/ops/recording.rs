//! The records of steps, spawns and waits, and the notes that a snapshot needs of them.

use std::fmt;

use crate::data::raise::Site;
use crate::kernel::calendar::Moment;
use crate::kernel::ids::{LineKind, ProcessKey};
use crate::kernel::mode::Mode;
use crate::kernel::sim::Sim;
use crate::kernel::waits::Purpose;
use crate::trace::{ProcessId, Record, ThingId, WaitId, WaitKind};

/// `interrupt` is the step that sent what this one delivers.
#[inline]
pub(in crate::kernel) fn begin_step(sim: &Sim, wait: WaitId, interrupt: Option<u64>) {
    if sim.is_recording() {
        write_step(sim, wait, interrupt);
    }
}

#[cold]
fn write_step(sim: &Sim, wait: WaitId, interrupt: Option<u64>) {
    let Some(mut recorder) = sim.recorder() else { return };
    let cause =
        interrupt.or(recorder.notes().wait(wait).cause).map(|step| sim.step_number() - step);
    sim.write(
        &mut recorder,
        Record::Step { time: sim.now(), process: sim.running().process_id(), wait, cause },
    );
    if sim.is(Mode::TIES)
        && let Some(others) = recorder.notes().overtaken.take()
    {
        recorder.record(Record::Overtake { others });
    }
}

/// Also pauses the loop if a snapshot is due, or the trace can no longer be written.
#[inline]
pub(in crate::kernel) fn end_step(sim: &Sim) {
    let Some(mut recorder) = sim.recorder() else { return };
    if sim.is_recording() {
        let process = sim.running().key;
        let line = process.and_then(|key| sim.scheduler.borrow_mut().processes.alive(key)?.line());
        let (site, check) = (line.map(|line| recorder.site(line)), sim.fingerprint() as u16);
        sim.write(&mut recorder, Record::Suspend { site, check });
    }
    if recorder.is_snapshot_due(sim.steps()) || recorder.has_failed() {
        sim.clock.pause();
    }
}

/// Records the value that a distribution has given, if those are wanted.
pub(crate) fn note_draw(sim: &Sim, name: &str, value: &dyn fmt::Debug, site: Site) {
    if sim.is(Mode::DRAWS) {
        sim.record(|| Record::Draw {
            name: name.into(),
            text: format!("{value:?}"),
            site: sim.site(site),
        });
    }
}

pub(super) fn spawn(sim: &Sim, key: ProcessKey, site: Site) {
    let (spawned, parent, site) = (sim.now(), sim.running().process_id(), Some(site));
    if let Some(mut recorder) = sim.recorder() {
        let notes = recorder.notes().process(key);
        (notes.spawned, notes.parent, notes.site) = (spawned, parent, site);
        notes.frames.clear();
    }
    sim.record(|| spawn_record(sim, key, parent, site));
}

pub(super) fn spawn_record(
    sim: &Sim,
    key: ProcessKey,
    parent: Option<ProcessId>,
    site: Option<Site>,
) -> Record {
    let actor = sim.scheduler.borrow().processes[key].actor(key);
    let (name, site) = (sim.name_of(Some(key)), site.map(|site| sim.site(site)));
    Record::Spawn { process: actor.id, name, priority: actor.priority, parent, site }
}

#[inline]
pub(super) fn open_wait(sim: &Sim, wait: WaitId) {
    let Some(mut recorder) = sim.recorder() else { return };
    let scheduler = sim.scheduler.borrow();
    let (slot, purpose) = (&scheduler.waits[wait], scheduler.waits[wait].purpose());
    let process =
        slot.owner().and_then(|owner| scheduler.processes.get(owner)).map(|owner| owner.id());
    let is_own = purpose.is_begun_by_owner();
    let frame = if is_own && process.is_some() { sim.running.frame() } else { 0 };
    let site = is_own.then(|| recorder.site(slot.site()));
    let notes = recorder.notes().wait(wait);
    (notes.since, notes.process, notes.frame, notes.reads) = (sim.now(), process, frame, None);
    if let Purpose::Follow(key) = purpose {
        notes.followed = sim.closures.borrow()[key].label().name().into();
    }
    if sim.is_recording() {
        let kind = wait_kind(sim, purpose, &notes.followed);
        sim.write(&mut recorder, Record::Wait { wait, process, kind, site, frame });
    }
}

#[inline(always)]
pub(super) fn wait_kind(sim: &Sim, purpose: Purpose, followed: &str) -> WaitKind {
    match purpose {
        Purpose::Start => WaitKind::Start,
        Purpose::Wake => WaitKind::Wake,
        Purpose::Hold => WaitKind::Hold,
        Purpose::Patience => WaitKind::Patience,
        Purpose::EndOfInstant => WaitKind::EndOfInstant,
        Purpose::Settled => WaitKind::Settled,
        Purpose::Finish(key) => {
            WaitKind::Finish { process: sim.scheduler.borrow().processes[key].id() }
        }
        Purpose::Condition => WaitKind::Condition,
        Purpose::Line(place) => match place.line {
            LineKind::Acquire => WaitKind::Acquire,
            LineKind::Get => WaitKind::Get,
            LineKind::Put => WaitKind::Put,
            LineKind::Signal => WaitKind::Signal,
            LineKind::Withdraw => WaitKind::Withdraw,
        },
        Purpose::Closure(_) => WaitKind::Closure,
        Purpose::Follow(_) => WaitKind::Follow { name: followed.into() },
    }
}

#[inline(never)]
pub(super) fn schedule_wait(sim: &Sim, wait: WaitId, moment: Moment, priority: i32) {
    let Some(mut recorder) = sim.recorder() else { return };
    recorder.notes().wait(wait).cause = sim.steps().checked_sub(1);
    if sim.is_recording() {
        sim.write(&mut recorder, Record::Due { wait, time: moment.time(), priority });
        drop(recorder);
        mark_if_last(sim, wait, moment);
    }
}

/// Follows the `Due` of a wait, if its kind does not say that it comes last in its instant.
#[inline]
pub(super) fn mark_if_last(sim: &Sim, wait: WaitId, moment: Moment) {
    if moment.is_end_of_instant()
        && sim.scheduler.borrow().waits[wait].purpose() != Purpose::EndOfInstant
    {
        sim.record(|| Record::Last { wait });
    }
}

/// A wait begins anew, with another purpose.
pub(super) fn restart_wait(sim: &Sim, wait: WaitId) {
    if let Some(mut recorder) = sim.recorder() {
        recorder.notes().wait(wait).since = sim.now();
    }
}

/// The running process now polls a wait that another began.
pub(super) fn hand_over_wait(sim: &Sim, wait: WaitId) {
    let (process, frame) = (sim.running().process_id(), sim.running.frame());
    if let Some(mut recorder) = sim.recorder() {
        let notes = recorder.notes().wait(wait);
        (notes.process, notes.frame) = (process, frame);
    }
    sim.record(|| Record::Handover { wait, process, frame });
}

pub(super) fn reads(sim: &Sim, wait: WaitId, things: Vec<ThingId>) {
    sim.record(|| Record::Reads { wait, things: things.clone() });
    if let Some(mut recorder) = sim.recorder() {
        recorder.notes().wait(wait).reads = Some(things);
    }
}
