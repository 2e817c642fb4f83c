//! Work that any of several resources or teams may do, and go on with after a preemption.

use std::fmt;
use std::mem;
use std::panic::Location;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use super::acquire_all::{AcquireAll, AcquireOr};
use super::acquire_any::AcquireAny;
use super::resource::{Acquire, Grant, Worker};
use crate::data::raise::{Site, misuse};
use crate::kernel::{self, Wait, wait};
use crate::wait::{changed_too_late, check_delay, polled_again};

impl AcquireAny {
    /// Acquires, holds for `length` and releases, and gives the time of its first start. If it is
    /// preempted, it waits again in every line, in its first place by arrival. Whichever resource
    /// serves it then does what is left. The process is not interrupted by that.
    ///
    /// The report counts one request, at the resource that served it first.
    ///
    /// ```
    /// # use simstep_core::{Resource, Roster, ShiftEnd, Simulation, acquire_any, now};
    /// let outcome = Simulation::new(1).run(async {
    ///     let early = Roster::steps(&[(1.0, 1), (8.0, 0)]);
    ///     let junior = Resource::rostered("junior", early, ShiftEnd::Preempt);
    ///     let late = Roster::steps(&[(9.0, 1)]);
    ///     let senior = Resource::rostered("senior", late, ShiftEnd::Preempt);
    ///     (acquire_any([&junior, &senior]).work(10.0).await, now())
    /// })?;
    /// assert_eq!(outcome.value, (1.0, 12.0));
    /// # Ok::<(), simstep_core::Failure>(())
    /// ```
    #[track_caller]
    pub fn work(self, length: f64) -> FlexibleWork {
        if let Some(name) = self.repeated() {
            misuse(format_args!("`acquire_any` names {name} twice, which `work` does not allow"));
        }
        FlexibleWork::new(Request::Any(self), length)
    }
}

impl AcquireAll {
    /// As [`AcquireAny::work`]. If one member is preempted, the whole team is released.
    #[track_caller]
    pub fn work(self, length: f64) -> FlexibleWork {
        self.0.work(length)
    }
}

impl AcquireOr {
    /// As [`AcquireAny::work`]. If one member is preempted, the whole team is released.
    #[track_caller]
    pub fn work(self, length: f64) -> FlexibleWork {
        FlexibleWork::new(Request::Team(self), length)
    }
}

/// The wait of [`AcquireAny::work`], [`AcquireAll::work`] and [`AcquireOr::work`].
#[must_use = "a wait does nothing until it is awaited"]
pub struct FlexibleWork {
    /// It is never awaited itself. Each return to the lines is a copy of it.
    template: Request,
    stage: Stage,
    /// What is left, as of the last start.
    left: f64,
    restarts: bool,
    /// Its number among all arrivals.
    arrival: u64,
    first_start: Option<f64>,
    site: Site,
}

enum Request {
    Any(AcquireAny),
    Team(AcquireOr),
}

enum Stage {
    New,
    Asking(Request),
    /// An eviction sends the timer back to that resource's line, and wakes it.
    Working {
        timer: Wait,
        grants: Vec<Grant>,
        end: f64,
    },
    Over,
}

impl Request {
    /// With a `first_arrival`, the copy returns to that place and is no new request.
    fn copy(&mut self, first_arrival: Option<u64>) -> Request {
        match self {
            Request::Any(wait) => Request::Any(wait.copy(first_arrival)),
            Request::Team(wait) => Request::Team(wait.copy(first_arrival)),
        }
    }

    fn poll(&mut self, cx: &mut Context<'_>) -> Poll<Vec<Grant>> {
        match self {
            Request::Any(wait) => Pin::new(wait).poll(cx).map(|(_, grant)| vec![grant]),
            Request::Team(wait) => Pin::new(wait).poll(cx).map(|(_, grants)| grants),
        }
    }
}

impl FlexibleWork {
    #[track_caller]
    fn new(template: Request, length: f64) -> FlexibleWork {
        let (restarts, arrival, first_start) = Default::default();
        let (stage, site) = (Stage::New, Location::caller());
        FlexibleWork { template, stage, left: length, restarts, arrival, first_start, site }
    }

    /// Begins the work anew after each preemption, with its whole length.
    pub fn restart(mut self) -> FlexibleWork {
        if !matches!(self.stage, Stage::New) {
            changed_too_late(self.site);
        }
        self.restarts = true;
        self
    }

    fn start(&mut self, grants: Vec<Grant>, cx: &Context<'_>) {
        let sim = kernel::current(self.site);
        self.first_start.get_or_insert(sim.now());
        let end = sim.due_time(sim.now() + self.left);
        let timer = Wait::until(&sim, cx, end, self.site);
        grants.iter().for_each(|grant| grant.set_work(Some(Worker::Flexible(timer.id()))));
        self.stage = Stage::Working { timer, grants, end };
    }

    /// Ends the stage. Gives its grants, and the wait that an eviction has made of its timer.
    fn stop(&mut self) -> (Vec<Grant>, Option<Acquire>) {
        let Stage::Working { timer, grants, end } = mem::replace(&mut self.stage, Stage::Over)
        else {
            return (Vec::new(), None);
        };
        grants.iter().for_each(|grant| grant.set_work(None));
        let Some((grant, (ticket, since))) =
            grants.iter().find_map(|it| Some((it, it.requeued()?)))
        else {
            return (grants, None);
        };
        if !self.restarts {
            self.left = end - since;
        }
        let place = grant.place(ticket, timer, self.site);
        (grants, Some(place))
    }

    /// Goes back to every line after an eviction, and only then lets go of what it still has.
    fn return_to_lines(&mut self, cx: &Context<'_>) {
        let (grants, place) = self.stop();
        let mut request = self.template.copy(Some(self.arrival));
        match &mut request {
            Request::Any(wait) => place.into_iter().for_each(|place| wait.adopt(place)),
            Request::Team(wait) => {
                wait.keep_priorities(&grants);
                _ = wait.join(cx);
                place.into_iter().for_each(|Acquire(place)| place.dismiss());
            }
        }
        self.stage = Stage::Asking(request);
    }
}

impl Future for FlexibleWork {
    type Output = f64;

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<f64> {
        let this = self.get_mut();
        check_delay(this.left, this.site);
        loop {
            match &mut this.stage {
                Stage::New => {
                    this.arrival = kernel::current(this.site).next_arrival();
                    this.stage = Stage::Asking(this.template.copy(None));
                }
                Stage::Asking(request) => {
                    let grants = ready!(request.poll(cx));
                    this.start(grants, cx);
                    return Poll::Pending;
                }
                Stage::Working { grants, .. }
                    if grants.iter().any(|it| it.requeued().is_some()) =>
                {
                    this.return_to_lines(cx);
                }
                Stage::Working { timer, .. } => {
                    if !timer.may_complete(wait::has_fired(timer.sim(), timer.id()), cx) {
                        return Poll::Pending;
                    }
                    timer.complete();
                    this.stop();
                    return Poll::Ready(this.first_start.unwrap_or_default());
                }
                Stage::Over => polled_again(this.site),
            }
        }
    }
}

impl Drop for FlexibleWork {
    fn drop(&mut self) {
        // The place goes first, or it would be served with the rest of its own team.
        let (_grants, place) = self.stop();
        drop(place);
    }
}

impl fmt::Debug for FlexibleWork {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FlexibleWork").field("left", &self.left).finish_non_exhaustive()
    }
}
