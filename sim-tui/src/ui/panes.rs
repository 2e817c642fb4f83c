//! The panes, each with its own state.
//!
//! To add one, implement [`Pane`], and give it a [`PaneId`](super::input::PaneId), a field of
//! [`Panes`], a band in the layout and a key.

mod all;
mod calendar;
mod chart;
mod details;
mod events;
mod lanes;
mod pane;
mod processes;
mod sequence;
mod source;
mod things;
mod view;
mod why;

pub(super) use self::all::Panes;
pub(super) use self::events::EventsPane;
pub(super) use self::pane::Motion;
