//! The figures of the running simulation.

use std::panic::Location;

use crate::data::report::Report;
use crate::kernel;

/// The figures of every primitive, tally and gauge so far, including those that were dropped.
#[track_caller]
pub fn report() -> Report {
    let site = Location::caller();
    kernel::figures::report(&kernel::current(site), site)
}

/// Starts all figures afresh, to end a warm-up. The model itself is not disturbed.
#[track_caller]
pub fn reset_stats() {
    let site = Location::caller();
    kernel::figures::reset(&kernel::current(site), site);
}
