//! The rows of a [`State`](super::State): processes, things, waits, grants and items.

use std::sync::Arc;

use simstep_core::__cli::trace::{
    FrameId, LocalId, NoteKind, ProcessId, Record, SiteId, ThingId, ThingKind, WaitKind,
};
use simstep_core::__cli::value::has_cell;

#[derive(Clone, Debug)]
pub(crate) struct Process {
    pub name: Arc<str>,
    pub priority: i32,
    pub is_background: bool,
    pub spawned_at: Option<SiteId>,
    /// Where it last suspended.
    pub site: Option<SiteId>,
    pub state: Option<Arc<str>>,
    /// Subroutine calls in progress, oldest first. They form a tree where futures are joined.
    pub frames: Vec<Frame>,
    pub notes: Vec<Note>,
}

#[derive(Clone, Debug)]
pub(crate) struct Frame {
    pub id: FrameId,
    pub parent: FrameId,
    pub name: Arc<str>,
    pub called_at: Option<SiteId>,
    /// It is a call of a `#[traced]` function.
    pub is_traced: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Note {
    pub frame: FrameId,
    pub role: Role,
    pub name: Arc<str>,
    pub text: Arc<str>,
    /// The record says that others can change it.
    pub is_marked_shared: bool,
    /// It may have changed since it was recorded.
    pub is_unsure: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Argument,
    Watch,
    Local(LocalId),
}

impl Note {
    /// The value that a record gives, and its process.
    pub fn of(record: &Record) -> Option<(Option<ProcessId>, Note)> {
        let (process, frame, role, name, text, is_marked_shared) = match *record {
            Record::Note { process, frame, kind: NoteKind::Argument, ref name, ref text } => {
                (Some(process), frame, Role::Argument, name, text, false)
            }
            // It is any expression, which anything may change.
            Record::Note { process, frame, kind: NoteKind::Watch, ref name, ref text } => {
                (Some(process), frame, Role::Watch, name, text, true)
            }
            Record::Local { process, frame, local, ref name, ref text, is_shared, .. } => {
                (process, frame, Role::Local(local), name, text, is_shared)
            }
            _ => return None,
        };
        let (name, text) = (name[..].into(), text[..].into());
        Some((process, Note { frame, role, name, text, is_marked_shared, is_unsure: false }))
    }

    /// Whether others can change it, so that it is known only for the step that recorded it.
    pub fn is_shared(&self) -> bool {
        self.is_marked_shared || (self.role == Role::Argument && has_cell(&self.text))
    }

    pub fn is_local(&self) -> bool {
        matches!(self.role, Role::Local(_))
    }

    pub fn is_same_as(&self, other: &Note) -> bool {
        (self.frame, self.role, &self.name) == (other.frame, other.role, &other.name)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Thing {
    pub name: Arc<str>,
    pub kind: ThingKind,
    pub site: Option<SiteId>,
    pub capacity: Option<f64>,
    /// A container's or a gauge's level, or a tally's mean.
    pub figure: Option<f64>,
    pub value: Option<Arc<str>>,
    pub samples: u64,
    pub reserved: u64,
    // These follow the tables of grants, items and waits.
    pub in_use: u64,
    pub holders: usize,
    pub items: usize,
    pub waiting: usize,
    /// The units of a resource that are set aside.
    pub aside: f64,
}

impl Thing {
    /// The one number that describes it, if it has one.
    pub fn level(&self) -> Option<f64> {
        match self.kind {
            // As for `Resource::in_use`, units that are set aside count.
            ThingKind::Resource | ThingKind::Pool => Some(self.in_use as f64 + self.aside),
            ThingKind::Queue | ThingKind::PriorityQueue => Some(self.items as f64),
            ThingKind::Container | ThingKind::Gauge => Some(self.figure.unwrap_or(0.0)),
            ThingKind::Tally => self.figure,
            _ => match self.value.as_deref()? {
                "true" => Some(1.0),
                "false" => Some(0.0),
                text => text.parse().ok(),
            },
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Wait {
    pub process: Option<ProcessId>,
    pub kind: WaitKind,
    pub site: Option<SiteId>,
    pub frame: FrameId,
    pub since: f64,
    pub label: Option<Arc<Label>>,
    pub due: Option<Due>,
    pub places: Vec<LineEntry>,
    pub reads: Vec<ThingId>,
}

impl Wait {
    /// The things in whose lines it stands, or that its condition read.
    pub fn things(&self) -> impl Iterator<Item = ThingId> {
        self.places.iter().map(|place| place.thing).chain(self.reads.iter().copied())
    }
}

/// What a scheduled closure is called, and what it concerns.
#[derive(Debug)]
pub(crate) struct Label {
    pub name: Arc<str>,
    pub subject: Option<u64>,
    pub object: Option<u64>,
}

/// A place on the calendar.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Due {
    pub time: f64,
    /// It comes after everything else at its time.
    pub is_last: bool,
    pub priority: i32,
    pub serial: u64,
}

/// A place in a thing's line.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LineEntry {
    pub thing: ThingId,
    /// Those who wait for room, or to withdraw units, have a line of their own.
    pub puts: bool,
    pub amount: f64,
    pub priority: i32,
    /// The key of its request, if the trace has given it a place. `serial` is then the trace's too.
    pub key: Option<i64>,
    pub serial: u64,
    pub aside: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Grant {
    pub process: Option<ProcessId>,
    pub units: u64,
    pub priority: i32,
    pub since: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Item {
    pub text: Option<Arc<str>>,
}
