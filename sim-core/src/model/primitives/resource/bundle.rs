//! Acquiring several resources at once, or none.
//!
//! The wait stands in every line and lets others pass. Whichever resource is freed last finds that
//! all are to be had, and sets them all aside.

use std::cell::Cell;
use std::fmt;
use std::panic::Location;
use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Poll};

use super::pool::{Pool, Request};
use super::{Acquire, Grant};
use crate::kernel::{Alarm, Link, Purpose, Site, Thing, ThingCore, misuse};
use crate::wait::desk::{self, Desk};
use crate::wait::line::{Ticket, Waiter};
use crate::wait::polled_again;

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
    let mut parts: Vec<Part> = Vec::new();
    for request in requests {
        let Acquire(mut turn) = request.into();
        let thing = turn.thing.clone();
        let (request, &mut priority) = turn.request();
        let name = thing.core.name();
        if request.preempts.is_some() {
            misuse(format_args!("`acquire_all` cannot preempt, but the request for {name} does"));
        }
        if parts.iter().any(|part| Rc::ptr_eq(&part.thing, &thing)) {
            misuse(format_args!("`acquire_all` names {name} twice; ask once, with `.units(n)`"));
        }
        // A part of no units could be missed when nothing is free, so it is not allowed.
        if request.units == 0 {
            misuse(format_args!("`acquire_all` needs at least 1 unit of {name}, but got 0"));
        }
        parts.push(Part { thing, units: request.units, priority, ticket: Cell::new(0) });
    }
    AcquireAll {
        bundle: Some(Rc::new(Bundle { parts, site: Location::caller() })),
        alarm: None,
        site: Location::caller(),
    }
}

pub(super) struct Bundle {
    parts: Vec<Part>,
    site: Site,
}

pub(super) struct Part {
    pub thing: Rc<Thing<Pool>>,
    units: usize,
    priority: Option<i32>,
    pub ticket: Cell<Ticket>,
}

/// The bundles in the line of one resource.
#[derive(Default)]
pub(super) struct Bundles {
    count: usize,
    /// The first of them, as long as all ask for at least the same. What it lacks they all lack, so that a long
    /// line of them need not be asked one by one at every release.
    alike: Option<Rc<Bundle>>,
}

impl Bundles {
    #[inline]
    fn add(&mut self, bundle: &Rc<Bundle>) {
        let same = |a: &Part, b: &Part| Rc::ptr_eq(&a.thing, &b.thing) && a.units == b.units;
        let includes =
            |whole: &Bundle, part: &Part| whole.parts.iter().any(|other| same(part, other));
        if self.count == 0 {
            self.alike = Some(bundle.clone());
        }
        self.alike.take_if(|first| !first.parts.iter().all(|part| includes(bundle, part)));
        self.count += 1;
    }

    #[inline]
    fn remove(&mut self) {
        self.count -= 1;
        self.alike.take_if(|_| self.count == 0);
    }

    /// False if none of them can be served, with `available` units at `here`.
    #[inline]
    pub fn may_be_served(&self, here: &ThingCore, available: usize) -> bool {
        let Some(bundle) = &self.alike else { return available > 0 };
        bundle.parts.iter().all(|part| {
            let is_here = std::ptr::eq(&part.thing.core, here);
            part.units
                <= if is_here { available } else { part.thing.borrow_at(bundle.site).available() }
        })
    }
}

impl Bundle {
    #[inline]
    pub fn parts(&self) -> &[Part] {
        &self.parts
    }

    /// The parts but the one at `here`, whose pool the caller has borrowed.
    #[inline]
    fn elsewhere(&self, here: &ThingCore) -> impl Iterator<Item = &Part> {
        let here = std::ptr::from_ref(here);
        self.parts.iter().filter(move |part| !std::ptr::eq(&part.thing.core, here))
    }

    #[inline]
    pub fn links_elsewhere(&self, here: &ThingCore) -> Vec<Link> {
        self.elsewhere(here).map(|part| part.thing.core.link(part.ticket.get())).collect()
    }

    #[inline]
    fn is_free(&self, part: &Part) -> bool {
        let (pool, ticket) = (part.thing.borrow_at(self.site), part.ticket.get());
        let in_line = !pool.line.is_served(ticket);
        in_line && part.units <= pool.available() && pool.line.is_open_at(pool.line.rank(ticket))
    }

    #[inline]
    fn set_aside(&self, part: &Part) {
        let (mut pool, core) = (part.thing.undo_at(self.site), &part.thing.core);
        pool.allot_to(core, part.ticket.get());
        pool.line.serve(core, part.ticket.get());
    }

    #[inline]
    pub fn set_aside_elsewhere(&self, here: &ThingCore) -> bool {
        let free = self.elsewhere(here).all(|part| self.is_free(part));
        if free {
            self.elsewhere(here).for_each(|part| self.set_aside(part));
        }
        free
    }

