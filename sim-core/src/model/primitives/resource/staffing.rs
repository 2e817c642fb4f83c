//! What a resource keeps once it has shifts, breaks or breakdowns.

use std::collections::BTreeMap;

use super::shifts::Shifts;
use crate::data::raise::Site;
use crate::kernel::ProcessKey;
use crate::wait::line::{Line, Request};

pub(super) struct Staffing {
    /// The capacity before withdrawals.
    pub scheduled: usize,
    pub withdrawn: usize,
    /// How many withdrawals each process keeps.
    pub withdrawers: BTreeMap<Option<ProcessKey>, usize>,
    /// While anybody waits here, no request is served.
    pub withdrawals: Line<Absence>,
    /// Units that are in use though their crew has handed over.
    pub off_shift: usize,
    /// The number of the last allocation of those crews.
    pub last_off_shift: u64,
    pub shifts: Option<Shifts>,
    /// Since when some unit has been withdrawn, and the longest that such an outage has lasted.
    outage_since: Option<f64>,
    longest_outage: f64,
}

impl Staffing {
    pub fn new(capacity: usize) -> Box<Staffing> {
        let (withdrawn, withdrawers, off_shift, last_off_shift, shifts) = Default::default();
        // The figures of this line are never reported.
        let (scheduled, withdrawals) = (capacity, Line::new(0.0));
        Box::new(Staffing {
            scheduled,
            withdrawn,
            withdrawers,
            withdrawals,
            off_shift,
            last_off_shift,
            shifts,
            outage_since: None,
            longest_outage: 0.0,
        })
    }

    /// Brings the length of the present outage up to date.
    pub fn note_outage(&mut self, now: f64) {
        let since = self.outage_since.unwrap_or(now);
        self.longest_outage = self.longest_outage.max(now - since);
        self.outage_since = (self.withdrawn > 0).then_some(since);
    }

    /// Twice the longest outage or pause of the roster, as a backlog takes time to clear.
    pub fn expected_pause(&self, now: f64) -> f64 {
        let outage = self.longest_outage.max(self.outage_since.map_or(0.0, |since| now - since));
        2.0 * outage.max(self.shifts.as_ref().map_or(0.0, Shifts::longest_pause))
    }
}

/// A request to withdraw units.
pub(super) struct Absence {
    pub units: usize,
    /// Where it was made, if it preempts.
    pub preempts: Option<Site>,
}

impl Request for Absence {
    fn amount(&self) -> f64 {
        self.units as f64
    }
}
