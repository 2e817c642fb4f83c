//! Work that survives preemption, and the return to the line that it rests on.

use std::fmt;
use std::mem;
use std::panic::Location;
use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Poll, ready};

use super::allocations::{Allocation, Standing, Worker};
use super::state::ResourceState;
use super::{Acquire, Grant};
use crate::data::raise::Site;
use crate::kernel::{self, Thing, Ticket, Wait, checks, wait};
use crate::wait::in_line::InLine;
use crate::wait::{changed_too_late, check_delay, polled_again};

impl Acquire {
    /// Acquires, holds for `length` and releases. If it is preempted, it waits again in its first
    /// place by arrival and then does what is left. The process is not interrupted by that.
    ///
    /// The report counts one request, whose wait ends at its first start.
    ///
    /// ```
    /// # use simstep_core::{Resource, Simulation, hold, now, spawn};
    /// let outcome = Simulation::new(1).run(async {
    ///     let berth = Resource::new("berth", 1);
    ///     let freighter = spawn(berth.acquire().priority(1).work(10.0));
    ///     hold(9.0).await;
    ///     berth.acquire().preempt().work(2.0).await;
    ///     freighter.await;
    ///     now()
    /// })?;
    /// assert_eq!(outcome.value, 12.0);
    /// # Ok::<(), simstep_core::Failure>(())
    /// ```
    #[track_caller]
    pub fn work(self, length: f64) -> Work {
        Work::new(Stage::Asking(self), length)
    }
}

impl Grant {
    /// As [`Acquire::work`], for units that are already held. So a caller can give up before its
    /// first start, with `acquire().within(patience)`, but not after it.
    #[track_caller]
    pub fn work(self, length: f64) -> Work {
        Work::new(Stage::Granted(self), length)
    }

    /// Waits for the units of a preempted grant again, in its first place by arrival. The report
    /// counts no new request. A grant that is still held comes straight back.
    #[track_caller]
    pub fn reacquire(self) -> Reacquire {
        Reacquire { grant: Some(self), request: None, site: Location::caller() }
    }

    pub(in crate::model::primitives) fn set_work(&self, work: Option<Worker>) {
        self.resource.borrow_at(self.site).allocations[self.allocation].work = work;
    }

    /// The place that an eviction has given its work, if one has, and when that was.
    pub(in crate::model::primitives) fn requeued(&self) -> Option<(Ticket, f64)> {
        let Allocation { standing, since, .. } = self.allocation();
        if let Standing::Requeued(ticket) = standing { Some((ticket, since)) } else { None }
    }

    /// The wait that the work's `timer` has become at that place.
    pub(in crate::model::primitives) fn place(
        &self,
        ticket: Ticket,
        timer: Wait,
        site: Site,
    ) -> Acquire {
        Acquire(InLine::waiting(&self.resource, ticket, timer.into_id(), site))
    }

    /// Its priority, if it is of `resource` and does not follow its holder's.
    pub(in crate::model::primitives) fn own_priority_at(
        &self,
        resource: &Rc<Thing<ResourceState>>,
    ) -> Option<i32> {
        (Rc::ptr_eq(&self.resource, resource) && !self.allocation().inherits)
            .then(|| resource.borrow_at(self.site).allocations.priority(self.allocation))
    }

    /// Its allocation, without making a condition depend on it.
    fn allocation(&self) -> Allocation {
        self.resource.borrow_at(self.site).allocations[self.allocation]
    }

    /// The request to return with, unless it is still held.
    fn request_again(&self, site: Site) -> Option<Acquire> {
        (self.allocation().standing != Standing::Held).then(|| {
            let (claim, priority) =
                self.resource.borrow_at(site).claim_again(self.allocation, site);
            let mut wait = InLine::new(&self.resource, claim, site);
            *wait.request().1 = (!priority.is_inherited).then_some(priority.value);
            Acquire(wait)
        })
    }
}

