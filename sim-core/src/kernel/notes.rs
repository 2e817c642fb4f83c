//! What only a trace needs to know of processes and waits. It is kept so that snapshots can tell it.

use std::collections::HashMap;
use std::fmt::{self, Write};
use std::rc::Rc;

use super::agenda::{Link, Purpose};
use super::processes::ProcessKey;
use super::{Sim, Site};
use crate::trace::{FrameId, NoteKind, ProcessId, Record, ThingId, WaitKind};

/// The text of a value is cut here, so that a large argument does not swamp a trace.
const BRIEF_BYTES: usize = 1000;

#[derive(Default)]
pub(super) struct Notes {
    /// By slot.
    pub processes: Vec<ProcessNotes>,
    /// By alarm.
    pub waits: Vec<WaitNotes>,
    frames: FrameId,
}

#[derive(Clone, Default)]
pub(super) struct ProcessNotes {
    pub spawned: f64,
    pub parent: Option<ProcessId>,
    pub site: Option<Site>,
    pub frames: HashMap<FrameId, FrameNotes>,
}

#[derive(Clone, Default)]
pub(super) struct FrameNotes {
    /// The caller's frame, the subroutine's name and the line of the call. Frame 0 has none.
    pub call: Option<(FrameId, String, Site)>,
    pub values: Vec<(NoteKind, String, String)>,
}

#[derive(Clone, Default)]
pub(super) struct WaitNotes {
    pub since: f64,

    pub frame: FrameId,
    pub process: Option<ProcessId>,
    pub kind: Option<WaitKind>,
    /// The step that put it on the calendar.
    pub cause: Option<u64>,
    pub reads: Option<Vec<ThingId>>,
}

impl WaitNotes {
    #[inline(always)]
    fn begin(&mut self, now: f64, process: Option<ProcessId>, frame: FrameId, kind: WaitKind) {
        (self.since, self.process, self.frame) = (now, process, frame);
        (self.kind, self.reads) = (Some(kind), None);
    }
}

#[inline(always)]
fn entry<T: Clone + Default>(list: &mut Vec<T>, index: u32) -> &mut T {
    if list.len() <= index as usize {
        grow(list, index as usize + 1);
    }
    &mut list[index as usize]
}

#[cold]
#[inline(never)]
fn grow<T: Clone + Default>(list: &mut Vec<T>, len: usize) {
    list.resize(len, T::default());
}

/// The text of a value, cut short if it is long.
pub(crate) fn brief(value: &dyn fmt::Debug) -> String {
    struct Limited(String);
    impl Write for Limited {
        fn write_str(&mut self, more: &str) -> fmt::Result {
            let fits = more.floor_char_boundary(BRIEF_BYTES - self.0.len());
            self.0.push_str(&more[..fits]);
            if fits == more.len() { Ok(()) } else { Err(fmt::Error) }
        }
    }
    let mut text = Limited(String::new());
    if write!(text, "{value:?}").is_err() {
        text.0.push('…');
    }
    text.0
}

/// A call of a process as a subroutine, which ends when this is dropped.
pub(crate) struct Frame {
    sim: Rc<Sim>,
    process: ProcessKey,
    id: FrameId,
}

impl Frame {
    pub fn open(sim: &Rc<Sim>, name: &str, site: Site) -> Option<Frame> {
        let (running, parent) = (sim.running(), sim.frame.get());
        let process = running.process_id()?;
        let id = sim.with_recorder(|recorder| {
            let notes = &mut recorder.notes;
            notes.frames += 1;
            let frame = FrameNotes { call: Some((parent, name.into(), site)), values: Vec::new() };
            entry(&mut notes.processes, running.key.slot()).frames.insert(notes.frames, frame);
            notes.frames
        })?;
        let site = Some(sim.site(site));
        sim.record(|| Record::Call { process, frame: id, parent, name: name.into(), site });
        Some(Frame { sim: sim.clone(), process: running.key, id })
    }

    /// False if the call has been moved to another process.
    pub fn is_current(&self) -> bool {
        self.sim.running().key == self.process
    }

    pub fn inside<R>(&self, poll: impl FnOnce() -> R) -> R {
        let outer = self.sim.frame.replace(self.id);
        let result = poll();
        self.sim.frame.set(outer);
        result
    }
}

impl Drop for Frame {
    fn drop(&mut self) {
        let alive = self.sim.processes.borrow_mut().alive(self.process).map(|slot| slot.id);
        let Some(process) = alive else { return };
        self.sim.with_recorder(|recorder| {
            entry(&mut recorder.notes.processes, self.process.slot()).frames.remove(&self.id)
        });
        self.sim.record(|| Record::Return { process, frame: self.id });
    }
}

impl Sim {
    pub(super) fn note_spawn(&self, key: ProcessKey, site: Site) {
        let (spawned, parent) = (self.now(), self.running().process_id());
        self.with_recorder(|recorder| {
            let notes = ProcessNotes { spawned, parent, site: Some(site), frames: HashMap::new() };
            *entry(&mut recorder.notes.processes, key.slot()) = notes;
        });
        self.record(|| self.spawn_record(key, parent, Some(site)));
    }

    pub(super) fn spawn_record(
        &self,
        key: ProcessKey,
        parent: Option<ProcessId>,
        site: Option<Site>,
    ) -> Record {
        let actor = self.processes.borrow().actor(key).expect("the process is alive");
        let (name, site) = (self.name_of(key), site.map(|site| self.site(site)));
        Record::Spawn { process: actor.id, name, priority: actor.priority, parent, site }
    }

