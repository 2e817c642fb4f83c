//! A process's calls, arguments and watched values, for the trace.

use std::cell::RefMut;
use std::fmt::Debug;
use std::rc::Rc;

use crate::data::raise::Site;
use crate::kernel::ids::ProcessKey;
use crate::kernel::record::{CallNotes, Recorder};
use crate::kernel::sim::Sim;
use crate::trace::{FrameId, NoteKind, Record};
use crate::util::brief::brief;

/// A call of a process as a subroutine, which ends when this is dropped.
pub(crate) struct Frame {
    sim: Rc<Sim>,
    process: ProcessKey,
    id: FrameId,
    /// The frame to go back to, if this one was [`entered`](Self::entered).
    outer: Option<FrameId>,
}

impl Frame {
    pub fn open(sim: &Rc<Sim>, name: &str, site: Site) -> Option<Frame> {
        Frame::open_as(sim, name, site, false)
    }

    /// The frame of a `#[traced]` function.
    pub fn open_traced(sim: &Rc<Sim>, name: &str, site: Site) -> Option<Frame> {
        Frame::open_as(sim, name, site, true)
    }

    fn open_as(sim: &Rc<Sim>, name: &str, site: Site, is_traced: bool) -> Option<Frame> {
        let (key, process, parent) = (sim.running().key?, sim.running().id, sim.running.frame());
        let call = CallNotes { parent, name: name.into(), site, is_traced };
        let id = sim.recorder()?.notes().open_frame(key, call.clone());
        let site = sim.site(site);
        sim.record(|| call.record(process, id, site));
        Some(Frame { sim: sim.clone(), process: key, id, outer: None })
    }

    /// Makes it the frame that the code is in, until it is dropped.
    pub fn entered(mut self) -> Frame {
        self.outer = Some(self.sim.running.replace_frame(self.id));
        self
    }

    /// False if the call has been moved to another process.
    pub fn is_current(&self) -> bool {
        self.sim.running().key == Some(self.process)
    }

    pub fn inside<R>(&self, poll: impl FnOnce() -> R) -> R {
        let _inside = self.sim.running.enter_frame(self.id);
        poll()
    }
}

impl Drop for Frame {
    fn drop(&mut self) {
        if let Some(outer) = self.outer {
            self.sim.running.replace_frame(outer);
        }
        let alive =
            self.sim.scheduler.borrow_mut().processes.alive(self.process).map(|slot| slot.id());
        let Some(process) = alive else { return };
        if let Some(mut recorder) = self.sim.recorder() {
            recorder.notes().process(self.process).frames.remove(&self.id);
        }
        self.sim.record(|| Record::Return { process, frame: self.id });
    }
}

/// Keeps an argument or a watched value of the running process. `is_volatile` is given its text,
/// and says whether it may change without a record.
pub(crate) fn note_value(
    sim: &Sim,
    (kind, name, site): (NoteKind, &'static str, Site),
    value: &dyn Debug,
    is_volatile: impl FnOnce(&str) -> bool,
) {
    let describe = || sim.observe("a `Debug` implementation", || brief(value));
    let (text, name) = (with_backoff(sim, site, name, describe), as_written(name));
    let (Some(key), process, frame) = (sim.running().key, sim.running().id, sim.running.frame())
    else {
        return;
    };
    let is_volatile = is_volatile(&text);
    sim.record(|| Record::Note { process, frame, kind, name: name.clone(), text: text.clone() });
    if is_volatile {
        sim.record(|| Record::Volatile { process, frame, name: name.clone() });
    }
    if let Some(mut recorder) = sim.recorder() {
        recorder.notes().set_value(key, frame, kind, &name, text);
        let notes = recorder.notes().process(key).frames.entry(frame).or_default();
        notes.volatile.extend(is_volatile.then_some(name));
    }
}

/// The text of what a line calls `name`, unless that has lately been too long.
pub(super) fn with_backoff(
    sim: &Sim,
    site: Site,
    name: &'static str,
    describe: impl FnOnce() -> String,
) -> String {
    let usage = |mut recorder: RefMut<'_, Recorder>| recorder.locals().usage(site, name).backoff;
    // The model's code must not run while the recorder is borrowed.
    let mut backoff = sim.recorder().map(usage).unwrap_or_default();
    let text = backoff.text(describe);
    if let Some(mut recorder) = sim.recorder() {
        let usage = recorder.locals().usage(site, name);
        (usage.backoff, usage.bytes) = (backoff, usage.bytes.saturating_add(text.len()));
    }
    text
}

/// Quoted code as the user wrote it, before `#[process]` renamed a borrowed `self`.
pub(crate) fn as_written(code: &str) -> String {
    code.replace("__self", "self")
}
