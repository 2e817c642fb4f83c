//! A time-weighted figure that is cheap enough for every put, get and acquire.

use crate::data::stats::TimeSeries;

/// The area under a value that is never negative, and its peak.
#[derive(Clone, Debug)]
pub(crate) struct Level {
    value: f64,
    changed: f64,
    /// From `since` to `changed`.
    area: f64,
    peak: f64,
    since: f64,
    history: Option<Box<TimeSeries>>,
}

#[cold]
#[inline(never)]
fn huge(count: usize) -> f64 {
    count as f64
}

impl Level {
    pub(crate) fn new(value: f64, now: f64) -> Self {
        Self { value, changed: now, area: 0.0, peak: value, since: now, history: None }
    }

    #[inline]
    pub(crate) fn set(&mut self, value: f64, now: f64) {
        // One instruction, where `f64::max` would also test for NaN.
        self.peak = if self.peak > value { self.peak } else { value };
        self.lower(value, now);
    }

    /// `set` for a value that is no new peak.
    #[inline]
    pub(crate) fn lower(&mut self, value: f64, now: f64) {
        self.advance(now);
        self.value = value;
        if self.history.is_some() {
            self.remember();
        }
    }

    /// Adds the area up to `now`. That is all that a fall and an equal rise do, without a history.
    pub(crate) fn advance(&mut self, now: f64) {
        self.area += self.value * (now - self.changed);
        self.changed = now;
    }

    pub(crate) fn keeps_history(&self) -> bool {
        self.history.is_some()
    }

    /// `set` for a count. One that fits converts as a signed integer, which is one instruction.
    #[inline]
    pub(crate) fn set_count(&mut self, count: usize, now: f64) {
        self.set(i64::try_from(count).map_or_else(|_| huge(count), |count| count as f64), now);
    }

    #[cold]
    fn remember(&mut self) {
        if let Some(history) = &mut self.history {
            history.record(self.changed, self.value);
        }
    }

    /// Forgets all before `now`, the history included.
    pub(crate) fn reset(&mut self, now: f64) {
        let kept = self.history.is_some();
        *self = Self::new(self.value, now);
        if kept {
            self.keep_history(now);
        }
    }

    pub(crate) fn keep_history(&mut self, now: f64) {
        if self.history.is_none() {
            self.history.insert(Box::default()).record(now, self.value);
        }
    }

    pub(crate) fn history(&self, now: f64) -> Option<TimeSeries> {
        let mut history = TimeSeries::clone(self.history.as_ref()?);
        history.extend_to(now);
        Some(history)
    }

    pub(crate) fn since(&self) -> f64 {
        self.since
    }

    pub(crate) fn area(&self, now: f64) -> f64 {
        self.area + self.value * (now - self.changed)
    }

    pub(super) fn totals(&self, now: f64) -> LevelTotals {
        LevelTotals {
            area: self.area(now),
            span: now - self.since,
            peak: self.peak,
            is_peak_known: true,
        }
    }
}

/// A [`Level`] frozen at one time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct LevelTotals {
    pub(super) area: f64,
    pub(super) span: f64,
    pub(super) peak: f64,
    /// It is not, of a period in which the level reached no new height. `peak` is then a bound.
    pub(super) is_peak_known: bool,
}

impl LevelTotals {
    pub(super) fn merge(&mut self, other: &Self) {
        self.area += other.area;
        self.span += other.span;
        self.peak = self.peak.max(other.peak);
    }

    pub(super) fn without(&self, earlier: &Self) -> Self {
        let (area, span) = ((self.area - earlier.area).max(0.0), self.span - earlier.span);
        Self {
            area,
            span,
            peak: self.peak,
            is_peak_known: self.peak > earlier.peak || self.peak == 0.0,
        }
    }

    pub(super) fn known_peak(&self) -> Option<f64> {
        self.is_peak_known.then_some(self.peak)
    }

    pub(super) fn mean(&self) -> Option<f64> {
        (self.span > 0.0).then(|| self.area / self.span)
    }
}