    #[inline]
    fn join(self: &Rc<Self>, alarm: &Alarm) {
        let (sim, arrival) = (alarm.sim(), alarm.sim().next_arrival());
        for part in &self.parts {
            let mut pool = part.thing.change_at(self.site);
            pool.bundles.add(self);
            let line = &mut pool.line;
            let ask = Request { bundle: Some(self.clone()), ..Request::new(part.units) };
            let waiter = Waiter {
                ask,
                alarm: alarm.id(),
                inherits: part.priority.is_none(),
                since: sim.now(),
            };
            let rank = (part.priority.unwrap_or(sim.running().priority), arrival);
            part.ticket.set(line.join(rank, true, || waiter));
            line.record(&part.thing.core, part.ticket.get(), Pool::amount);
        }
        alarm.set_link(self.parts[0].thing.core.link(self.parts[0].ticket.get()));
        if self.parts.iter().all(|part| self.is_free(part)) {
            self.parts.iter().for_each(|part| self.set_aside(part));
        }
        self.parts.iter().for_each(|part| part.thing.borrow_at(self.site).line.count(sim.now()));
    }

    /// Whether everything is set aside. If a preemption has taken a part back, the others are
    /// given back too, and the wait keeps its places.
    #[inline]
    fn is_served(&self, alarm: &Alarm) -> bool {
        let has_share = |part: &Part| {
            part.thing.borrow_at(self.site).line[part.ticket.get()].ask.share.is_some()
        };
        if alarm.is_signalled() && !self.parts.iter().all(has_share) {
            alarm.sim().silence(alarm.id());
            for part in &self.parts {
                let (mut pool, core) = (part.thing.undo_at(self.site), &part.thing.core);
                let mut aside = Request::new(part.units);
                aside.share = pool.line[part.ticket.get()].ask.share.take();
                Pool::give_back(&mut pool, core, &mut aside);
                pool.line.take_back(core, part.ticket.get());
                pool.line.count(core.now());
            }
            for part in &self.parts {
                desk::serve::<Pool>(&mut part.thing.undo_at(self.site), &part.thing.core);
            }
            return self.is_served(alarm);
        }
        alarm.is_signalled()
    }

    #[inline]
    fn take(&self, part: &Part) -> Grant {
        let (mut pool, core) = (part.thing.change_at(self.site), &part.thing.core);
        pool.bundles.remove();
        let request = pool.line.complete(part.ticket.get(), core.now());
        Grant::new(&part.thing, Pool::take(&mut pool, core, request), self.site)
    }

    /// Leaves every line before any is served again, so that none finds a part missing.
    #[inline]
    fn leave(&self) {
        let mut served = false;
        for part in &self.parts {
            let (mut pool, core) = (part.thing.undo_at(self.site), &part.thing.core);
            pool.bundles.remove();
            served |= pool.line.is_served(part.ticket.get());
            let mut request = pool.line.leave(core, part.ticket.get());
            Pool::give_back(&mut pool, core, &mut request);
        }
        for part in self.parts.iter().filter(|_| served) {
            desk::serve::<Pool>(&mut part.thing.undo_at(self.site), &part.thing.core);
        }
    }
}

/// The wait of [`acquire_all`].
#[must_use = "a wait does nothing until it is awaited"]
pub struct AcquireAll {
    bundle: Option<Rc<Bundle>>,
    alarm: Option<Alarm>,
    site: Site,
}

impl Future for AcquireAll {
    type Output = Vec<Grant>;

    #[inline]
    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Vec<Grant>> {
        let this = self.get_mut();
        let Some(bundle) = this.bundle.clone() else { polled_again(this.site) };
        let alarm = match &mut this.alarm {
            Some(alarm) => alarm,
            None => {
                let sims =
                    bundle.parts.iter().map(|part| part.thing.core.sim_for_wait(cx, this.site));
                let sim = match sims.reduce(Option::and) {
                    Some(Some(sim)) => sim,
                    Some(None) => return Poll::Pending,
                    None => return Poll::Ready(Vec::new()),
                };
                let alarm = this.alarm.insert(Alarm::open(
                    sim,
                    cx,
                    Purpose::Acquire,
                    Link::default(),
                    this.site,
                ));
                bundle.join(alarm);
                if alarm.is_signalled() {
                    sim.count_churn(this.site);
                }
                alarm
            }
        };
        if !alarm.may_complete(bundle.is_served(alarm), cx) {
            return Poll::Pending;
        }
        alarm.complete();
        (this.alarm, this.bundle) = (None, None);
        Poll::Ready(bundle.parts.iter().map(|part| bundle.take(part)).collect())
    }
}

impl Drop for AcquireAll {
    #[inline]
    fn drop(&mut self) {
        if let (Some(alarm), Some(bundle)) = (self.alarm.take(), &self.bundle) {
            drop(alarm);
            bundle.leave();
        }
    }
}

impl fmt::Debug for AcquireAll {
    #[inline]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = self.bundle.iter().flat_map(|bundle| &bundle.parts);
        parts.fold(&mut f.debug_tuple("AcquireAll"), |list, part| list.field(&part.thing)).finish()
    }
}
