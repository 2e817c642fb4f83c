//! Plays the records of a step, and turns them into events.

mod forecast;
mod narrator;
mod player;
mod step;

pub(super) use self::forecast::{Forecast, Listener, Sign, UNNAMED, is_in_number, is_joint};
pub(super) use self::narrator::Detail;
pub(super) use self::player::Player;
pub use self::step::{Event, Kind, Step};
pub(super) use self::step::{Forgotten, Noted};
