//! The capacity of a resource that has shifts, breaks or breakdowns.

use std::collections::BTreeMap;

use super::eviction::Evictor;
use super::shifts::Shifts;
use super::state::ResourceState;
use crate::data::raise::Site;
use crate::kernel::{LineKind, ProcessKey, ThingCore, ThingRef, Ticket, wait};
use crate::trace::Record;
use crate::wait::line::{Line, Priority, Request};
use crate::wait::service::{self, Service};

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

impl ResourceState {
    pub(super) fn staffing(&mut self) -> &mut Staffing {
        self.staffing.get_or_insert_with(|| {
            let (withdrawn, withdrawers, off_shift, last_off_shift, shifts) = Default::default();
            // The figures of this line are never reported.
            let (scheduled, withdrawals) = (self.capacity, Line::new(0.0));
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
        })
    }

    pub(super) fn off_shift(&self) -> usize {
        self.staffing.as_ref().map_or(0, |staffing| staffing.off_shift)
    }

    pub(super) fn last_off_shift(&self) -> u64 {
        self.staffing.as_ref().map_or(0, |staffing| staffing.last_off_shift)
    }

    /// Follows any change to the staffing.
    pub(super) fn restaff(&mut self, core: ThingRef<'_>) {
        self.serve_withdrawals(core);
        service::serve::<ResourceState>(self, core);
    }

    fn serve_withdrawals(&mut self, core: ThingRef<'_>) {
        self.update_capacity(core);
        service::serve::<Withdrawals>(self, core);
        self.update_capacity(core);
    }

    fn update_capacity(&mut self, core: ThingRef<'_>) {
        let staffing = self.staffing();
        let since = staffing.outage_since.unwrap_or(core.now());
        staffing.longest_outage = staffing.longest_outage.max(core.now() - since);
        staffing.outage_since = (staffing.withdrawn > 0).then_some(since);
        let capacity = staffing.scheduled.saturating_sub(staffing.withdrawn);
        self.limit = if staffing.withdrawals.is_empty() {
            capacity.saturating_add(staffing.off_shift)
        } else {
            0
        };
        if std::mem::replace(&mut self.capacity, capacity) != capacity {
            core.record(|thing| Record::Capacity { thing, capacity: capacity as f64 });
        }
        self.update_supply(core.now());
    }

    #[cold]
    pub(super) fn free_staffed(&mut self, core: &ThingCore, units: usize, number: u64) {
        if number <= self.last_off_shift() {
            self.staffing().off_shift -= units;
        }
        self.set_in_use(core.get(), self.in_use - units);
        self.serve_withdrawals(core.get());
    }

    fn can_spare(&self, units: usize) -> bool {
        units <= self.capacity.saturating_sub(self.in_use - self.off_shift())
    }

    fn take_out(&mut self, core: ThingRef<'_>, units: usize) {
        self.staffing().withdrawn += units;
        self.update_capacity(core);
    }

    /// Makes the running process the keeper of a withdrawal, and returns it.
    fn add_withdrawer(&mut self, core: ThingRef<'_>) -> Option<ProcessKey> {
        let process = core.sim().and_then(|sim| sim.running().key);
        *self.staffing().withdrawers.entry(process).or_default() += 1;
        process
    }

    pub(super) fn end_withdrawal(
        &mut self,
        core: ThingRef<'_>,
        units: usize,
        process: Option<ProcessKey>,
    ) {
        let Staffing { withdrawn, withdrawers, .. } = self.staffing();
        *withdrawn -= units;
        if let Some(others @ 1..) = withdrawers.remove(&process).map(|count| count - 1) {
            withdrawers.insert(process, others);
        }
        self.restaff(core);
    }
}

/// The line of withdrawals. Each gives its units, and the process that keeps them.
pub(super) struct Withdrawals;

impl Service for Withdrawals {
    type State = ResourceState;
    type Request = Absence;
    type Output = (usize, Option<ProcessKey>);
    const LINE: LineKind = LineKind::Withdraw;

    fn line(state: &mut ResourceState) -> &mut Line<Absence> {
        &mut state.staffing().withdrawals
    }

    fn at_once(
        state: &mut ResourceState,
        core: ThingRef<'_>,
        absence: &mut Absence,
        _: Priority,
    ) -> Option<Self::Output> {
        state.can_spare(absence.units).then(|| {
            state.take_out(core, absence.units);
            (absence.units, state.add_withdrawer(core))
        })
    }

    fn set_aside(state: &mut ResourceState, core: ThingRef<'_>, ticket: Ticket) -> bool {
        let waiter = &Self::line(state)[ticket];
        let (Absence { units, preempts }, wait) = (&waiter.request, waiter.wait());
        let (units, preempts) = (*units, *preempts);
        let evict = |state: &mut ResourceState| {
            let evictor = Evictor {
                site: preempts?,
                priority: None,
                process: wait::owner(core.sim()?, wait),
            };
            // A unit that is finishing its work above the capacity can break down too.
            let present = state.capacity.max(state.in_use - state.off_shift());
            state.evict_down_to(core.core(), present.checked_sub(units)?, evictor)?;
            state.line.count(core.now());
            Some(())
        };
        (state.can_spare(units) || evict(state).is_some())
            .then(|| state.take_out(core, units))
            .is_some()
    }

    fn take(state: &mut ResourceState, core: ThingRef<'_>, absence: Absence) -> Self::Output {
        (absence.units, state.add_withdrawer(core))
    }

    fn give_back(state: &mut ResourceState, core: ThingRef<'_>, absence: &mut Absence) {
        state.staffing().withdrawn -= absence.units;
        state.update_capacity(core);
    }

    fn may_serve_on_joining(_: &ResourceState, absence: &Absence) -> bool {
        absence.preempts.is_some()
    }

    fn follow_change(state: &mut ResourceState, core: ThingRef<'_>) {
        state.restaff(core);
    }
}
