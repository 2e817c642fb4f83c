//! A process's calls, arguments and watched values, for the trace.

use std::borrow::Cow;
use std::cell::RefMut;
use std::fmt::Debug;
use std::rc::Rc;

use crate::data::raise::Site;
use crate::kernel::ids::ProcessKey;
use crate::kernel::record::{CallNotes, Recorder, Value};
use crate::kernel::sim::Sim;
use crate::trace::{Borrowed, FrameId, NoteKind, ProcessId, Record};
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
    pub fn open(sim: &Rc<Sim>, name: Cow<'static, str>, site: Site) -> Option<Frame> {
        Frame::open_as(sim, name, site, false)
    }

    /// The frame of a `#[traced]` function.
    pub fn open_traced(sim: &Rc<Sim>, name: Cow<'static, str>, site: Site) -> Option<Frame> {
        Frame::open_as(sim, name, site, true)
    }

    fn open_as(
        sim: &Rc<Sim>,
        name: Cow<'static, str>,
        site: Site,
        is_traced: bool,
    ) -> Option<Frame> {
        let (key, process, parent) = (sim.running().key?, sim.running().id, sim.running.frame());
        let call = CallNotes { parent, name, site, is_traced };
        let id = sim.recorder()?.notes().next_frame();
        record_call(sim, process, id, &call);
        sim.recorder()?.notes().process(key).frames.entry(id).call = Some(call);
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

    /// Makes it the frame that the code is in, until the guard is dropped.
    #[inline]
    pub fn inside(&self) -> impl Sized {
        self.sim.running.enter_frame(self.id)
    }

    /// The frame that the code is in, and a guard that goes back to it.
    pub fn keep_current(sim: &Sim) -> (FrameId, impl Sized) {
        (sim.running.frame(), sim.running.enter_frame(sim.running.frame()))
    }

    /// Makes it the frame that the code is in, for a caller that has the guard of `keep_current`.
    pub fn resume(&self) {
        self.sim.running.replace_frame(self.id);
    }

    /// Ends it, and goes on in `outer`.
    pub fn leave_for(mut self, outer: FrameId) {
        self.outer = Some(outer);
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
            recorder.notes().process(self.process).frames.end(self.id);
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
    let value = Value { kind, name, is_volatile: is_volatile(&text), text };
    record_value(sim, process, frame, &value);
    record_if_volatile(sim, process, frame, &value);
    if let Some(mut recorder) = sim.recorder() {
        recorder.notes().process(key).frames.entry(frame).set_value(value);
    }
}

pub(super) fn record_call(sim: &Sim, process: ProcessId, frame: FrameId, call: &CallNotes) {
    let (parent, name, site) = (call.parent, &*call.name, sim.site(call.site));
    if call.is_traced {
        sim.record(|| Record::Enter {
            process,
            frame,
            parent,
            name: name.into(),
            site: Some(site),
        });
    } else {
        sim.record_borrowed(Borrowed::Call { process, frame, parent, name, site });
    }
}

pub(super) fn record_value(sim: &Sim, process: ProcessId, frame: FrameId, value: &Value) {
    let Value { kind, name, text, .. } = value;
    sim.record_borrowed(Borrowed::Note { process, frame, kind: *kind, name, text });
}

pub(super) fn record_if_volatile(sim: &Sim, process: ProcessId, frame: FrameId, value: &Value) {
    if value.is_volatile {
        sim.record(|| Record::Volatile { process, frame, name: value.name.to_string() });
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
pub(crate) fn as_written(code: &str) -> Cow<'_, str> {
    let is_renamed = code.as_bytes().windows(6).any(|part| part == b"__self");
    if is_renamed { code.replace("__self", "self").into() } else { code.into() }
}
