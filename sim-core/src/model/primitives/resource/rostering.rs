//! A resource that follows its roster.
//!
//! A shift starts ahead of every other step at its time, so that no unit which is going off serves
//! a waiter. Evictions come after all those steps, so that work which ends just then is finished.
//! Resources that share a waiting `acquire_all` change their shifts in one step, for the same reason.

use std::panic::Location;
use std::rc::Rc;

use super::Resource;
use super::eviction::Evictor;
use super::roster::{Roster, ShiftEnd};
use super::shifts::Shifts;
use super::state::{Claim, ResourceState};
use crate::data::raise::Site;
use crate::kernel::{self, ClosureRc, Moment, Thing};
use crate::wait::service::serve_one;

impl Resource {
    /// A resource whose capacity follows `roster`. It must be made inside a simulation.
    ///
    /// The roster keeps a run going only while a coming shift could serve someone who waits.
    ///
    /// ```
    /// # use simstep_core::{Resource, Roster, ShiftEnd, Simulation, hold, now};
    /// let outcome = Simulation::new(1).run(async {
    ///     let day = Roster::repeating(24.0, &[(8.0, 1), (16.0, 0)]);
    ///     let welder = Resource::rostered("welder", day, ShiftEnd::Preempt);
    ///     welder.acquire().work(10.0).await;
    ///     now()
    /// })?;
    /// assert_eq!(outcome.value, 24.0 + 10.0);
    /// # Ok::<(), simstep_core::Failure>(())
    /// ```
    #[track_caller]
    pub fn rostered(name: impl Into<String>, roster: Roster, end: ShiftEnd) -> Resource {
        let site = Location::caller();
        let shifts = Shifts::new(roster, end, kernel::current(site).now(), site);
        let resource = Resource::new(name, shifts.units());
        resource.0.borrow_at(site).staffing().shifts = Some(shifts);
        schedule_next_shift(&resource.0);
        resource
    }
}

type Rostered = Rc<Thing<ResourceState>>;

/// Has `action` run at `due`, if the resource still exists then.
fn schedule(resource: &Rostered, due: Moment, what: &str, site: Site, action: fn(&Rostered)) {
    let (weak, name) = (Rc::downgrade(resource), format!("{what} of {}", resource.core.name()));
    let action = Box::new(move || weak.upgrade().iter().for_each(action));
    if let Some(sim) = resource.core.sim() {
        ClosureRc::schedule_background(sim, due, name, action, site);
    }
}

fn schedule_next_shift(resource: &Rostered) {
    let mut state = resource.follow();
    let (Some(shifts), Some(sim)) = (&mut state.staffing().shifts, resource.core.sim()) else {
        return;
    };
    let Some(start) = shifts.next_start().filter(|start| start.is_finite()) else { return };
    let (due, site) = (sim.due_time(start.max(sim.now())), shifts.site);
    shifts.due = Some(due);
    drop(state);
    schedule(resource, Moment::at(due), "shift change", site, begin_shift);
}

/// Begins a shift that is due by `time`, and says whether there was one. It serves no request.
fn change_crew(resource: &Rostered, time: f64) -> bool {
    let mut state = resource.follow();
    let (in_use, allocations) = (state.in_use, state.allocations.count());
    let Some(staffing) = &mut state.staffing else { return false };
    let Some(shifts) = &mut staffing.shifts else { return false };
    if shifts.due.take_if(|due| *due <= time).is_none() {
        return false;
    }
    staffing.scheduled = shifts.advance();
    if shifts.end == ShiftEnd::Handover {
        (staffing.off_shift, staffing.last_off_shift) = (in_use, allocations);
    }
    state.serve_withdrawals(resource.core.get());
    true
}

/// The resources that those who wait here need too.
fn partners(resource: &Rostered) -> Vec<Rostered> {
    let state = resource.follow();
    let parts = state.line.leaders().filter_map(Claim::bundle).flat_map(|bundle| &bundle.parts);
    parts.map(|part| part.thing.clone()).collect()
}

/// Serves the lines as one, so that it does not matter which roster was made first.
fn serve_together(resources: &mut [Rostered]) {
    loop {
        resources.sort_by_key(|it| {
            let line = &it.follow().line;
            line.blocker().map_or((true, None), |blocker| (false, Some(line.rank(blocker))))
        });
        let serve = |it: &Rostered| serve_one::<ResourceState>(&mut it.follow(), it.core.get());
        if !resources.iter().any(serve) {
            return;
        }
    }
}

fn begin_shift(resource: &Rostered) {
    let core = resource.core.get();
    // The step of a partner may have done this already.
    change_crew(resource, f64::INFINITY);
    let (mut changed, mut seen) = (vec![resource.clone()], 0);
    while let Some(partners) = changed.get(seen).map(partners) {
        changed.extend(partners.into_iter().filter(|it| change_crew(it, core.now())));
        seen += 1;
    }
    serve_together(&mut changed);
    let mut state = resource.follow();
    let Some(&Shifts { end, site, .. }) = state.staffing().shifts.as_ref() else { return };
    let must_evict = end == ShiftEnd::Preempt && state.in_use > state.capacity;
    drop(state);
    if must_evict {
        schedule(resource, Moment::end_of(core.now()), "end of shift", site, end_shift);
    }
    schedule_next_shift(resource);
}

fn end_shift(resource: &Rostered) {
    let (mut state, core) = (resource.follow(), resource.core.get());
    let Some(site) = state.staffing().shifts.as_ref().map(|shifts| shifts.site) else { return };
    let capacity = state.capacity;
    state.evict_down_to(core.core(), capacity, Evictor { process: None, priority: None, site });
    state.line.count(core.now());
    state.restaff(core);
}

impl ResourceState {
    /// Whether a coming shift has room for one who waits now, though no holder lets go.
    pub(super) fn may_be_served_by_roster(&self) -> bool {
        let Some(staffing) = &self.staffing else { return false };
        let Some(shifts @ Shifts { extremes: Some((fewest, most)), .. }) = &staffing.shifts else {
            return false;
        };
        let kept = match shifts.end {
            ShiftEnd::Finish => self.in_use,
            ShiftEnd::Handover => 0,
            ShiftEnd::Preempt => self.in_use.min(*fewest),
        };
        let room = most.saturating_sub(staffing.withdrawn).saturating_sub(kept);
        if let Some(absence) = staffing.withdrawals.leaders().next() {
            return absence.units <= room;
        }
        let lacks = |units| (self.available().saturating_add(1)..=room).contains(&units);
        self.line.leaders().any(|claim| match claim.member() {
            None => lacks(claim.units),
            Some((bundle, part)) => {
                bundle.sizes(*part).any(lacks)
                    && !shifts.has_tried_in_vain(self.allocations.count())
            }
        })
    }
}
