//! A resource of several like units.

mod bundle;
mod eviction;
mod pool;

use std::fmt;
use std::panic::Location;
use std::rc::Rc;

pub use bundle::{AcquireAll, acquire_all};
use pool::{Pool, Request, Tenure};

use super::handle;
use crate::data::stats::TimeSeries;
use crate::kernel::{Purpose, Site, Thing};
use crate::model::process::ProcessRef;
use crate::trace::ThingKind;
use crate::wait::desk;
use crate::wait::turn::{Turn, wait_in_line};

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
pub struct Resource(Rc<Thing<Pool>>);

handle!(Resource);

impl Resource {
    /// A resource with `capacity` units, all free.
    #[track_caller]
    pub fn new(name: impl Into<String>, capacity: usize) -> Resource {
        Resource(Thing::new(ThingKind::Resource, name.into(), |now| Pool::new(capacity, now)))
    }

    /// Waits for one unit. Keep the grant in a variable, such as `_turn`: `let _ =` drops it at once.
    #[inline]
    #[track_caller]
    pub fn acquire(&self) -> Acquire {
        Acquire(Turn::new(&self.0, Request::new(1), Location::caller()))
    }

    /// Takes one unit if that needs no wait.
    #[must_use = "the unit is released when its grant is dropped"]
    #[track_caller]
    pub fn try_acquire(&self) -> Option<Grant> {
        let site = Location::caller();
        let share = desk::try_now::<Pool>(&self.0, &mut Request::new(1), site)?;
        Some(Grant::new(&self.0, share, site))
    }

    /// Changes the number of units. Lowering it evicts nobody: units go as they are released.
    #[track_caller]
    #[inline]
    pub fn set_capacity(&self, capacity: usize) {
        self.0.change().set_capacity(&self.0.core, capacity);
    }

    /// Gives the requests with which `process` waits here another priority. They keep their
    /// order of arrival. Returns `false` if it does not wait here.
    #[track_caller]
    #[inline]
    pub fn reprioritise(&self, process: &ProcessRef, priority: i32) -> bool {
        let (site, core) = (Location::caller(), &self.0.core);
        process.0.sim().before_change_at(site, "changing a priority");
        drop(self.0.change_at(site));
        let Some(sim) = core.sim().filter(|sim| Rc::ptr_eq(sim, process.0.sim())) else {
            return false;
        };
        let waits =
            sim.waits_of(process.0.key()).into_iter().filter(|wait| wait.1 == Purpose::Acquire);
        let mut lines: Vec<_> =
            waits.flat_map(|(_, purpose, link)| sim.lines_of(purpose, link)).collect();
        lines.retain(|line| line.0 == core.link(0).0);
        for line in &lines {
            let mut pool = self.0.change_at(site);
            pool.line[line.1].inherits = false;
            pool.reprioritise(core, line.1, priority);
        }
        !lines.is_empty()
    }

    /// The number of units.
    #[track_caller]
    pub fn capacity(&self) -> usize {
        self.0.read().capacity
    }

    /// The units that are held, or set aside for a waiter that has yet to run.
    #[track_caller]
    pub fn in_use(&self) -> usize {
        self.0.read().in_use
    }

    /// The units that are not in use.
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
        let (pool, now) = (self.0.read(), self.0.core.now());
        let supply = pool.supply.area(now);
        if supply > 0.0 {
            pool.usage.area(now) / supply
        } else {
            pool.in_use as f64 / pool.capacity.max(pool.in_use).max(1) as f64
        }
    }

    /// Keeps every change from now on, for [`history`](Self::history) and
    /// [`line_history`](Self::line_history).
    #[must_use]
    #[track_caller]
    #[inline]
    pub fn keep_history(self) -> Resource {
        let (mut pool, now) = (self.0.change(), self.0.core.now());
        self.0.core.forgo_shortcuts();
        pool.usage.keep_history(now);
        pool.line.figures.keep_history(now);
        drop(pool);
        self
    }

    /// The units in use over time, if that is being kept.
    #[track_caller]
    #[inline]
    pub fn history(&self) -> Option<TimeSeries> {
        self.0.read().usage.history(self.0.core.now())
    }

    /// The number of waiting requests over time, if that is being kept.
    #[track_caller]
    #[inline]
    pub fn line_history(&self) -> Option<TimeSeries> {
        self.0.read().line.figures.history(self.0.core.now())
    }
}

wait_in_line! {
    /// The wait of [`Resource::acquire`].
    Acquire(Pool) -> Grant = |turn, share| Grant::new(&turn.thing, share, turn.site)
}

impl Acquire {
    /// Asks for this many units, all at once. More than the capacity waits for that to be raised.
    #[inline]
    pub fn units(mut self, units: usize) -> Acquire {
        self.0.request().0.units = units;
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

/// A request for one unit, for [`acquire_all`].
impl From<&Resource> for Acquire {
    #[track_caller]
    fn from(resource: &Resource) -> Acquire {
        resource.acquire()
    }
}

/// Units of a [`Resource`], which are released when this is dropped.
#[must_use = "the units are released when this is dropped"]
pub struct Grant {
    resource: Rc<Thing<Pool>>,
    share: u32,
    site: Site,
}

impl Grant {
    #[inline]
    fn new(resource: &Rc<Thing<Pool>>, share: u32, site: Site) -> Grant {
        Grant { resource: resource.clone(), share, site }
    }

    #[inline(never)]
    fn release(&self) {
        self.resource.undo_at(self.site).release(&self.resource.core, self.share);
    }

    /// The number of units that were granted.
    #[track_caller]
    pub fn units(&self) -> usize {
        self.resource.read().shares[self.share].units
    }

    /// False once it has been preempted.
    #[track_caller]
    pub fn is_held(&self) -> bool {
        self.resource.read().shares[self.share].tenure == Tenure::Held
    }

    /// Changes the priority by which it may be preempted, which was that of its request.
    #[track_caller]
    #[inline]
    pub fn set_priority(&self, priority: i32) {
        let (pool, core) = (&mut *self.resource.change(), &self.resource.core);
        pool.shares[self.share].inherits = false;
        pool.set_share_priority(core, self.share, priority);
    }

    /// Makes the running process its holder, in place of the one that acquired it and handed it
    /// on. The holder is who a preemption interrupts, and who a deadlock report names.
    #[track_caller]
    #[inline]
    pub fn adopt(&self) {
        self.resource.change().adopt(&self.resource.core, self.share);
    }
}

impl Drop for Grant {
    fn drop(&mut self) {
        let passed_on = self
            .resource
            .unobserved()
            .is_some_and(|(sim, mut pool)| pool.pass_on(sim, &self.resource.core, self.share));
        if !passed_on {
            self.release();
        }
    }
}

impl fmt::Debug for Grant {
    #[inline]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Grant").field(&self.resource).finish()
    }
}
