//! How the tables refer to each other's entries.

use std::num::{NonZeroU32, NonZeroU64};

use crate::trace::ProcessId;

/// Finds a process in its table, and nothing once its slot has been given up. It is a slot and a
/// generation in one word, to be moved and compared as one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ProcessKey(NonZeroU64);

impl ProcessKey {
    pub(super) fn new(slot: u32, generation: NonZeroU32) -> ProcessKey {
        ProcessKey(NonZeroU64::from(generation) | u64::from(slot) << 32)
    }

    pub(super) fn slot(self) -> u32 {
        (self.0.get() >> 32) as u32
    }

    pub(super) fn generation(self) -> u32 {
        self.0.get() as u32
    }

    /// For an atomic to hold.
    pub(super) fn to_bits(self) -> u64 {
        self.0.get()
    }

    pub(super) fn from_bits(bits: u64) -> Option<ProcessKey> {
        NonZeroU64::new(bits).map(ProcessKey)
    }
}

/// Who runs a step: a process, or nobody for a scheduled closure and for the host.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Actor {
    pub key: Option<ProcessKey>,
    /// What the fingerprint knows it by.
    pub(super) id: ProcessId,
    pub priority: i32,
}

impl Actor {
    pub const NOBODY: Actor = Actor { key: None, id: u64::MAX, priority: 0 };

    /// As `==` of the keys, in one comparison.
    #[inline]
    pub fn is(self, process: Option<ProcessKey>) -> bool {
        self.key.map_or(0, ProcessKey::to_bits) == process.map_or(0, ProcessKey::to_bits)
    }

    pub fn process_id(self) -> Option<ProcessId> {
        self.key.map(|_| self.id)
    }
}

/// Finds a thing in the registry, for as long as it has a handle.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ThingKey(pub(super) u32);

/// Finds a pending closure in its table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct ClosureKey(pub(super) u32);

/// Finds a waiter in its line.
pub(crate) type Ticket = u32;

/// What the waiters of a line wait to do. A thing has at most one line of each kind.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum LineKind {
    Acquire,
    Get,
    Put,
    Signal,
    Withdraw,
}

/// Where a wait stands in line.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct LinePlace {
    pub thing: ThingKey,
    pub line: LineKind,
    pub ticket: Ticket,
}
