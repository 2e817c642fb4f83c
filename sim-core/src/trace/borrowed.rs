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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::trace::codec::{self, StepBuffer, Streams};

    #[test]
    fn each_is_written_as_the_record_that_it_stands_for() {
        for (number, text) in [(0, String::new()), (200, "é".repeat(100)), (u64::MAX, "on".into())]
        {
            let (process, frame, text) = (number, number / 2, &*text);
            for record in [
                Borrowed::Call { process, frame, parent: 1, name: text, site: number as u32 },
                Borrowed::Note { process, frame, kind: NoteKind::Argument, name: "n", text },
                Borrowed::Note { process, frame, kind: NoteKind::Watch, name: text, text },
                Borrowed::State { process, path: Some(text) },
                Borrowed::Value { thing: number, text },
            ] {
                let (mut buffer, mut found) = (StepBuffer::default(), Streams::default());
                assert!(codec::encode_borrowed(record, &mut buffer));
                found.append(&mut buffer);
                let mut expected = Vec::new();
                codec::append(&mut expected, &Record::from(record));
                assert_eq!(found.main, expected, "{record:?}");
            }
        }
    }
}
