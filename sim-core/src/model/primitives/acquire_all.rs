//! Acquiring several resources at once, or none.

mod waiting;

use std::cell::Cell;
use std::fmt;
use std::mem;
use std::panic::Location;
use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Poll};

use waiting::Waiting;

use super::resource::state::{Bundle, Need, Part};
use super::resource::{Acquire, Grant};
use crate::data::raise::{Site, misuse};
use crate::wait::line::Request;
use crate::wait::{changed_too_late, polled_again};

/// Waits until every resource can be had, and takes them all at once. It holds none meanwhile,
/// and lets other requests pass. The grants come in the order of the requests.
///
/// Each request is a `&Resource`, for one unit, or an [`Acquire`] with its units and priority. To
/// name a resource twice, or to preempt, is a misuse.
///
/// ```
/// # use simstep_core::{Resource, Simulation, acquire_all};
/// let outcome = Simulation::new(1).run(async {
///     let (berths, tugs) = (Resource::new("berths", 1), Resource::new("tugs", 3));
///     let _docking = acquire_all([berths.acquire(), tugs.acquire().units(2)]).await;
///     (berths.available(), tugs.available())
/// })?;
/// assert_eq!(outcome.value, (0, 1));
/// # Ok::<(), simstep_core::Failure>(())
/// ```
#[track_caller]
pub fn acquire_all(requests: impl IntoIterator<Item = impl Into<Acquire>>) -> AcquireAll {
    let site = Location::caller();
    let (parts, choices, chosen, shape, first_arrival) = Default::default();
    let stage = Stage::New(Bundle { parts, choices, chosen, shape, first_arrival, site });
    AcquireAll(AcquireOr { stage, site }.or(requests))
}

/// The wait of [`acquire_all`].
#[must_use = "a wait does nothing until it is awaited"]
pub struct AcquireAll(pub(super) AcquireOr);

impl AcquireAll {
    /// Takes these instead, if they can all be had first. The wait then gives the index of the
    /// alternative too. Of several that can be had, it takes the one written first.
    ///
    /// It stands once in each line, so a resource must have one priority and key in all
    /// alternatives. The report counts it as served at the resources that it took, or else as
    /// given up at those of the first alternative.
    ///
    /// ```
    /// # use simstep_core::{Resource, Simulation, acquire_all};
    /// let outcome = Simulation::new(1).run(async {
    ///     let (seniors, juniors) = (Resource::new("seniors", 3), Resource::new("juniors", 1));
    ///     let team = || acquire_all([&seniors, &juniors]).or([seniors.acquire().units(2)]);
    ///     let (first, _mixed) = team().await;
    ///     let (second, _two_seniors) = team().await;
    ///     (first, second)
    /// })?;
    /// assert_eq!(outcome.value, (0, 1));
    /// # Ok::<(), simstep_core::Failure>(())
    /// ```
    #[track_caller]
    pub fn or(self, requests: impl IntoIterator<Item = impl Into<Acquire>>) -> AcquireOr {
        self.0.or(requests)
    }

    /// Gives all its requests this priority.
    #[track_caller]
    pub fn priority(self, priority: i32) -> AcquireAll {
        AcquireAll(self.0.priority(priority))
    }
}

impl Future for AcquireAll {
    type Output = Vec<Grant>;

    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Vec<Grant>> {
        Pin::new(&mut self.0).poll(cx).map(|(_, grants)| grants)
    }
}

/// The wait of [`AcquireAll::or`].
#[must_use = "a wait does nothing until it is awaited"]
pub struct AcquireOr {
    stage: Stage,
    site: Site,
}

enum Stage {
    New(Bundle),
    Waiting(Waiting),
    Over,
}

impl AcquireOr {
    /// Adds one more alternative.
    #[track_caller]
    pub fn or(mut self, requests: impl IntoIterator<Item = impl Into<Acquire>>) -> AcquireOr {
        let (bundle, mut needs) = (self.plan(), Vec::new());
        for request in requests {
            needs.push(need_of(request.into(), &mut bundle.parts, &needs));
        }
        bundle.choices.push(needs);
        self
    }

    /// Gives the requests of all its alternatives so far this priority.
    #[track_caller]
    pub fn priority(mut self, priority: i32) -> AcquireOr {
        self.plan().parts.iter_mut().for_each(|part| part.priority = Some(priority));
        self
    }