    /// Keeps an argument or a watched value of the running process.
    pub fn note_value(&self, kind: NoteKind, name: &str, text: String) {
        let (running, frame) = (self.running(), self.frame.get());
        let Some(process) = running.process_id() else { return };
        self.record(|| Record::Note {
            process,
            frame,
            kind,
            name: name.into(),
            text: text.clone(),
        });
        self.with_recorder(|recorder| {
            let frames = &mut entry(&mut recorder.notes.processes, running.key.slot()).frames;
            let values = &mut frames.entry(frame).or_default().values;
            match values.iter_mut().find(|value| value.0 == kind && value.1 == name) {
                Some(value) => value.2 = text,
                None => values.push((kind, name.into(), text)),
            }
        });
    }

    #[inline(never)]
    pub(super) fn note_wait(&self, id: u32) {
        let (owner, purpose, link, site) = {
            let slot = &self.agenda.borrow().alarms[id as usize];
            (slot.owner, slot.purpose, slot.link, slot.site)
        };
        let running = self.running();
        let process = if owner == running.key {
            running.process_id()
        } else {
            self.processes.borrow().get(owner).map(|slot| slot.id)
        };
        // The line and frame of a start or a wake-up are those of whoever brought it about.
        let own = !matches!(purpose, Purpose::Start | Purpose::Wake);
        let frame = if own && process.is_some() { self.frame.get() } else { 0 };
        let kind = self.wait_kind(purpose, link);
        let site = self.with_recorder(|recorder| {
            entry(&mut recorder.notes.waits, id).begin(self.now(), process, frame, kind.clone());
            own.then(|| recorder.site(site))
        });
        self.record(|| Record::Wait { wait: id, process, kind, site: site.flatten(), frame });
    }

    /// `note_wait` and `note_due` in one, for a hold of whoever is running.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn note_hold(&self, wait: u32, site: Site, time: f64) {
        let Some(mut recorder) = self.recorder() else { return };
        let (process, priority) = (self.running().process_id(), self.running().priority);
        let frame = if process.is_some() { self.frame.get() } else { 0 };
        let notes = entry(&mut recorder.notes.waits, wait);
        notes.begin(self.now(), process, frame, WaitKind::Hold);
        notes.cause = self.steps().checked_sub(1);
        let site = Some(recorder.site(site));
        if self.is_tracing() {
            recorder.put(self, || Record::Wait {
                wait,
                process,
                kind: WaitKind::Hold,
                site,
                frame,
            });
            recorder.put(self, || Record::Due { wait, time, priority });
        }
    }

    #[inline(always)]
    fn wait_kind(&self, purpose: Purpose, link: Link) -> WaitKind {
        match purpose {
            Purpose::Start => WaitKind::Start,
            Purpose::Wake => WaitKind::Wake,
            Purpose::Hold => WaitKind::Hold,
            Purpose::Patience => WaitKind::Patience,
            Purpose::EndOfInstant => WaitKind::EndOfInstant,
            Purpose::Settled => WaitKind::Settled,
            Purpose::Finish => {
                WaitKind::Finish { process: self.processes.borrow().slots[link.0 as usize].id }
            }
            Purpose::Condition => WaitKind::Condition,
            Purpose::Acquire => WaitKind::Acquire,
            Purpose::Get => WaitKind::Get,
            Purpose::Put => WaitKind::Put,
            Purpose::Signal => WaitKind::Signal,
            Purpose::Closure => WaitKind::Closure,
            Purpose::Follow => WaitKind::Follow {
                name: self.closures.borrow().table[link.0].label().name().into(),
            },
        }
    }

    #[inline(always)]
    pub(super) fn note_due(&self, id: u32, time: f64, priority: i32) {
        if self.is_noting() {
            self.note_due_fully(id, time, priority);
        }
    }

    #[inline(never)]
    fn note_due_fully(&self, id: u32, time: f64, priority: i32) {
        let Some(mut recorder) = self.recorder() else { return };
        entry(&mut recorder.notes.waits, id).cause = self.steps().checked_sub(1);
        if self.is_tracing() {
            recorder.put(self, || Record::Due { wait: id, time, priority });
        }
    }

    pub(super) fn note_handover(&self, id: u32) {
        let (process, frame) = (self.running().process_id(), self.frame.get());
        self.with_recorder(|recorder| {
            let notes = entry(&mut recorder.notes.waits, id);
            (notes.process, notes.frame) = (process, frame);
        });
        self.record(|| Record::Handover { wait: id, process, frame });
    }

    pub(super) fn note_reads(&self, id: u32, things: Vec<ThingId>) {
        self.record(|| Record::Reads { wait: id, things: things.clone() });
        self.with_recorder(|recorder| entry(&mut recorder.notes.waits, id).reads = Some(things));
    }

    /// `interrupt` is the step that sent what this one delivers.
    #[inline(always)]
    pub(super) fn note_step(&self, id: u32, interrupt: Option<u64>) {
        if self.is_tracing()
            && let Some(mut recorder) = self.recorder()
        {
            let scheduled = entry(&mut recorder.notes.waits, id).cause;
            let cause = interrupt.or(scheduled).map(|step| self.step_number() - step);
            let (time, process) = (self.now(), self.running().process_id());
            recorder.put(self, || Record::Step { time, process, wait: id, cause });
        }
    }
}
