//! A process's calls, arguments and watched values, for the trace.

use std::rc::Rc;

use crate::data::raise::Site;
use crate::kernel::ids::ProcessKey;
use crate::kernel::record::CallNotes;
use crate::kernel::sim::Sim;
use crate::trace::{FrameId, NoteKind, Record};

/// A call of a process as a subroutine, which ends when this is dropped.
pub(crate) struct Frame {
    sim: Rc<Sim>,
    process: ProcessKey,
    id: FrameId,
}

impl Frame {
    pub fn open(sim: &Rc<Sim>, name: &str, site: Site) -> Option<Frame> {
        let (key, process, parent) = (sim.running().key?, sim.running().id, sim.running.frame());
        let id =
            sim.recorder()?.notes().open_frame(key, CallNotes { parent, name: name.into(), site });
        let site = Some(sim.site(site));
        sim.record(|| Record::Call { process, frame: id, parent, name: name.into(), site });
        Some(Frame { sim: sim.clone(), process: key, id })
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
        let alive =
            self.sim.scheduler.borrow_mut().processes.alive(self.process).map(|slot| slot.id());
        let Some(process) = alive else { return };
        if let Some(mut recorder) = self.sim.recorder() {
            recorder.notes().process(self.process).frames.remove(&self.id);
        }
        self.sim.record(|| Record::Return { process, frame: self.id });
    }
}

/// Keeps an argument or a watched value of the running process.
pub(crate) fn note_value(sim: &Sim, kind: NoteKind, name: &str, text: String) {
    let (Some(key), process, frame) = (sim.running().key, sim.running().id, sim.running.frame())
    else {
        return;
    };
    sim.record(|| Record::Note { process, frame, kind, name: name.into(), text: text.clone() });
    if let Some(mut recorder) = sim.recorder() {
        recorder.notes().set_value(key, frame, kind, name, text);
    }
}
