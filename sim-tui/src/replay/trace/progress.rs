//! How a long scan reports, and is cancelled.

use crate::replay::error::{Error, Result};

/// Called every few milliseconds with the part that is done, from 0 to 1. It returns `false` to
/// cancel the scan.
pub type Progress<'a> = &'a mut dyn FnMut(f64) -> bool;

/// Counts the steps of a scan, and reports now and then.
pub(crate) struct Meter<'a> {
    report: Progress<'a>,
    done: u64,
    total: u64,
}

impl<'a> Meter<'a> {
    pub const EVERY: u64 = 2048;

    pub fn new(report: Progress<'a>, total: u64) -> Self {
        Self { report, done: 0, total: total.max(1) }
    }

    pub fn tick(&mut self) -> Result<()> {
        self.done += 1;
        if self.done.is_multiple_of(Self::EVERY) { self.report() } else { Ok(()) }
    }

    /// Counts steps that others have scanned, and reports.
    pub fn add(&mut self, steps: u64) -> Result<()> {
        self.done += steps;
        self.report()
    }

    pub fn report(&mut self) -> Result<()> {
        let fraction = (self.done as f64 / self.total as f64).min(1.0);
        if (self.report)(fraction) { Ok(()) } else { Err(Error::Cancelled) }
    }
}
