//! Breaks and breakdowns, as the model sees them.

use std::fmt;
use std::panic::Location;
use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Poll, ready};

use super::Resource;
use super::absences::Withdrawals;
use super::staffing::Absence;
use super::state::ResourceState;
use crate::data::raise::Site;
use crate::kernel::{ProcessKey, Thing};
use crate::wait::in_line::InLine;

/// The priorities in the line of withdrawals. A breakdown does not wait for a break that is due.
const BREAK: i32 = 0;
const BREAKDOWN: i32 = -1;

impl Resource {
    /// A break or maintenance. It waits ahead of every request until `units` are free, and keeps
    /// them out of the capacity until its guard is dropped. The report counts it neither as use
    /// nor as a request.
    ///
    /// ```
    /// # use simstep_core::{Resource, Simulation, hold, now, spawn};
    /// let outcome = Simulation::new(1).run(async {
    ///     let press = Resource::new("press", 1);
    ///     let job = spawn(press.acquire().work(10.0));
    ///     hold(4.0).await;
    ///     let broken = press.withdraw(1).preempt().await;
    ///     hold(30.0).await;
    ///     drop(broken);
    ///     job.await;
    ///     now()
    /// })?;
    /// assert_eq!(outcome.value, 40.0);
    /// # Ok::<(), simstep_core::Failure>(())
    /// ```
    #[track_caller]
    pub fn withdraw(&self, units: usize) -> Withdraw {
        let mut wait = InLine::new(&self.0, Absence { units, preempts: None }, Location::caller());
        *wait.request().1 = Some(BREAK);
        Withdraw(wait)
    }
}

/// The wait of [`Resource::withdraw`].
#[must_use = "a wait does nothing until it is awaited"]
pub struct Withdraw(InLine<Withdrawals>);

impl Withdraw {
    /// Makes it a breakdown, which evicts holders of any priority: the least urgent first, then
    /// the latest, and never the caller.
    pub fn preempt(mut self) -> Withdraw {
        let site = self.0.site;
        let (absence, priority) = self.0.request();
        (absence.preempts, *priority) = (Some(site), Some(BREAKDOWN));
        self
    }
}

impl Future for Withdraw {
    type Output = Withdrawal;

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Withdrawal> {
        let wait = &mut self.get_mut().0;
        let (units, process) = ready!(wait.poll(cx));
        Poll::Ready(Withdrawal { resource: wait.thing.clone(), units, process, site: wait.site })
    }
}

impl fmt::Debug for Withdraw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Withdraw").field(&self.0.thing).finish()
    }
}

/// Units that are out of a [`Resource`]'s capacity until this is dropped.
#[must_use = "the units come back when this is dropped"]
pub struct Withdrawal {
    resource: Rc<Thing<ResourceState>>,
    units: usize,
    process: Option<ProcessKey>,
    site: Site,
}

impl Drop for Withdrawal {
    fn drop(&mut self) {
        self.resource.undo_at(self.site).end_withdrawal(
            self.resource.core.get(),
            self.units,
            self.process,
        );
    }
}

impl fmt::Debug for Withdrawal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Withdrawal").field(&self.resource).field(&self.units).finish()
    }
}
