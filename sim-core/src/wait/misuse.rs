//! The misuses that waits must report.

use crate::data::raise::{Site, misuse_at};

#[cold]
pub(crate) fn polled_again(site: Site) -> ! {
    misuse_at(site, format_args!("a wait was awaited again after it had completed"))
}

#[cold]
pub(crate) fn changed_too_late(site: Site) -> ! {
    misuse_at(site, format_args!("a wait was changed after it had begun"))
}
