//! The clock, and waits for it.

use std::fmt;
use std::mem;
use std::panic::Location;
use std::pin::Pin;
use std::task::{Context, Poll};

use crate::kernel::{self, Alarm, Moment, Purpose, Site, misuse_at};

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
    Hold::new(Stage::For(delay, Purpose::Hold), Location::caller())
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
    stage: Stage,
    site: Site,
}

enum Stage {
    For(f64, Purpose),
    Until(f64),
    EndOfInstant,
    Settled,
    Set(Alarm),
    Over,
}

impl Hold {
    #[inline]
    fn new(stage: Stage, site: Site) -> Hold {
        Hold { stage, site }
    }

    /// The timer of a `within`.
    #[inline]
    pub(super) fn patience(delay: f64, site: Site) -> Hold {
        Hold::new(Stage::For(delay, Purpose::Patience), site)
    }

    /// Checks the delay of a timer that may never be started.
    #[inline]
    pub(super) fn check(&self) {
        if let Stage::For(delay, _) = self.stage {
            check_delay(delay, self.site);
        }
    }

    #[inline]
    pub(super) fn cancel(&mut self) {
        self.stage = Stage::Over;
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

#[inline(always)]
fn start_delay(cx: &Context<'_>, purpose: Purpose, delay: f64, site: Site) -> Alarm {
    match kernel::try_briefly(|sim| Alarm::try_timer(sim, cx, purpose, delay, site)) {
        Some(alarm) => alarm,
        None => start_delay_fully(cx, purpose, delay, site),
    }
}

#[cold]
#[inline(never)]
fn start_delay_fully(cx: &Context<'_>, purpose: Purpose, delay: f64, site: Site) -> Alarm {
    kernel::with_at(site, |sim| {
        check_delay(delay, site);
        Alarm::timer(sim, cx, purpose, delay, site)
    })
}

#[inline(never)]
fn start_other(cx: &Context<'_>, stage: &Stage, site: Site) -> Alarm {
    kernel::with_at(site, |sim| {
        let (purpose, moment) = match *stage {
            Stage::Until(time) => {
                let time = check_time(time, sim.now(), site);
                (Purpose::Hold, time.is_finite().then(|| Moment::at(time)))
            }
            Stage::EndOfInstant => (Purpose::EndOfInstant, Some(Moment::end_of(sim.now()))),
            Stage::Settled => (Purpose::Settled, Some(Moment::SETTLED)),
            _ => super::polled_again(site),
        };
        Alarm::at(sim, cx, purpose, moment, site)
    })
}

impl Future for Hold {
    type Output = ();

    #[inline(always)]
    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<()> {
        let Hold { stage, site } = self.get_mut();
        let alarm = match stage {
            Stage::Set(alarm) => {
                if !alarm.close_if_rung(cx) {
                    return Poll::Pending;
                }
                if let Stage::Set(alarm) = mem::replace(stage, Stage::Over) {
                    alarm.forget();
                }
                return Poll::Ready(());
            }
            Stage::For(delay, purpose) => start_delay(cx, *purpose, *delay, site),
            _ => start_other(cx, stage, site),
        };
        // The old stage owns nothing, which the compiler cannot see across the call.
        mem::forget(mem::replace(stage, Stage::Set(alarm)));
        Poll::Pending
    }
}

impl fmt::Debug for Hold {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Hold").finish_non_exhaustive()
    }
}
