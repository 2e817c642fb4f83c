//! Waits: for time, for conditions, for several things at once, and in a line.

mod condition;
pub(crate) mod in_line;
pub(crate) mod line;
mod listener;
mod misuse;
mod non_blocking;
pub(crate) mod order;
pub(crate) mod race;
mod request;
pub(crate) mod service;
mod several;
pub(crate) mod starvation;
mod time;
pub(crate) mod visits;
mod within;

pub use condition::{When, invariant, when};
pub(crate) use listener::Listener;
pub(crate) use misuse::{changed_too_late, polled_again};
pub use several::{Kept, all_of, first_of};
pub(crate) use time::check_delay;
pub use time::{Hold, end_of_instant, hold, hold_until, now, settled};
pub use within::Within;
