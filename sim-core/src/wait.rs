//! Waits: for time, for conditions, for several things at once, and in a line.

mod condition;
pub(crate) mod desk;
pub(crate) mod line;
mod listener;
pub(crate) mod race;
mod several;
mod time;
pub(crate) mod turn;
mod within;

pub use condition::{When, invariant, when};
pub(crate) use listener::Listener;
pub use several::{Kept, all_of, first_of};
pub(crate) use time::check_delay;
pub use time::{Hold, end_of_instant, hold, hold_until, now, settled};
pub use within::Within;

use crate::kernel::{Site, misuse_at};

#[cold]
pub(crate) fn polled_again(site: Site) -> ! {
    misuse_at(site, format_args!("a wait was awaited again after it had completed"))
}
