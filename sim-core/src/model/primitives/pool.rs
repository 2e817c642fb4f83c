//! A pool of units that each have an identity.

mod choice;
mod state;

use std::fmt;
use std::ops::{Deref, DerefMut};
use std::panic::Location;
use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Poll};

use choice::Choice;
use state::PoolState;

use super::handle::handle;
use crate::data::raise::Site;
use crate::kernel::Thing;
use crate::trace::ThingKind;
use crate::wait::in_line::InLine;
use crate::wait::service;

/// Units that differ, such as numbered bays or staff with skills. Each is lent whole, and comes
/// back when its [`Loan`] is dropped.
///
/// Requests are served by priority, then arrival, and get the unit that has been idle longest.
///
/// ```
/// # use simstep_core::{Pool, Simulation, hold};
/// let outcome = Simulation::new(1).run(async {
///     let nurses = Pool::new("nurses", ["day ward", "theatre"]).with_quantiles();
///     let nurse = nurses.acquire_if(|&skill| skill == "theatre").await;
///     hold(10.0).await;
///     *nurse
/// })?;
/// assert_eq!(outcome.value, "theatre");
/// assert_eq!(outcome.report["nurses"].unit_utilization(1), Some(1.0));
/// assert_eq!(outcome.report["nurses"].wait_quantile(0.9), Some(0.0));
/// # Ok::<(), simstep_core::Failure>(())
/// ```
pub struct Pool<T>(Rc<Thing<PoolState<T>>>);

handle!(Pool<T>);

/// The wait of [`Pool::acquire`] and [`Pool::acquire_if`].
#[must_use = "a wait does nothing until it is awaited"]
pub struct PoolAcquire<T>(InLine<PoolState<T>>);

impl<T> PoolAcquire<T> {
    /// Sets its place in the line. Lower is more urgent. The default is the priority of the
    /// process that waits.
    pub fn priority(mut self, priority: i32) -> Self {
        *self.0.request().1 = Some(priority);
        self
    }

    fn follow_filter(&self) {
        let InLine { thing, site, .. } = &self.0;
        if let Some(ticket) = self.0.ticket() {
            thing.borrow_at(site).follow_filter(thing.core.get(), ticket);
        }
    }
}

impl<T> Future for PoolAcquire<T> {
    type Output = Loan<T>;

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Loan<T>> {
        let this = self.get_mut();
        this.follow_filter();
        let Poll::Ready(lent) = this.0.poll(cx) else {
            this.follow_filter();
            return Poll::Pending;
        };
        Poll::Ready(Loan::new(&this.0.thing, lent, this.0.site))
    }
}

impl<T> fmt::Debug for PoolAcquire<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("PoolAcquire").field(&self.0.thing).finish()
    }
}

impl<T: 'static> Pool<T> {
    /// A pool of these units, all idle. They are numbered from 0, and first lent in that order.
    #[track_caller]
    pub fn new(name: impl Into<String>, units: impl IntoIterator<Item = T>) -> Pool<T> {
        let units: Vec<T> = units.into_iter().collect();
        Pool(Thing::new(ThingKind::Pool, name.into(), |now| PoolState::new(units, now)))
    }
}

impl<T> Pool<T> {
    /// Waits for any unit.
    #[track_caller]
    pub fn acquire(&self) -> PoolAcquire<T> {
        PoolAcquire(InLine::new(&self.0, Choice::new(None), Location::caller()))
    }

    /// Waits for a unit that `wanted` accepts, and lets other requests pass.
    ///
    /// A unit is tested when it comes back, and again after each change to a `Var`, a primitive or
    /// a process that `wanted` read. As with [`when`](crate::when), the passing of time is no such
    /// change. `wanted` may not change the model or draw a number.
    #[track_caller]
    pub fn acquire_if(&self, wanted: impl FnMut(&T) -> bool + 'static) -> PoolAcquire<T> {
        PoolAcquire(InLine::new(&self.0, Choice::new(Some(Box::new(wanted))), Location::caller()))
    }

    /// Keeps the [`Quantiles`](crate::stats::Quantiles) of its waits, for the report and an
    /// experiment's metrics. It is a misuse once it has served anybody.
    #[must_use]
    #[track_caller]
    pub fn with_quantiles(self) -> Pool<T> {
        self.0.change().line.keep_quantiles(self.0.core.get());
        self
    }

    /// Takes any unit if that needs no wait.
    #[must_use = "the unit goes back when its loan is dropped"]
    #[track_caller]
    pub fn try_acquire(&self) -> Option<Loan<T>> {
        let site = Location::caller();
        let lent = service::try_now::<PoolState<T>>(&self.0, &mut Choice::new(None), site)?;
        Some(Loan::new(&self.0, lent, site))
    }

    /// The number of units.
    #[track_caller]
    pub fn capacity(&self) -> usize {
        self.0.read().capacity()
    }

    /// The units that are lent, or set aside for a waiter that has yet to run.
    #[track_caller]
    pub fn in_use(&self) -> usize {
        self.0.read().in_use()
    }

    /// The units that are not in use.
    #[track_caller]
    pub fn available(&self) -> usize {
        self.capacity() - self.in_use()
    }

    /// How many requests wait.
    #[track_caller]
    pub fn waiting(&self) -> usize {
        self.0.read().line.len()
    }

    /// The share of the units that was in use, over the time since the statistics were reset.
    /// The report has it [for each unit](crate::report::Row::unit_utilization) too.
    #[track_caller]
    pub fn utilization(&self) -> f64 {
        self.0.read().utilization(self.0.core.now())
    }
}

/// A unit of a [`Pool`]. It derefs to the unit, which goes back when this is dropped.
#[must_use = "the unit goes back when this is dropped"]
pub struct Loan<T> {
    pool: Rc<Thing<PoolState<T>>>,
    number: u32,
    /// `drop` takes it.
    unit: Option<T>,
    site: Site,
}

impl<T> Loan<T> {
    fn new(pool: &Rc<Thing<PoolState<T>>>, (number, unit): (u32, T), site: Site) -> Loan<T> {
        Loan { pool: pool.clone(), number, unit: Some(unit), site }
    }

    /// Makes the running process its holder, in place of the one that acquired it and handed it
    /// on. The holder is who the debugger and a deadlock report name.
    #[track_caller]
    pub fn adopt(&self) {
        self.pool.change().adopt(self.pool.core.get(), self.number);
    }
}

impl<T> Deref for Loan<T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.unit.as_ref().expect("a loan has its unit until it is dropped")
    }
}

impl<T> DerefMut for Loan<T> {
    fn deref_mut(&mut self) -> &mut T {
        self.unit.as_mut().expect("a loan has its unit until it is dropped")
    }
}

impl<T> Drop for Loan<T> {
    fn drop(&mut self) {
        self.pool.undo_at(self.site).end_loan(self.pool.core.get(), self.number, self.unit.take());
    }
}

impl<T: fmt::Debug> fmt::Debug for Loan<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Loan").field(&**self).finish()
    }
}
