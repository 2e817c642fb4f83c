//! The misuse that every wait must report.

use crate::data::raise::{Site, misuse_at};

#[cold]
pub(crate) fn polled_again(site: Site) -> ! {
    misuse_at(site, format_args!("a wait was awaited again after it had completed"))
}