/// The wait of [`Grant::reacquire`].
#[derive(Debug)]
#[must_use = "a wait does nothing until it is awaited"]
pub struct Reacquire {
    grant: Option<Grant>,
    request: Option<Acquire>,
    site: Site,
}

impl Future for Reacquire {
    type Output = Grant;

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Grant> {
        let this = self.get_mut();
        if let Some(grant) = this.grant.take() {
            this.request = grant.request_again(this.site);
            if this.request.is_none() {
                return Poll::Ready(grant);
            }
        }
        let Some(request) = &mut this.request else { polled_again(this.site) };
        Pin::new(request).poll(cx)
    }
}

/// The wait of [`Acquire::work`] and [`Grant::work`].
#[must_use = "a wait does nothing until it is awaited"]
pub struct Work {
    stage: Stage,
    /// What is left, as of the last start.
    left: f64,
    restarts: bool,
    site: Site,
}

enum Stage {
    Asking(Acquire),
    Granted(Grant),
    /// The resource may have sent the timer back to the line since the last poll.
    Working {
        timer: Wait,
        grant: Grant,
        end: f64,
    },
    Over,
}

impl Work {
    #[track_caller]
    fn new(stage: Stage, length: f64) -> Work {
        Work { stage, left: length, restarts: false, site: Location::caller() }
    }

    /// Begins the work anew after each preemption, with its whole length.
    pub fn restart(mut self) -> Work {
        if matches!(self.stage, Stage::Working { .. } | Stage::Over) {
            changed_too_late(self.site);
        }
        self.restarts = true;
        self
    }

    fn start(&self, grant: Grant, cx: &Context<'_>) -> Stage {
        if let Some(request) = grant.request_again(self.site) {
            return Stage::Asking(request);
        }
        let sim = kernel::current(self.site);
        checks::before_wait(grant.resource.core.sim().unwrap_or(&sim), self.site);
        let end = sim.due_time(sim.now() + self.left);
        let timer = Wait::until(&sim, cx, end, self.site);
        grant.set_work(Some(Worker::Plain(timer.id())));
        Stage::Working { timer, grant, end }
    }

    /// Takes up the place in the line that an eviction has given it, if one has.
    fn follow_eviction(&mut self) {
        let Stage::Working { grant, .. } = &self.stage else { return };
        let Some((ticket, since)) = grant.requeued() else { return };
        if let Stage::Working { timer, grant, end } = mem::replace(&mut self.stage, Stage::Over) {
            if !self.restarts {
                self.left = end - since;
            }
            self.stage = Stage::Asking(grant.place(ticket, timer, self.site));
        }
    }

    fn stop(&mut self) {
        self.follow_eviction();
        if let Stage::Working { grant, .. } = &self.stage {
            grant.set_work(None);
        }
        self.stage = Stage::Over;
    }
}

impl Future for Work {
    type Output = ();

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<()> {
        let this = self.get_mut();
        check_delay(this.left, this.site);
        this.follow_eviction();
        loop {
            match &mut this.stage {
                Stage::Asking(request) => {
                    this.stage = Stage::Granted(ready!(Pin::new(request).poll(cx)))
                }
                Stage::Granted(_) => {
                    if let Stage::Granted(grant) = mem::replace(&mut this.stage, Stage::Over) {
                        this.stage = this.start(grant, cx);
                    }
                    if let Stage::Working { .. } = this.stage {
                        return Poll::Pending;
                    }
                }
                Stage::Working { timer, .. } => {
                    if !timer.may_complete(wait::has_fired(timer.sim(), timer.id()), cx) {
                        return Poll::Pending;
                    }
                    timer.complete();
                    this.stop();
                    return Poll::Ready(());
                }
                Stage::Over => polled_again(this.site),
            }
        }
    }
}

impl Drop for Work {
    fn drop(&mut self) {
        self.stop();
    }
}

impl fmt::Debug for Work {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Work").field("left", &self.left).finish_non_exhaustive()
    }
}
