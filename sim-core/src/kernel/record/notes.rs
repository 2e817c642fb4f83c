//! What only a trace needs to know of processes and waits. It is kept so that snapshots can tell it.

use std::collections::BTreeMap;

use crate::data::raise::Site;
use crate::kernel::ids::ProcessKey;
use crate::trace::{FrameId, NoteKind, ProcessId, Record, SiteId, ThingId, WaitId};

#[derive(Default)]
pub(in crate::kernel) struct Notes {
    /// Whom the timer of the next step goes ahead of.
    pub overtaken: Option<String>,
    /// By the slot of the process.
    processes: Vec<ProcessNotes>,
    waits: Vec<WaitNotes>,
    /// How many frames have been opened.
    frames: FrameId,
}

#[derive(Clone, Default)]
pub(in crate::kernel) struct ProcessNotes {
    pub spawned: f64,
    pub parent: Option<ProcessId>,
    pub site: Option<Site>,
    pub frames: BTreeMap<FrameId, FrameNotes>,
}

#[derive(Clone, Default)]
pub(in crate::kernel) struct FrameNotes {
    /// Frame 0 has none.
    pub call: Option<CallNotes>,
    /// Each with its name and its text.
    pub values: Vec<(NoteKind, String, String)>,
    /// The arguments that may change without a record.
    pub volatile: Vec<String>,
}

#[derive(Clone)]
pub(in crate::kernel) struct CallNotes {
    pub parent: FrameId,
    pub name: String,
    pub site: Site,
    /// It is a call of a `#[traced]` function.
    pub is_traced: bool,
}

impl CallNotes {
    pub fn record(self, process: ProcessId, frame: FrameId, site: SiteId) -> Record {
        let (parent, name, site) = (self.parent, self.name, Some(site));
        match self.is_traced {
            true => Record::Enter { process, frame, parent, name, site },
            false => Record::Call { process, frame, parent, name, site },
        }
    }
}

#[derive(Clone, Default)]
pub(in crate::kernel) struct WaitNotes {
    pub since: f64,
    pub frame: FrameId,
    pub process: Option<ProcessId>,
    /// If it waits for a closure, the name of that, which may be gone first.
    pub followed: String,
    /// The step that put it on the calendar.
    pub cause: Option<u64>,
    pub reads: Option<Vec<ThingId>>,
}

impl Notes {
    pub fn process(&mut self, key: ProcessKey) -> &mut ProcessNotes {
        entry(&mut self.processes, key.slot())
    }

    #[inline]
    pub fn wait(&mut self, wait: WaitId) -> &mut WaitNotes {
        entry(&mut self.waits, wait)
    }

    pub fn open_frame(&mut self, process: ProcessKey, call: CallNotes) -> FrameId {
        self.frames += 1;
        let frame = self.frames;
        self.process(process)
            .frames
            .insert(frame, FrameNotes { call: Some(call), ..FrameNotes::default() });
        frame
    }

    /// It replaces one of the same frame, kind and name.
    pub fn set_value(
        &mut self,
        process: ProcessKey,
        frame: FrameId,
        kind: NoteKind,
        name: &str,
        text: String,
    ) {
        let values = &mut self.process(process).frames.entry(frame).or_default().values;
        match values.iter_mut().find(|value| value.0 == kind && value.1 == name) {
            Some(value) => value.2 = text,
            None => values.push((kind, name.into(), text)),
        }
    }
}

#[inline]
fn entry<T: Clone + Default>(list: &mut Vec<T>, index: u32) -> &mut T {
    if list.len() <= index as usize {
        std::hint::cold_path();
        list.resize(index as usize + 1, T::default());
    }
    &mut list[index as usize]
}
