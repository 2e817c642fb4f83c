//! A resource that follows its roster.
//!
//! A shift starts ahead of every other step at its time, so that no unit which is going off serves
//! a waiter. Evictions come after all those steps, so that work which ends just then is finished.
//! The first step at that time changes the shifts of all resources, since a request may need several.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::panic::Location;
use std::rc::Rc;

use super::Resource;
use super::eviction::Evictor;
use super::roster::{Roster, ShiftEnd};
use super::shifts::Shifts;
use super::state::ResourceState;
use crate::kernel::{self, ClosureRc, Moment, Thing};
use crate::wait::order::Rank;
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
fn schedule(resource: &Rostered, due: Moment, what: &str, action: impl Fn(&Rostered) + 'static) {
    let (weak, name) = (Rc::downgrade(resource), format!("{what} of {}", resource.core.name()));
    let action = Box::new(move || weak.upgrade().iter().for_each(action));
    let site = resource.follow().staffing().shifts.as_ref().map(|shifts| shifts.site);
    if let Some((sim, site)) = resource.core.sim().zip(site) {
        ClosureRc::schedule_background(sim, due, name, action, site);
    }
}

fn schedule_next_shift(resource: &Rostered) {
    let start = resource.follow().staffing().shifts.as_ref().and_then(Shifts::next_start);
    let Some((sim, start)) = resource.core.sim().zip(start.filter(|it| it.is_finite())) else {
        return;
    };
    let due = sim.due_time(start.max(sim.now()));
    kernel::note_thing_due(sim, due, resource);
    schedule(resource, Moment::at(due), "shift change", move |resource| {
        resource.core.sim().inspect(|sim| begin_shifts(kernel::things_due(sim, due)));
        schedule_next_shift(resource);
    });
}

fn begin_shifts(mut resources: Vec<Rostered>) {
    resources.iter().for_each(change_crew);
    serve_together(&resources);
    resources.retain(|resource| {
        let mut state = resource.follow();
        let end = state.staffing().shifts.as_ref().map(|shifts| shifts.end);
        end == Some(ShiftEnd::Preempt) && state.in_use > state.capacity
    });
    // A team that must go frees its other members, and that may spare others.
    resources.sort_by_key(|resource| resource.follow().capacity);
    for resource in &resources {
        schedule(resource, Moment::end_of(resource.core.now()), "end of shift", end_shift);
    }
}

/// It serves no request.
fn change_crew(resource: &Rostered) {
    let mut state = resource.follow();
    let (in_use, allocations) = (state.in_use, state.allocations.count());
    let staffing = state.staffing();
    let Some(shifts) = &mut staffing.shifts else { return };
    staffing.scheduled = shifts.advance();
    if shifts.end == ShiftEnd::Handover {
        (staffing.off_shift, staffing.last_off_shift) = (in_use, allocations);
    }
    state.serve_withdrawals(resource.core.get());
}

/// Serves the lines as one, so that it does not matter which roster was made first.
fn serve_together(resources: &[Rostered]) {
    let turn = |at: usize| Some(Reverse((resources[at].follow().next_turn()?, at)));
    let mut turns = BinaryHeap::from_iter((0..resources.len()).filter_map(turn));
    while let Some(next @ Reverse((_, at))) = turns.pop() {
        // A team may have been served through another line meanwhile.
        let resource = &resources[at];
        if turn(at) != Some(next)
            || serve_one::<ResourceState>(&mut resource.follow(), resource.core.get())
        {
            turns.extend(turn(at));
        }
    }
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
    /// Whether the next waiter to be served would have to evict, and its rank.
    fn next_turn(&mut self) -> Option<(bool, Rank)> {
        if let Some((ticket, _)) = self.first_bundle() {
            return Some((false, self.line.rank(ticket)));
        }
        let ticket = self.line.blocker()?;
        Some((self.line[ticket].request.units > self.available(), self.line.rank(ticket)))
    }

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
