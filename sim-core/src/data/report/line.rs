//! The figures of one waiting line.

use super::level::{Level, LevelTotals};
use crate::data::stats::TimeSeries;

/// The length of a line over time, and how its waits ended.
#[derive(Clone, Debug)]
pub(crate) struct LineFigures {
    length: Level,
    waits: Waits,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Waits {
    pub(super) served: u64,
    pub(super) gave_up: u64,
    /// Of those who were served, as is `longest`.
    pub(super) total: f64,
    pub(super) longest: f64,
}

impl LineFigures {
    pub(crate) fn new(now: f64) -> Self {
        Self { length: Level::new(0.0, now), waits: Waits::default() }
    }

    #[inline]
    pub(crate) fn set_length(&mut self, length: u32, now: f64) {
        self.length.set(length.into(), now);
    }

    pub(crate) fn served_at_once(&mut self) {
        self.waits.served += 1;
    }

    pub(crate) fn served(&mut self, waited: f64) {
        let waits = &mut self.waits;
        waits.served += 1;
        waits.total += waited;
        waits.longest = if waits.longest > waited { waits.longest } else { waited };
    }

    pub(crate) fn gave_up(&mut self) {
        self.waits.gave_up += 1;
    }

    pub(crate) fn reset(&mut self, now: f64) {
        self.length.reset(now);
        self.waits = Waits::default();
    }

    pub(crate) fn keep_history(&mut self, now: f64) {
        self.length.keep_history(now);
    }

    pub(crate) fn history(&self, now: f64) -> Option<TimeSeries> {
        self.length.history(now)
    }

    pub(super) fn totals(&self, now: f64) -> LineTotals {
        LineTotals { length: self.length.totals(now), waits: self.waits }
    }
}

/// [`LineFigures`] frozen at one time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct LineTotals {
    pub(super) length: LevelTotals,
    pub(super) waits: Waits,
}

impl LineTotals {
    pub(super) fn merge(&mut self, other: &Self) {
        self.length.merge(&other.length);
        self.waits.served += other.waits.served;
        self.waits.gave_up += other.waits.gave_up;
        self.waits.total += other.waits.total;
        self.waits.longest = self.waits.longest.max(other.waits.longest);
    }

    /// Whether anybody has asked at all.
    pub(super) fn is_used(&self) -> bool {
        self.waits.served > 0 || self.length.peak > 0.0
    }
}
