//! Keys and clicks, and the actions that they ask for.

mod action;
mod destination;
mod key;
pub(super) mod keys;
mod pane_id;

pub(super) use self::action::{Action, Purpose};
pub(super) use self::destination::{DESTINATION_EXAMPLES, Destination};
pub(super) use self::key::{Input, Key};
pub(super) use self::keys::{Hint, SECTIONS, Section};
pub(super) use self::pane_id::PaneId;