    #[track_caller]
    fn plan(&mut self) -> &mut Bundle {
        match &mut self.stage {
            Stage::New(bundle) => bundle,
            _ => changed_too_late(Location::caller()),
        }
    }

    /// A wait like this one, which has not begun.
    pub(super) fn copy(&mut self, first_arrival: Option<u64>) -> AcquireOr {
        let bundle = Bundle { first_arrival, ..self.plan().clone() };
        AcquireOr { stage: Stage::New(bundle), site: self.site }
    }

    /// Gives the request for each of these grants' resources the priority that the grant has.
    pub(super) fn keep_priorities(&mut self, grants: &[Grant]) {
        for part in &mut self.plan().parts {
            let own = grants.iter().find_map(|grant| grant.own_priority_at(&part.thing));
            part.priority = own.or(part.priority);
        }
    }

    /// Joins its lines, if it has not yet. It is pending while an interrupt comes first.
    pub(super) fn join(&mut self, cx: &Context<'_>) -> Poll<()> {
        let Stage::New(bundle) = &self.stage else { return Poll::Ready(()) };
        let sims = bundle.parts.iter().map(|part| part.thing.core.sim_for_wait(cx, self.site));
        let Some(sim) = sims.reduce(Option::and).flatten().cloned() else { return Poll::Pending };
        if let Stage::New(bundle) = mem::replace(&mut self.stage, Stage::Over) {
            self.stage = Stage::Waiting(Waiting::begin(&sim, cx, bundle));
        }
        Poll::Ready(())
    }

    fn write_as(&self, name: &str, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = match &self.stage {
            Stage::New(bundle) => &bundle.parts[..],
            Stage::Waiting(waiting) => waiting.parts(),
            Stage::Over => &[],
        };
        parts.iter().fold(&mut f.debug_tuple(name), |list, part| list.field(&part.thing)).finish()
    }
}

/// Checks a request against the `others` of its alternative, and adds its resource to `parts`.
#[track_caller]
fn need_of(Acquire(mut wait): Acquire, parts: &mut Vec<Part>, others: &[Need]) -> Need {
    let thing = wait.thing.clone();
    let (request, &mut priority) = wait.request();
    let (name, units, key) = (thing.core.name(), request.units, request.key());
    let part = parts.iter().position(|it| Rc::ptr_eq(&it.thing, &thing)).unwrap_or(parts.len());
    if request.preempts.is_some() {
        misuse(format_args!(
            "`acquire_all` cannot preempt, but the request for {name} does; \
             give the team a priority, or preempt each member in turn"
        ));
    }
    if others.iter().any(|other| other.part == part) {
        misuse(format_args!("`acquire_all` names {name} twice; ask once, with `.units(n)`"));
    }
    // A part of no units could be missed when nothing is free, so it is not allowed.
    if units == 0 {
        misuse(format_args!("`acquire_all` needs at least 1 unit of {name}, but got 0"));
    }
    match parts.get(part) {
        None => parts.push(Part { thing, key, priority, ticket: Cell::new(0) }),
        Some(known) if (known.key, known.priority) != (key, priority) => misuse(format_args!(
            "the alternatives of `acquire_all` must ask for {name} with one priority and one key"
        )),
        Some(_) => {}
    }
    Need { part, units }
}

impl Future for AcquireOr {
    type Output = (usize, Vec<Grant>);

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        let this = self.get_mut();
        if matches!(&this.stage, Stage::New(bundle) if bundle.parts.is_empty()) {
            return Poll::Ready((0, Vec::new()));
        }
        std::task::ready!(this.join(cx));
        let AcquireOr { stage, site } = this;
        let Stage::Waiting(waiting) = stage else { polled_again(site) };
        let served = std::task::ready!(waiting.poll(cx));
        *stage = Stage::Over;
        Poll::Ready(served)
    }
}

impl Drop for AcquireOr {
    fn drop(&mut self) {
        if let Stage::Waiting(waiting) = mem::replace(&mut self.stage, Stage::Over) {
            waiting.leave();
        }
    }
}

impl fmt::Debug for AcquireAll {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.write_as("AcquireAll", f)
    }
}

impl fmt::Debug for AcquireOr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write_as("AcquireOr", f)
    }
}
