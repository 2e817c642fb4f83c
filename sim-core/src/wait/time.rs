//! The clock, and waits for it.

use std::fmt;
use std::mem::{self, ManuallyDrop};
use std::panic::Location;
use std::pin::Pin;
use std::task::{Context, Poll};

use super::misuse::polled_again;
use crate::data::raise::{Site, misuse_at};
use crate::kernel::{self, Moment, Purpose, Timer};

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
    Hold::new(Stage::After { delay, is_patience: false }, Location::caller())
}

/// Waits until `time`. A time in the past is a misuse.
#[inline]
#[track_caller]
pub fn hold_until(time: f64) -> Hold {
    Hold::new(Stage::Until(time), Location::caller())
}

/// Waits until every other step at this time has run, those that they schedule included.
#[track_caller]
pub fn end_of_instant() -> Hold {
    Hold::new(Stage::EndOfInstant, Location::caller())
}

/// Waits until nothing else is scheduled. The clock stays at the last step.
#[track_caller]
pub fn settled() -> Hold {
    Hold::new(Stage::Settled, Location::caller())
}

/// The wait of [`hold`], [`hold_until`], [`end_of_instant`] and [`settled`].
#[must_use = "a wait does nothing until it is awaited"]
pub struct Hold {
    /// `drop` empties it.
    stage: ManuallyDrop<Stage>,
    site: Site,
}

enum Stage {
    Waiting(Timer),
    Over,
    /// The rest have not been polled. This is a hold's delay, or the patience of a `within`.
    After {
        delay: f64,
        is_patience: bool,
    },
    Until(f64),
    EndOfInstant,
    Settled,
}

impl Hold {
    fn new(stage: Stage, site: Site) -> Hold {
        Hold { stage: ManuallyDrop::new(stage), site }
    }

    /// The timer of a `within`.
    #[inline]
    pub(super) fn patience(delay: f64, site: Site) -> Hold {
        Hold::new(Stage::After { delay, is_patience: true }, site)
    }

    /// Checks the delay of a `within` whose timer may never be started.
    #[inline]
    pub(super) fn check(&self) {
        if let Stage::After { delay, .. } = *self.stage {
            check_delay(delay, self.site);
        }
    }

    #[inline(always)]
    pub(super) fn cancel(&mut self) {
        if let Stage::Waiting(_) = *self.stage {
            std::hint::cold_path();
            self.cancel_timer();
        }
    }

    /// Out of line, so that the code to drop a hold is small enough to be inlined and folded away.
    #[inline(never)]
    fn cancel_timer(&mut self) {
        if let Stage::Waiting(timer) = mem::replace(&mut *self.stage, Stage::Over) {
            timer.cancel();
        }
    }

    pub(super) fn site(&self) -> Site {
        self.site
    }
}

#[inline]
pub(crate) fn check_delay(delay: f64, site: Site) -> f64 {
    if delay >= 0.0 { delay } else { bad_delay(delay, site) }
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
    /// A later poll. Here and below, `Future::poll` spares the call in the commonest case.
    #[inline(never)]
    fn resume(&mut self, cx: &Context<'_>) -> Poll<()> {
        if let Stage::Waiting(timer) = &mut *self.stage
            && !timer.poll(cx, self.site)
        {
            return Poll::Pending;
        }
        *self.stage = Stage::Over;
        Poll::Ready(())
    }

    /// The first poll.
    #[inline(never)]
    fn begin(&mut self, cx: &Context<'_>) -> Poll<()> {
        let site = self.site;
        let sim = kernel::current(site);
        let (now, at) = (sim.now(), |time: f64| time.is_finite().then(|| Moment::at(time)));
        let (purpose, until) = match *self.stage {
            Stage::After { delay, is_patience } => {
                let purpose = if is_patience { Purpose::Patience } else { Purpose::Hold };
                let due = at(sim.due_time(now + check_delay(delay, site)));
                // With a resolution ties are meant, and what ends at the deadline is in time.
                let is_last = is_patience && sim.has_resolution();
                (purpose, if is_last { due.map(|due| Moment::end_of(due.time())) } else { due })
            }
            Stage::Until(time) => {
                let time = if time < now { sim.round(time) } else { time };
                (Purpose::Hold, at(sim.due_time(check_time(time, now, site))))
            }
            Stage::EndOfInstant => (Purpose::EndOfInstant, Some(Moment::end_of(now))),
            Stage::Settled => (Purpose::Settled, Some(Moment::SETTLED)),
            Stage::Waiting(_) | Stage::Over => polled_again(site),
        };
        self.wait_for(Timer::set(sim, cx, purpose, until, site))
    }

    #[inline]
    fn wait_for(&mut self, timer: Timer) -> Poll<()> {
        // A new hold owns nothing, so there is nothing to drop.
        self.stage = ManuallyDrop::new(Stage::Waiting(timer));
        Poll::Pending
    }
}

impl Future for Hold {
    type Output = ();

    #[inline(always)]
    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<()> {
        let this = self.get_mut();
        if let Stage::Waiting(timer) = &*this.stage
            && timer.has_just_fired()
        {
            *this.stage = Stage::Over;
            return Poll::Ready(());
        }
        if let Stage::After { delay, .. } = *this.stage
            && let Some(timer) =
                Timer::inline_at(cx, |now| (delay >= 0.0).then_some(now + delay), this.site)
        {
            return this.wait_for(timer);
        }
        if let Stage::Until(time) = *this.stage
            && let Some(timer) = Timer::inline_at(cx, |now| (time > now).then_some(time), this.site)
        {
            return this.wait_for(timer);
        }
        std::hint::cold_path();
        if let Stage::Waiting(_) = *this.stage { this.resume(cx) } else { this.begin(cx) }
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
