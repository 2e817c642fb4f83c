//! What only a trace needs to know of processes and waits. It is kept so that snapshots can tell it.

use super::frames::Frames;
use crate::data::raise::Site;
use crate::kernel::ids::ProcessKey;
use crate::trace::{FrameId, ProcessId, ThingId, WaitId};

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
    pub frames: Frames,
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

    pub fn next_frame(&mut self) -> FrameId {
        self.frames += 1;
        self.frames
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
