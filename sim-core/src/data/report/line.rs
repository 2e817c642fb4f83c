//! The figures of one waiting line.

use super::level::{Level, LevelTotals};
use crate::data::raise::Site;
use crate::data::stats::{Quantiles, TimeSeries};

/// The length of a line over time, and how its waits ended.
#[derive(Clone, Debug)]
pub(crate) struct LineFigures {
    length: Level,
    waits: Waits,
    /// Of those who were served, but not at once.
    quantiles: Option<Box<Quantiles>>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Waits {
    pub(super) served: u64,
    pub(super) gave_up: u64,
    /// Of those who gave up, the ones who were served elsewhere, and the step and line of the first.
    pub(super) lost_races: u64,
    pub(super) first_race: Option<(u64, Site)>,
    pub(super) refused: u64,
    /// Of those who were served, as is `longest`.
    pub(super) total: f64,
    pub(super) longest: f64,
}

impl LineFigures {
    pub(crate) fn new(now: f64) -> Self {
        Self { length: Level::new(0.0, now), waits: Waits::default(), quantiles: None }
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

    /// Says whether that is in time, before anybody has been served.
    pub(crate) fn keep_quantiles(&mut self) -> bool {
        if self.waits.served == 0 {
            self.quantiles.get_or_insert_default();
        }
        self.quantiles.is_some()
    }

    /// Follows `served`, on all but the fastest path.
    pub(crate) fn rank(&mut self, waited: f64) {
        if let Some(quantiles) = &mut self.quantiles {
            quantiles.record(waited);
        }
    }

    pub(crate) fn gave_up(&mut self) {
        self.waits.gave_up += 1;
    }

    pub(crate) fn lost_race(&mut self, step: u64, site: Site) {
        self.gave_up();
        self.waits.lost_races += 1;
        self.waits.first_race.get_or_insert((step, site));
    }

    pub(crate) fn refused(&mut self) {
        self.waits.refused += 1;
    }

    /// How many were served, and the longest that one of them waited.
    pub(crate) fn service(&self) -> (u64, f64) {
        (self.waits.served, self.waits.longest)
    }

    /// When the figures begin.
    pub(crate) fn since(&self) -> f64 {
        self.length.since()
    }

    pub(crate) fn reset(&mut self, now: f64) {
        self.length.reset(now);
        self.waits = Waits::default();
        self.quantiles = self.quantiles.take().map(|_| Box::default());
    }

    pub(crate) fn keep_history(&mut self, now: f64) {
        self.length.keep_history(now);
    }

    pub(crate) fn history(&self, now: f64) -> Option<TimeSeries> {
        self.length.history(now)
    }

    pub(crate) fn totals(&self, now: f64, waiting: usize, oldest: Option<f64>) -> LineTotals {
        let quantiles =
            self.quantiles.as_ref().map(|it| it.clone().with_zeros(self.waits.served - it.count()));
        LineTotals {
            length: self.length.totals(now),
            waits: self.waits,
            quantiles,
            waiting,
            oldest,
        }
    }
}

/// [`LineFigures`] frozen at one time.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct LineTotals {
    pub(super) length: LevelTotals,
    pub(super) waits: Waits,
    pub(super) quantiles: Option<Quantiles>,
    /// How many still wait, and for how long the oldest of them has.
    pub(super) waiting: usize,
    pub(super) oldest: Option<f64>,
}

impl LineTotals {
    pub(super) fn merge(&mut self, other: &Self) {
        self.length.merge(&other.length);
        self.waits.served += other.waits.served;
        self.waits.gave_up += other.waits.gave_up;
        self.waits.lost_races += other.waits.lost_races;
        let races = self.waits.first_race.into_iter().chain(other.waits.first_race);
        self.waits.first_race = races.min_by_key(|&(step, _)| step);
        self.waits.refused += other.waits.refused;
        self.waiting += other.waiting;
        self.oldest = self.oldest.into_iter().chain(other.oldest).reduce(f64::max);
        self.waits.total += other.waits.total;
        self.waits.longest = self.waits.longest.max(other.waits.longest);
        merge_quantiles(&mut self.quantiles, other.quantiles.as_ref());
    }

    /// What has been added since it was `earlier`. A longest wait that is unknown is infinite.
    pub(super) fn without(&self, earlier: &Self) -> Self {
        let (own, old) = (self.waits, earlier.waits);
        let is_known = own.longest > old.longest || own.longest == 0.0;
        let waits = Waits {
            served: own.served.saturating_sub(old.served),
            gave_up: own.gave_up.saturating_sub(old.gave_up),
            lost_races: own.lost_races.saturating_sub(old.lost_races),
            refused: own.refused.saturating_sub(old.refused),
            total: own.total - old.total,
            longest: if is_known { own.longest } else { f64::INFINITY },
            ..own
        };
        let quantiles = self
            .quantiles
            .as_ref()
            .map(|it| it.without(earlier.quantiles.as_ref().unwrap_or(&Quantiles::new())));
        Self { length: self.length.without(&earlier.length), waits, quantiles, ..*self }
    }

    /// Whether anybody has asked at all.
    pub(super) fn is_used(&self) -> bool {
        self.waits.served > 0 || self.waits.refused > 0 || self.length.peak > 0.0
    }
}

/// One thing without quantiles leaves the whole without them.
pub(super) fn merge_quantiles(own: &mut Option<Quantiles>, other: Option<&Quantiles>) {
    match (own.as_mut(), other) {
        (Some(own), Some(other)) => own.merge(other),
        _ => *own = None,
    }
}
