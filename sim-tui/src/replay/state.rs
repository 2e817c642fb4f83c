//! The processes, things and waits of a run, rebuilt from its records.

mod apply;
mod edit;
mod indexes;
mod ordered;
mod rows;
mod slots;
mod tables;
mod words;

pub(super) use self::rows::{Frame, Grant, Note, Process, Role, Thing, Wait};
pub(super) use self::tables::{State, Undo};
pub use self::words::Activity;
pub(super) use self::words::MOST_WAITS;
