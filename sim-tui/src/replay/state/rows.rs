//! The rows of a [`State`](super::State): processes, things, waits, grants and items.

use std::sync::Arc;

use simstep_core::__cli::trace::{
    FrameId, NoteKind, ProcessId, SiteId, ThingId, ThingKind, WaitKind,
};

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
}

#[derive(Clone, Debug)]
pub(crate) struct Note {
    pub frame: FrameId,
    pub kind: NoteKind,
    pub name: Arc<str>,
    pub text: Arc<str>,
}

impl Note {
    pub fn is_same_as(&self, other: &Note) -> bool {
        (self.frame, self.kind, &self.name) == (other.frame, other.kind, &other.name)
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
