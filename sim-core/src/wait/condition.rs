//! Conditions to wait for, and conditions that must always hold.

use std::fmt;
use std::panic::Location;
use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Poll};

use crate::kernel::{self, Alarm, Link, Listening, Purpose, Site};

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
    When { condition, places: Vec::new(), alarm: None, arrival: 0, site: Location::caller() }
}

/// The wait of [`when`].
#[must_use = "a wait does nothing until it is awaited"]
pub struct When<F> {
    condition: F,
    places: Vec<Listening>,
    alarm: Option<Alarm>,
    /// Kept through false tests, so that waiters are woken in the order in which they came.
    arrival: u64,
    site: Site,
}

/// The condition is never pinned.
impl<F> Unpin for When<F> {}

impl<F: FnMut() -> bool> Future for When<F> {
    type Output = ();

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<()> {
        let this = self.get_mut();
        let sim = match &this.alarm {
            Some(alarm) if !alarm.may_complete(alarm.is_signalled(), cx) => return Poll::Pending,
            Some(alarm) => alarm.sim().clone(),
            None => kernel::with_at(this.site, Rc::clone),
        };
        sim.before_wait(this.site);
        if sim.holds_back(cx) {
            return Poll::Pending;
        }
        if sim.test_condition(&mut this.condition) {
            this.places.clear();
            match this.alarm.take() {
                Some(mut alarm) => alarm.complete(),
                None => sim.count_churn(this.site),
            }
            return Poll::Ready(());
        }
        let alarm = this.alarm.get_or_insert_with(|| {
            this.arrival = sim.next_arrival();
            Alarm::open(&sim, cx, Purpose::Condition, Link::default(), this.site)
        });
        sim.silence(alarm.id());
        alarm.may_complete(false, cx);
        sim.listen_to_reads(alarm, this.arrival, &mut this.places);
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
/// It may look at the model, but not change it or draw a random number.
#[track_caller]
pub fn invariant(name: impl Into<String>, holds: impl FnMut() -> bool + 'static) {
    let site = Location::caller();
    kernel::with_at(site, |sim| sim.add_invariant(name.into(), Box::new(holds), site));
}
