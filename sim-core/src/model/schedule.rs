//! Plain events: closures that run at a time of their own.

use std::fmt;
use std::panic::Location;
use std::pin::Pin;
use std::task::{Context, Poll};

use crate::kernel::{self, ClosureRc, Label, checks};
use crate::wait::{Listener, check_delay};

/// Runs `action` after `delay`, as a step of its own. Dropping the handle does not cancel it.
///
/// ```
/// # use simstep_core::{Simulation, now, schedule, scheduled, settled};
/// let outcome = Simulation::new(1).run(async {
///     for flight in [7, 8] {
///         schedule(10.0, || println!("a check")).named("check").with_subject(flight);
///         schedule(10.0 * flight as f64, || println!("a landing")).with_subject(flight);
///     }
///     let cancelled = scheduled().with_subject(8).cancel();
///     settled().await;
///     (cancelled, now())
/// })?;
/// assert_eq!(outcome.value, (2, 70.0));
/// # Ok::<(), simstep_core::Failure>(())
/// ```
#[track_caller]
pub fn schedule(delay: f64, action: impl FnOnce() + 'static) -> Scheduled {
    let site = Location::caller();
    check_delay(delay, site);
    let sim = kernel::current(site);
    checks::before_change(&sim, site, "scheduling a closure");
    Scheduled(ClosureRc::schedule(&sim, sim.now() + delay, Box::new(action), site))
}

/// A handle to a closure given to [`schedule`]. Awaiting it gives `true` once the closure has run,
/// or `false` if it is cancelled.
#[derive(Clone)]
pub struct Scheduled(ClosureRc);

impl Scheduled {
    #[track_caller]
    fn change(&self) -> &ClosureRc {
        checks::before_change(self.0.sim(), Location::caller(), "a change to a scheduled closure");
        &self.0
    }

    /// Names it, for patterns and for the debugger.
    #[track_caller]
    pub fn named(self, name: impl Into<String>) -> Scheduled {
        let name = name.into();
        self.change().relabel(|label| label.name = Some(name));
        self
    }

    /// Says who it is about, for patterns.
    #[track_caller]
    pub fn with_subject(self, subject: u64) -> Scheduled {
        self.change().relabel(|label| label.subject = Some(subject));
        self
    }

    /// Says what else it concerns, for patterns.
    #[track_caller]
    pub fn with_object(self, object: u64) -> Scheduled {
        self.change().relabel(|label| label.object = Some(object));
        self
    }

    /// Sets its place among the steps at its time. Lower is more urgent, and the default is 0.
    #[track_caller]
    pub fn priority(self, priority: i32) -> Scheduled {
        self.reprioritise(priority);
        self
    }

    /// Drops the closure without running it. Returns `false` if it was no longer pending.
    #[track_caller]
    pub fn cancel(&self) -> bool {
        self.change().cancel()
    }

    /// Schedules it anew, for `delay` from now. Returns `false` if it was no longer pending.
    #[track_caller]
    pub fn reschedule(&self, delay: f64) -> bool {
        check_delay(delay, Location::caller());
        self.change().reschedule(self.0.sim().now() + delay)
    }

    /// Changes its priority, and keeps its order of scheduling. Returns `false` if it was no
    /// longer pending.
    #[track_caller]
    pub fn reprioritise(&self, priority: i32) -> bool {
        self.change().reprioritise(priority)
    }

    /// What it was [`named`](Self::named), or else `closure`.
    pub fn name(&self) -> String {
        self.label().name().to_owned()
    }

    /// Its subject, if it was given one.
    pub fn subject(&self) -> Option<u64> {
        self.label().subject
    }

    /// Its object, if it was given one.
    pub fn object(&self) -> Option<u64> {
        self.label().object
    }

    fn label(&self) -> Label {
        self.0.track();
        self.0.label()
    }

    /// Whether it has neither run nor been cancelled.
    pub fn is_pending(&self) -> bool {
        self.0.track();
        self.0.outcome().is_none()
    }

    /// When it will run, if it is pending.
    pub fn time(&self) -> Option<f64> {
        self.is_pending().then(|| self.0.time())
    }
}

impl fmt::Debug for Scheduled {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Scheduled({:?})", self.0.label().name())
    }
}

impl IntoFuture for Scheduled {
    type Output = bool;
    type IntoFuture = Follow;

    #[track_caller]
    fn into_future(self) -> Follow {
        Follow { listener: Listener::new(Location::caller()), scheduled: self }
    }
}

impl IntoFuture for &Scheduled {
    type Output = bool;
    type IntoFuture = Follow;

    #[track_caller]
    fn into_future(self) -> Follow {
        self.clone().into_future()
    }
}

/// The wait for a [`Scheduled`] closure.
#[derive(Debug)]
#[must_use = "a wait does nothing until it is awaited"]
pub struct Follow {
    listener: Listener,
    scheduled: Scheduled,
}

impl Future for Follow {
    type Output = bool;

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<bool> {
        let Follow { listener, scheduled: Scheduled(closure) } = self.get_mut();
        let source = || closure.followers();
        let outcome = closure.outcome();
        listener.poll(closure.sim(), cx, outcome.is_some(), source).map(|()| outcome == Some(true))
    }
}

/// A pattern that matches every pending closure, until its methods narrow it.
pub fn scheduled() -> Pattern {
    Pattern(Label::default())
}

/// Selects pending closures by their name, subject and object. See [`schedule`].
#[derive(Clone, Debug)]
#[must_use = "a pattern does nothing until it finds, counts or cancels"]
pub struct Pattern(Label);

impl Pattern {
    /// Only those with this name.
    pub fn named(mut self, name: impl Into<String>) -> Pattern {
        self.0.name = Some(name.into());
        self
    }

    /// Only those with this subject.
    pub fn with_subject(mut self, subject: u64) -> Pattern {
        self.0.subject = Some(subject);
        self
    }

    /// Only those with this object.
    pub fn with_object(mut self, object: u64) -> Pattern {
        self.0.object = Some(object);
        self
    }

    /// The matches, in the order in which they would run.
    #[track_caller]
    pub fn find(&self) -> Vec<Scheduled> {
        ClosureRc::matching(&kernel::current(Location::caller()), &self.0)
            .into_iter()
            .map(Scheduled)
            .collect()
    }

    /// The number of matches.
    #[track_caller]
    pub fn count(&self) -> usize {
        self.find().len()
    }

    /// Cancels the matches, and says how many there were.
    #[track_caller]
    pub fn cancel(&self) -> usize {
        let mut cancelled = 0;
        for closure in self.find() {
            cancelled += usize::from(closure.cancel());
        }
        cancelled
    }
}
