//! Everything that the debugger knows about a run, without a screen.
//!
//! A [`Trace`] answers questions about the whole run. A [`Replay`] is a cursor in it, which holds
//! the state after one step. All text is as the model wrote it: escape it before showing it.
//!
//! Each module imports only from those before it: `error`, `trace`, `state`, `events`, `query`,
//! `cursor`, `analysis`.

mod analysis;
mod cursor;
mod error;
mod events;
mod query;
mod state;
#[cfg(test)]
mod tests;
mod trace;

pub use simstep_core::__cli::trace::{ProcessId, ThingId, ThingKind};

pub use self::analysis::{
    Activation, Arrow, ArrowKind, Arrows, Bucket, Cell, Difference, End, Flows, Hop, Journey,
    LINKS, Lane, Lanes, Lead, Link, Measure, Parting, Series, Station, Stay, Why, diff,
};
pub(crate) use self::analysis::{Explanation, ExplanationRow, Inquiry, Question, suspects};
pub use self::cursor::{
    Blocker, FrameInfo, Held, Helper, HolderInfo, ItemInfo, NoteInfo, Pending, ProcessInfo, Replay,
    ThingInfo, WaitInfo, WaiterInfo,
};
pub use self::error::{Error, QueryError, Result};
pub use self::events::{Event, Kind, Step};
pub use self::query::{Hit, Query, Target};
pub use self::state::Activity;
pub use self::trace::{
    Clock, Direction, Failure, Finding, Location, Name, Progress, Trace, changes, is_long,
    kind_name, list, number,
};
