//! The commonest records that have text, in a form that a run can write without copying that text.

use super::record::{FrameId, NoteKind, ProcessId, Record, SiteId, ThingId};

/// Each stands for the [`Record`] of its name.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Borrowed<'a> {
    Call { process: ProcessId, frame: FrameId, parent: FrameId, name: &'a str, site: SiteId },
    Note { process: ProcessId, frame: FrameId, kind: NoteKind, name: &'a str, text: &'a str },
    State { process: ProcessId, path: Option<&'a str> },
    Value { thing: ThingId, text: &'a str },
}

impl From<Borrowed<'_>> for Record {
    fn from(record: Borrowed<'_>) -> Record {
        match record {
            Borrowed::Call { process, frame, parent, name, site } => {
                Record::Call { process, frame, parent, name: name.into(), site: Some(site) }
            }
            Borrowed::Note { process, frame, kind, name, text } => {
                Record::Note { process, frame, kind, name: name.into(), text: text.into() }
            }
            Borrowed::State { process, path } => {
                Record::State { process, path: path.map(Into::into) }
            }
            Borrowed::Value { thing, text } => Record::Value { thing, text: text.into() },
        }
    }
}
