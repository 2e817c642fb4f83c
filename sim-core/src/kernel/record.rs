//! What a run keeps for its trace and for the `INFO` log.

mod frames;
mod locals;
mod notes;
mod recorder;
mod sites;

pub(super) use frames::{CallNotes, Value};
pub(super) use locals::{Allowance, Local};
pub(crate) use locals::{Identity, ScopeId};
pub(super) use notes::WaitNotes;
pub(super) use recorder::Recorder;
pub(crate) use recorder::Recording;
pub use sites::Source;
