//! What a wait is for.

use crate::kernel::ids::{ClosureKey, LinePlace, ProcessKey};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Purpose {
    /// A process that has been spawned waits for its first step.
    Start,
    /// A process has been woken by an interrupt or a `Waker`.
    Wake,
    Hold,
    /// The timer of a `within`.
    Patience,
    EndOfInstant,
    Settled,
    Finish(ProcessKey),
    Condition,
    /// A wait that stands in several lines names the first.
    Line(LinePlace),
    /// A scheduled closure waits for its time.
    Closure(ClosureKey),
    /// A process waits for a scheduled closure.
    Follow(ClosureKey),
}

impl Purpose {
    /// Whether its owner's code began it. The line of a start or a wake-up is somebody else's.
    pub fn is_begun_by_owner(self) -> bool {
        !matches!(self, Purpose::Start | Purpose::Wake)
    }

    pub fn place(self) -> Option<LinePlace> {
        if let Purpose::Line(place) = self { Some(place) } else { None }
    }

    pub(super) fn is_timer(self) -> bool {
        matches!(self, Purpose::Hold | Purpose::Patience | Purpose::EndOfInstant | Purpose::Settled)
    }
}
