//! Conditions to wait for, and conditions that must always hold.

use std::fmt;
use std::panic::Location;
use std::pin::Pin;
use std::task::{Context, Poll};

use crate::data::raise::Site;
use crate::kernel::{self, Listening, Purpose, Wait, checks, conditions};

/// Waits until `condition` is true. It is true when the caller goes on.
///
/// It is tested again after each change to a [`Var`](crate::Var), a primitive or a process that
/// it read. The passing of time is no such change, and nor is one to plain data such as a `Cell`.
/// It may look at the model, but not change it or draw a random number.
///
/// ```
/// # use simstep_core::{Simulation, Var, now, schedule, when};
/// let outcome = Simulation::new(1).run(async {
///     let depth = Var::new("depth", 2.0);
///     let tide = depth.clone();
///     schedule(6.0, move || tide.set(9.5));
///     when(|| depth.get() > 8.0).await;
///     now()
/// })?;
/// assert_eq!(outcome.value, 6.0);
/// # Ok::<(), simstep_core::Failure>(())
/// ```
#[track_caller]
pub fn when<F: FnMut() -> bool>(condition: F) -> When<F> {
    When { condition, places: Vec::new(), wait: None, site: Location::caller() }
}

/// The wait of [`when`].
#[must_use = "a wait does nothing until it is awaited"]
pub struct When<F> {
    condition: F,
    places: Vec<Listening>,
    /// Kept through false tests, so that waiters are woken in the order in which they came.
    wait: Option<Wait>,
    site: Site,
}

/// The condition is never pinned.
impl<F> Unpin for When<F> {}

impl<F: FnMut() -> bool> Future for When<F> {
    type Output = ();

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<()> {
        let this = self.get_mut();
        let sim = match &this.wait {
            Some(wait) if !wait.may_complete(wait.is_signalled(), cx) => return Poll::Pending,
            Some(wait) => wait.sim().clone(),
            None => kernel::current(this.site),
        };
        checks::before_wait(&sim, this.site);
        if checks::holds_back(&sim, cx) {
            return Poll::Pending;
        }
        if conditions::test(&sim, &mut this.condition) {
            this.places.clear();
            match this.wait.take() {
                Some(mut wait) => wait.complete(),
                None => checks::count_served(&sim, this.site),
            }
            return Poll::Ready(());
        }
        let begin = || Wait::begin(&sim, cx, Purpose::Condition, this.site);
        let wait = this.wait.get_or_insert_with(begin);
        kernel::wait::unschedule(&sim, wait.id());
        wait.may_complete(false, cx);
        conditions::listen_to_reads(wait, &mut this.places);
        Poll::Pending
    }
}

impl<F> fmt::Debug for When<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("When").finish_non_exhaustive()
    }
}

/// Fails the run if `holds` is false after any step from this one on.
///
/// It may look at the model, but not change it or draw a random number. To have values in the
/// failure's message, assert inside it:
///
/// ```
/// # use simstep_core::{Simulation, Var, hold, invariant, sim_assert};
/// let failure = Simulation::new(1)
///     .run(async {
///         let stock = Var::new("stock", 2);
///         let seen = stock.clone();
///         invariant("no debt", move || {
///             sim_assert!(seen.get() >= 0, "stock is {}", seen.get());
///             true
///         });
///         hold(1.0).await;
///         stock.set(-1);
///         hold(1.0).await;
///     })
///     .unwrap_err();
/// assert_eq!((failure.message(), failure.time()), ("seen.get() >= 0 (stock is -1)", 1.0));
/// ```
#[track_caller]
pub fn invariant(name: impl Into<String>, holds: impl FnMut() -> bool + 'static) {
    let site = Location::caller();
    conditions::add_invariant(&kernel::current(site), name.into(), Box::new(holds), site);
}
