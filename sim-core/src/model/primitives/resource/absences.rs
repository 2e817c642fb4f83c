//! How a resource serves its line of withdrawals.

use super::eviction::Evictor;
use super::staffing::{Absence, Staffing};
use super::state::ResourceState;
use crate::kernel::{LineKind, ProcessKey, ThingCore, ThingRef, Ticket, wait};
use crate::wait::line::{Line, Priority};
use crate::wait::service::{self, Service};

impl ResourceState {
    /// Follows any change to the staffing.
    pub(super) fn restaff(&mut self, core: ThingRef<'_>) {
        self.serve_withdrawals(core);
        service::serve::<ResourceState>(self, core);
    }

    pub(super) fn serve_withdrawals(&mut self, core: ThingRef<'_>) {
        self.update_capacity(core);
        service::serve::<Withdrawals>(self, core);
        self.update_capacity(core);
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
