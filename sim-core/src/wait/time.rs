//! The clock, and waits for it.

use std::fmt;

use std::panic::Location;
use std::pin::Pin;

use std::task::{Context, Poll};

use crate::kernel::{self, Moment, Purpose, Site, Timer, misuse_at};

/// The simulated time. A run starts at 0.
#[inline]
#[track_caller]
pub fn now() -> f64 {
    kernel::now()
}

/// Waits for `delay`, counted from when it is first awaited.
///
/// `hold(0.0)` lets the other steps that are due now go first. `hold(f64::INFINITY)` waits for
/// ever. A delay that is negative or NaN is a misuse.
///
/// ```
/// # use simstep_core::{Simulation, hold};
/// let outcome = Simulation::new(1).run(async {
///     hold(2.0).await;
///     hold(0.5).await;
/// })?;
/// assert_eq!(outcome.end, 2.5);
/// # Ok::<(), simstep_core::Failure>(())
/// ```
#[inline]
#[track_caller]
pub fn hold(delay: f64) -> Hold {
    Hold::new(Goal::For(delay, Purpose::Hold), Location::caller())
}

/// Waits until `time`. A time in the past is a misuse.
#[inline]
#[track_caller]
pub fn hold_until(time: f64) -> Hold {
    Hold::new(Goal::Until(time), Location::caller())
}

/// Waits until every other step at this time has run, those that they schedule included.
#[track_caller]
pub fn end_of_instant() -> Hold {
    Hold::new(Goal::EndOfInstant, Location::caller())
}

/// Waits until nothing else is scheduled. The clock stays at the last step.
#[track_caller]
pub fn settled() -> Hold {
    Hold::new(Goal::Settled, Location::caller())
}

/// The wait of [`hold`], [`hold_until`], [`end_of_instant`] and [`settled`].
#[must_use = "a wait does nothing until it is awaited"]
pub struct Hold {
    goal: Goal,
    site: Site,
}

#[derive(Clone, Copy)]
enum Goal {
    For(f64, Purpose),
    Until(f64),
    EndOfInstant,
    Settled,
    Begun(Timer),
    Over,
}

impl Hold {
    #[inline]
    fn new(goal: Goal, site: Site) -> Hold {
        Hold { goal, site }
    }

    /// The timer of a `within`.
    #[inline]
    pub(super) fn patience(delay: f64, site: Site) -> Hold {
        Hold::new(Goal::For(delay, Purpose::Patience), site)
    }

    /// Checks the delay of a timer that may never be started.
    #[inline]
    pub(super) fn check(&self) {
        if let Goal::For(delay, _) = self.goal {
            check_delay(delay, self.site);
        }
    }

    #[inline(always)]
    pub(super) fn cancel(&mut self) {
        if let Goal::Begun(timer) = self.goal {
            std::hint::cold_path();
            self.goal = Goal::Over;
            timer.cancel();
        }
    }

    pub(super) fn site(&self) -> Site {
        self.site
    }
}

#[inline(always)]
pub(crate) fn check_delay(delay: f64, site: Site) {
    if delay.is_nan() || delay < 0.0 {
        bad_delay(delay, site);
    }
}

#[cold]
fn bad_delay(delay: f64, site: Site) -> ! {
    if delay > -1e-6 {
        let hint = "which looks like a rounding error; `.max(0.0)` removes one";
        misuse_at(site, format_args!("a delay must not be negative, but is {delay:e}, {hint}"));
    }
    misuse_at(site, format_args!("a delay must not be negative or NaN, but is {delay}"))
}

/// Returns the time with -0.0, whose bits would sort last, made 0.0.
fn check_time(time: f64, now: f64, site: Site) -> f64 {
    if time.is_nan() || time < now {
        misuse_at(
            site,
            format_args!("a time must not be in the past or NaN, but is {time} at {now}"),
        );
    }
    time + 0.0
}

impl Hold {
    /// Polls a hold that has begun, and is not a nap that has just rung.
    #[inline(never)]
    fn poll_begun(&mut self, cx: &Context<'_>) -> Poll<()> {
        if let Goal::Begun(timer) = &self.goal
            && kernel::try_with(|sim| timer.try_complete(sim)) == Some(true)
        {
            self.goal = Goal::Over;
            return Poll::Ready(());
        }
        self.poll_fully(cx)
    }

    /// Begins a hold that cannot be a nap.
    #[inline(never)]
    fn poll_new(&mut self, cx: &Context<'_>) -> Poll<()> {
        if let Goal::For(delay, Purpose::Hold) = self.goal
            && let Some(Some(timer)) =
                kernel::try_with(|sim| Timer::try_hold(sim, cx, delay, self.site))
        {
            self.goal = Goal::Begun(timer);
            return Poll::Pending;
        }
        self.poll_fully(cx)
    }

    #[inline(never)]
    fn poll_fully(&mut self, cx: &Context<'_>) -> Poll<()> {
        let site = self.site;
        kernel::with_at(site, |sim| {
            let finite = |time: f64| time.is_finite().then(|| Moment::at(time));
            let (purpose, moment) = match self.goal {
                Goal::For(delay, purpose) => {
                    check_delay(delay, site);
                    (purpose, finite(sim.now() + delay))
                }
                Goal::Until(time) => (Purpose::Hold, finite(check_time(time, sim.now(), site))),
                Goal::EndOfInstant => (Purpose::EndOfInstant, Some(Moment::end_of(sim.now()))),
                Goal::Settled => (Purpose::Settled, Some(Moment::SETTLED)),
                Goal::Begun(ref mut timer) => {
                    if !timer.complete(sim, cx, site) {
                        return Poll::Pending;
                    }
                    self.goal = Goal::Over;
                    return Poll::Ready(());
                }
                Goal::Over => super::polled_again(site),
            };
            self.goal = Goal::Begun(Timer::set(sim, cx, purpose, moment, site));
            Poll::Pending
        })
    }
}

impl Future for Hold {
    type Output = ();

    #[inline(always)]
    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<()> {
        let this = self.get_mut();
        if let Goal::Begun(timer) = &this.goal {
            if timer.has_just_rung() {
                this.goal = Goal::Over;
                return Poll::Ready(());
            }
            std::hint::cold_path();
            return this.poll_begun(cx);
        }
        if let Goal::For(delay, _) = this.goal
            && let Some(timer) = Timer::try_nap(cx, delay, this.site)
        {
            this.goal = Goal::Begun(timer);
            return Poll::Pending;
        }
        std::hint::cold_path();
        this.poll_new(cx)
    }
}

impl Drop for Hold {
    #[inline(always)]
    fn drop(&mut self) {
        self.cancel();
    }
}

impl fmt::Debug for Hold {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Hold").finish_non_exhaustive()
    }
}
