//! Everything that the debugger knows about a run, without a screen.
//!
//! A [`Trace`] answers questions about the whole run. A [`Replay`] is a cursor in it, which holds
//! the state after one step. All text is as the model wrote it: escape it before showing it.

mod apply;
mod blockers;
mod clock;
mod cursor;
mod deeds;
mod diff;
mod error;
mod indexes;
mod info;
mod inspect;
mod model;
mod names;
mod narrate;
mod pictures;
mod player;
mod progress;
mod query;
mod scan;
mod state;
mod step;
#[cfg(test)]
mod tests;
mod trace;
mod why;
mod words;

pub use blockers::Blocker;
pub use clock::Clock;
pub use cursor::Replay;
pub use deeds::Deed;
pub use diff::{Difference, Parting, diff};
pub use error::{Error, Result};
pub use info::{
    FrameInfo, Held, HolderInfo, ItemInfo, Note, Pending, ProcessInfo, ThingInfo, WaitInfo,
    WaiterInfo,
};
pub use names::{Location, Name, kind_name, list, number};
pub use pictures::{Bucket, Cell, Lane, Lanes, Measure, Series, Stay};
pub use progress::Progress;
pub use query::{Query, QueryError};
pub use scan::{Direction, Target};
pub use simstep_core::__cli::trace::{ProcessId, ThingId, ThingKind};
pub use step::{Event, Kind, Step};
pub use trace::{Failure, Trace};
pub use why::{LINKS, Link, Why};
pub use words::Activity;
