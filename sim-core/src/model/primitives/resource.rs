//! A resource of several like units.

mod absences;
mod allocations;
mod bundle;
mod eviction;
mod roster;
mod rostering;
mod service;
mod shifts;
mod staffing;
pub(super) mod state;
mod thing;
mod withdrawal;
mod work;

use std::fmt;
use std::panic::Location;
use std::rc::Rc;

use allocations::Standing;
pub(super) use allocations::Worker;
pub use roster::{Roster, ShiftEnd};
use state::{Claim, ResourceState};
pub use withdrawal::{Withdraw, Withdrawal};
pub use work::{Reacquire, Work};

use super::handle::handle;
use crate::data::raise::{Site, misuse, misuse_at};
use crate::data::stats::TimeSeries;
use crate::kernel::{LineKind, Thing, checks, priority};
use crate::model::process::ProcessRef;
use crate::trace::ThingKind;
use crate::wait::in_line::{InLine, wait_in_line};
use crate::wait::order::{Discipline, integer_key};
use crate::wait::service::try_now;
use crate::wait::visits::Visits;

/// A number of like units, such as tellers or beds, that processes acquire and release.
///
/// Requests are served by priority, then arrival. One that cannot be served in full holds up
/// those behind it.
///
/// ```
/// # use simstep_core::{Resource, Simulation, hold, now, settled, spawn};
/// let outcome = Simulation::new(1).run(async {
///     let pumps = Resource::new("pumps", 2);
///     for _ in 0..3 {
///         let request = pumps.acquire();
///         spawn(async {
///             let _pump = request.await;
///             hold(5.0).await;
///         });
///     }
///     settled().await;
///     (now(), pumps.utilization())
/// })?;
/// assert_eq!(outcome.value, (10.0, 0.75));
/// # Ok::<(), simstep_core::Failure>(())
/// ```
pub struct Resource(Rc<Thing<ResourceState>>);

handle!(Resource);

impl Resource {
    /// A resource with `capacity` units, all free.
    #[track_caller]
    pub fn new(name: impl Into<String>, capacity: usize) -> Resource {
        Resource(Thing::new(ThingKind::Resource, name.into(), |now| {
            ResourceState::new(capacity, now)
        }))
    }

    /// Sets the order of service among requests of the same priority and key. It is a misuse while
    /// any wait.
    #[must_use]
    #[track_caller]
    pub fn discipline(self, discipline: Discipline) -> Resource {
        if self.waiting() > 0 {
            misuse(format_args!(
                "the discipline of {} cannot change while requests wait",
                self.name()
            ));
        }
        self.0.change().line.set_discipline(discipline);
        self
    }

    /// Waits for one unit. Keep the grant in a variable, such as `_turn`: `let _ =` drops it at once.
    #[inline]
    #[track_caller]
    pub fn acquire(&self) -> Acquire {
        Acquire(InLine::new(&self.0, Claim::new(1), Location::caller()))
    }

    /// Takes one unit if that needs no wait.
    #[must_use = "the unit is released when its grant is dropped"]
    #[track_caller]
    pub fn try_acquire(&self) -> Option<Grant> {
        let site = Location::caller();
        let allocation = try_now::<ResourceState>(&self.0, &mut Claim::new(1), site)?;
        Some(Grant::new(&self.0, allocation, site))
    }

    /// Changes the number of units. Lowering it evicts nobody: units go as they are released. With
    /// a roster, it holds until the next shift.
    #[track_caller]
    pub fn set_capacity(&self, capacity: usize) {
        self.0.change().set_capacity(self.0.core.get(), capacity);
    }

    /// Gives the requests with which `process` waits here another priority. They keep their
    /// order of arrival. Returns `false` if it does not wait here.
    #[track_caller]
    pub fn reprioritise(&self, process: &ProcessRef, priority: i32) -> bool {
        let (site, core) = (Location::caller(), &self.0.core);
        checks::before_change(process.0.sim(), site, "changing a priority");
        drop(self.0.change_at(site));
        if core.sim().is_none_or(|sim| !Rc::ptr_eq(sim, process.0.sim())) {
            return false;
        }
        let mut places = priority::places_of(&process.0);
        places.retain(|place| place.thing == core.key() && place.line == LineKind::Acquire);
        for place in &places {
            let mut state = self.0.change_at(site);
            state.line[place.ticket].inherits = false;
            state.reprioritise(core.get(), place.ticket, priority);
        }
        !places.is_empty()
    }

    /// The number of units, without those that are [withdrawn](Self::withdraw).
    #[track_caller]
    pub fn capacity(&self) -> usize {
        self.0.read().capacity
    }

    /// The units that are held, or set aside for a waiter that has yet to run.
    #[track_caller]
    pub fn in_use(&self) -> usize {
        self.0.read().in_use
    }

    /// The units in use whose crew has [handed over](ShiftEnd::Handover). They are part of
    /// [`in_use`](Self::in_use), and do not count against the capacity.
    #[track_caller]
    pub fn off_shift(&self) -> usize {
        self.0.read().off_shift()
    }

    /// The units that are not in use. There are none while a withdrawal waits.
    #[track_caller]
    pub fn available(&self) -> usize {
        self.0.read().available()
    }

    /// How many requests wait.
    #[track_caller]
    pub fn waiting(&self) -> usize {
        self.0.read().line.len()
    }

    /// The time that units were in use, over the time that they existed, since the statistics
    /// were reset. A unit above a lowered capacity exists until it is released. Until some unit
    /// has existed for some time, this is the share that is in use now.
    #[track_caller]
    pub fn utilization(&self) -> f64 {
        let (state, now) = (self.0.read(), self.0.core.now());
        let supply = state.supply.area(now);
        if supply > 0.0 {
            state.usage.area(now) / supply
        } else {
            state.in_use as f64 / state.capacity.max(state.in_use).max(1) as f64
        }
    }

