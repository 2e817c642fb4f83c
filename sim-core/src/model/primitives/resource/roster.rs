//! A capacity that follows the clock.

use std::sync::Arc;

use crate::data::require::{not_negative, positive, require};

/// How many units a resource has at each time. See [`Resource::rostered`](crate::Resource::rostered).
///
/// ```
/// # use simstep_core::{Resource, Roster, ShiftEnd, Simulation, hold};
/// let day = Roster::repeating(24.0, &[(6.0, 5), (22.0, 2)]);
/// let outcome = Simulation::new(1).run(async move {
///     let nurses = Resource::rostered("nurses", day, ShiftEnd::Handover);
///     let at_midnight = nurses.capacity();
///     hold(12.0).await;
///     (at_midnight, nurses.capacity())
/// })?;
/// assert_eq!(outcome.value, (2, 5));
/// # Ok::<(), simstep_core::Failure>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Roster {
    period: Option<f64>,
    shifts: Arc<[(f64, usize)]>,
}

/// What becomes of work in hand when a shift ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ShiftEnd {
    /// It is finished, and counts against the new capacity, as after `set_capacity`.
    Finish,
    /// A whole new crew comes. The old one finishes its work as overtime, outside the capacity.
    Handover,
    /// Holders above the new capacity are evicted: the least urgent first, then the latest.
    Preempt,
}

impl Roster {
    /// Shifts of `(start, units)` that repeat from time 0. The starts must rise, and be below
    /// `period`. The last shift lasts until the first begins again.
    #[track_caller]
    pub fn repeating(period: f64, shifts: &[(f64, usize)]) -> Roster {
        positive("a roster's period", period);
        let roster = Roster { period: Some(period), ..Roster::steps(shifts) };
        let last = shifts[shifts.len() - 1].0;
        require(last < period, "a shift's start", &format!("below the period of {period}"), last);
        roster
    }

    /// Shifts of `(start, units)` that come once. The starts must rise. There are no units before
    /// the first shift, and the last one never ends.
    #[track_caller]
    pub fn steps(shifts: &[(f64, usize)]) -> Roster {
        require(!shifts.is_empty(), "a roster's shifts", "at least one", shifts);
        for &(start, _) in shifts {
            not_negative("a shift's start", start);
        }
        for [(before, _), (start, _)] in shifts.array_windows() {
            require(
                start > before,
                "a shift's start",
                &format!("after the one before, at {before}"),
                start,
            );
        }
        Roster { period: None, shifts: shifts.into() }
    }

    pub(super) fn period(&self) -> Option<f64> {
        self.period
    }

    /// The period, or else the longest time up to the start of a shift.
    pub(super) fn longest_gap(&self) -> f64 {
        let gaps = self.shifts.array_windows().map(|[(before, _), (start, _)]| start - before);
        self.period.unwrap_or_else(|| gaps.fold(self.shifts[0].0, f64::max))
    }

    pub(super) fn len(&self) -> u64 {
        self.shifts.len() as u64
    }

    /// When a shift starts, if there is one of that number. They count from 0 through all periods.
    pub(super) fn start(&self, shift: u64) -> Option<f64> {
        let (round, start) = (shift / self.len(), self.shifts[(shift % self.len()) as usize].0);
        if round == 0 { Some(start + 0.0) } else { Some(round as f64 * self.period? + start) }
    }

    /// The units on duty until a shift starts.
    pub(super) fn units_before(&self, shift: u64) -> usize {
        if shift == 0 && self.period.is_none() {
            return 0;
        }
        self.shifts[((shift + self.len() - 1) % self.len()) as usize].1
    }

    /// The number of the first shift that starts after `time`.
    pub(super) fn next_after(&self, time: f64) -> u64 {
        let round = self.period.map_or(0, |period| (time / period) as u64).saturating_sub(1);
        let mut shift = round * self.len();
        while self.start(shift).is_some_and(|start| start <= time) {
            shift += 1;
        }
        shift
    }

    /// The fewest and the most units of the shifts from this one on, if there are any.
    pub(super) fn extremes_from(&self, shift: u64) -> Option<(usize, usize)> {
        let first = if self.period.is_some() { 0 } else { shift as usize };
        let units = || self.shifts[first..].iter().map(|&(_, units)| units);
        units().min().zip(units().max())
    }
}
