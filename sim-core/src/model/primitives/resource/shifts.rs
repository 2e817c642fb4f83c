//! How far a resource has got in its roster.

use std::cell::Cell;

use super::roster::{Roster, ShiftEnd};
use crate::data::raise::Site;

/// An `acquire_all` may wait for rosters that never meet. It keeps a run going for this many
/// periods in which nobody is served.
const MOST_PERIODS_IN_VAIN: u64 = 1000;

pub(super) struct Shifts {
    roster: Roster,
    pub end: ShiftEnd,
    /// The number of the coming shift.
    next: u64,
    /// The fewest and the most units from that shift on.
    pub extremes: Option<(usize, usize)>,
    /// The count of allocations when the roster last kept the run going, and the shift since which it has stood.
    in_vain_since: Cell<Option<(u64, u64)>>,
    pub site: Site,
}

impl Shifts {
    pub fn new(roster: Roster, end: ShiftEnd, now: f64, site: Site) -> Shifts {
        let next = roster.next_after(now);
        let (extremes, in_vain_since) = (roster.extremes_from(next), Cell::new(None));
        Shifts { roster, end, next, extremes, in_vain_since, site }
    }

    /// The units of the present shift.
    pub fn units(&self) -> usize {
        self.roster.units_before(self.next)
    }

    pub fn next_start(&self) -> Option<f64> {
        self.roster.start(self.next)
    }

    /// Begins the coming shift, and gives its units.
    pub fn advance(&mut self) -> usize {
        self.next += 1;
        // The extremes of the shifts to come change only when one of them has been reached.
        let is_reached = |(fewest, most)| [fewest, most].contains(&self.units());
        if self.roster.period().is_none() && self.extremes.is_some_and(is_reached) {
            self.extremes = self.roster.extremes_from(self.next);
        }
        self.units()
    }

    /// The longest that the roster may keep a request waiting that it will serve.
    pub fn longest_pause(&self) -> f64 {
        let is_closed = self.units() == 0 && !matches!(self.extremes, Some((_, 1..)));
        if is_closed { 0.0 } else { self.roster.longest_gap() }
    }

    pub fn has_tried_in_vain(&self, allocations: u64) -> bool {
        let since = self.in_vain_since.get().filter(|since| since.0 == allocations);
        let since = since.unwrap_or((allocations, self.next));
        self.in_vain_since.set(Some(since));
        self.next - since.1 > MOST_PERIODS_IN_VAIN * self.roster.len()
    }
}