    /// Keeps every change from now on, for [`history`](Self::history) and
    /// [`line_history`](Self::line_history).
    #[must_use]
    #[track_caller]
    pub fn keep_history(self) -> Resource {
        let (mut state, now) = (self.0.change(), self.0.core.now());
        state.usage.keep_history(now);
        state.line.figures.keep_history(now);
        drop(state);
        self
    }

    /// Keeps the [`Quantiles`](crate::stats::Quantiles) of its waits, for the report and an
    /// experiment's metrics. It is a misuse once it has served anybody.
    #[must_use]
    #[track_caller]
    pub fn with_quantiles(self) -> Resource {
        self.0.change().line.keep_quantiles(self.0.core.get());
        self
    }

    /// Writes each request from now on to the [`Table`](crate::Table) of this name, with the columns
    /// `process`, `arrival`, `start`, `end`, `outcome` and `resumed`.
    ///
    /// The outcome is `done`, `preempted`, `gave_up` or `refused`, or at the end of the run
    /// `in_service` or `waiting`. Work that comes back after a preemption has another row, which is
    /// `resumed`. The report counts it as no new request.
    #[must_use]
    #[track_caller]
    pub fn keep_visits(self) -> Resource {
        self.0.change().line.visits.get_or_insert_with(|| Visits::new(self.0.core.get()));
        self
    }

    /// The units in use over time, if that is being kept.
    #[track_caller]
    pub fn history(&self) -> Option<TimeSeries> {
        self.0.read().usage.history(self.0.core.now())
    }

    /// The number of waiting requests over time, if that is being kept.
    #[track_caller]
    pub fn line_history(&self) -> Option<TimeSeries> {
        self.0.read().line.figures.history(self.0.core.now())
    }
}

wait_in_line! {
    /// The wait of [`Resource::acquire`].
    Acquire(ResourceState) -> Grant = |wait, allocation| Grant::new(&wait.thing, allocation, wait.site)
}

impl Acquire {
    /// Asks for this many units, all at once. More than the capacity waits for that to be raised.
    #[inline]
    pub fn units(mut self, units: usize) -> Acquire {
        self.0.request().0.units = units;
        self
    }

    /// Sets its place among the requests of its priority: the smallest key is served first. The
    /// default is 0, and NaN is a misuse.
    pub fn key(mut self, key: f64) -> Acquire {
        if key.is_nan() {
            misuse_at(
                self.0.site,
                format_args!("the key of a request must be a number, but is NaN"),
            );
        }
        self.0.request().0.extras.get_or_insert_default().key = integer_key(key);
        self
    }

    /// Takes units from strictly less urgent holders, if that serves the request in full: from
    /// the least urgent, then the latest, and never from the caller. Each victim is interrupted,
    /// with a [`Preempted`](crate::Preempted) as the cause.
    #[inline]
    pub fn preempt(mut self) -> Acquire {
        self.0.request().0.preempts = Some(self.0.site);
        self
    }
}

/// A request for one unit, for [`acquire_all`](crate::acquire_all) and [`acquire_any`](crate::acquire_any).
impl From<&Resource> for Acquire {
    #[track_caller]
    fn from(resource: &Resource) -> Acquire {
        resource.acquire()
    }
}

/// Units of a [`Resource`], which are released when this is dropped.
#[must_use = "the units are released when this is dropped"]
pub struct Grant {
    resource: Rc<Thing<ResourceState>>,
    allocation: u32,
    site: Site,
}

impl Grant {
    #[inline]
    pub(super) fn new(resource: &Rc<Thing<ResourceState>>, allocation: u32, site: Site) -> Grant {
        Grant { resource: resource.clone(), allocation, site }
    }

    #[inline(never)]
    fn release(&self) {
        self.resource.undo_at(self.site).release(self.resource.core.get(), self.allocation);
    }

    /// Gives back some of its units. More than it has is a misuse.
    #[track_caller]
    pub fn release_units(&self, units: usize) {
        let (held, name) = (self.units(), self.resource.core.name());
        if units > held {
            misuse(format_args!("a grant of {held} of {name} cannot release {units}"));
        }
        self.resource.change().release_units(self.resource.core.get(), self.allocation, units);
    }

    /// The number of units that were granted and have not been given back.
    #[track_caller]
    pub fn units(&self) -> usize {
        self.resource.read().allocations[self.allocation].units
    }

    /// The resource that it is of.
    pub fn resource(&self) -> Resource {
        Resource(self.resource.clone())
    }

    /// False once it has been preempted.
    #[track_caller]
    pub fn is_held(&self) -> bool {
        self.resource.read().allocations[self.allocation].standing == Standing::Held
    }

    /// Changes the priority by which it may be preempted, which was that of its request.
    #[track_caller]
    pub fn set_priority(&self, priority: i32) {
        let (state, core) = (&mut *self.resource.change(), self.resource.core.get());
        state.allocations[self.allocation].inherits = false;
        state.set_allocation_priority(core, self.allocation, priority);
    }

    /// Makes the running process its holder, in place of the one that acquired it and handed it
    /// on. The holder is who a preemption interrupts, and who a deadlock report names.
    #[track_caller]
    pub fn adopt(&self) {
        self.resource.change().adopt(self.resource.core.get(), self.allocation);
    }
}

impl Drop for Grant {
    fn drop(&mut self) {
        let Grant { resource, allocation, site } = &*self;
        if !resource
            .core
            .unobserved()
            .is_some_and(|access| resource.borrow_at(site).pass_on(access, *allocation))
        {
            self.release();
        }
    }
}

impl fmt::Debug for Grant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Grant").field(&self.resource).finish()
    }
}
