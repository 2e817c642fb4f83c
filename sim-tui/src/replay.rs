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
    Activation, Bucket, Cell, Difference, LINKS, Lane, Lanes, Link, Measure, Parting, Series, Stay,
    Why, diff,
};
pub(crate) use self::analysis::{Explanation, ExplanationRow, Inquiry, Question, Reason, suspects};
pub use self::cursor::{
    Blocker, FrameInfo, Held, HolderInfo, ItemInfo, NoteInfo, Pending, ProcessInfo, Replay,
    ThingInfo, WaitInfo, WaiterInfo,
};
pub use self::error::{Error, QueryError, Result};
pub use self::events::{Event, Kind, Step};
pub use self::query::{Query, Target};
pub use self::state::Activity;
pub use self::trace::{
    Clock, Direction, Failure, Location, Name, Progress, Trace, kind_name, list, number,
};
