//! Acquiring whichever of several resources is free first.

use std::cell::RefCell;
use std::collections::HashSet;
use std::panic::Location;
use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Poll, ready};

use super::resource::state::{Claim, Extras, ResourceState};
use super::resource::{Acquire, Grant};
use crate::data::raise::{Site, misuse};
use crate::kernel::wait;
use crate::trace::WaitId;
use crate::wait::in_line::InLine;
use crate::wait::line::Request;
use crate::wait::polled_again;
use crate::wait::service;

/// Waits in every line, and gives the index and the grant of the first that can serve it. Of
/// several that can, it takes the one written first.
///
/// The report counts one request: served where it was, or else given up at the first resource.
/// Each request is a `&Resource` or an [`Acquire`]. To give none is a misuse. If no resource is
/// free, the first request that [preempts](Acquire::preempt) and finds a victim evicts it.
///
/// ```
/// # use simstep_core::{Resource, Simulation, acquire_any};
/// let outcome = Simulation::new(1).run(async {
///     let (expert, trainee) = (Resource::new("expert", 1), Resource::new("trainee", 1));
///     let (first, _call) = acquire_any([&expert, &trainee]).await;
///     let (second, _call) = acquire_any([&expert, &trainee]).await;
///     (first, second)
/// })?;
/// assert_eq!(outcome.value, (0, 1));
/// # Ok::<(), simstep_core::Failure>(())
/// ```
#[track_caller]
pub fn acquire_any(requests: impl IntoIterator<Item = impl Into<Acquire>>) -> AcquireAny {
    let (site, mut parts) = (Location::caller(), Vec::new());
    for request in requests {
        let Acquire(mut wait) = request.into();
        wait.site = site;
        parts.push(Acquire(wait));
    }
    if parts.is_empty() {
        misuse(format_args!("`acquire_any` has no requests, so it would never end"));
    }
    AcquireAny::new(parts, site)
}

/// The wait of [`acquire_any`].
#[derive(Debug)]
#[must_use = "a wait does nothing until it is awaited"]
pub struct AcquireAny {
    parts: Vec<Acquire>,
    /// The waits of the parts that have joined their lines, if any part preempts.
    siblings: Option<Rc<RefCell<Vec<WaitId>>>>,
    site: Site,
}

impl AcquireAny {
    fn new(mut parts: Vec<Acquire>, site: Site) -> AcquireAny {
        let preempts = parts.iter_mut().any(|Acquire(wait)| wait.request().0.preempts.is_some());
        let siblings = preempts.then(Rc::default);
        for Acquire(wait) in parts.iter_mut().filter(|_| preempts) {
            wait.request().0.extras.get_or_insert_default().siblings.clone_from(&siblings);
        }
        AcquireAny { parts, siblings, site }
    }

    /// Gives all its requests this priority.
    pub fn priority(mut self, priority: i32) -> AcquireAny {
        self.parts.iter_mut().for_each(|Acquire(wait)| *wait.request().1 = Some(priority));
        self
    }

    /// Makes all its requests [preempt](Acquire::preempt). It evicts at one resource only.
    pub fn preempt(mut self) -> AcquireAny {
        AcquireAny::new(self.parts.drain(..).map(Acquire::preempt).collect(), self.site)
    }

    /// A wait like this one, which has not begun. With a `first_arrival`, it returns to that place.
    pub(super) fn copy(&mut self, first_arrival: Option<u64>) -> AcquireAny {
        let copy = |Acquire(wait): &mut Acquire| {
            let serial_of = |arrival| wait.thing.borrow_at(wait.site).serial_of(arrival);
            let first_serial = first_arrival.map(serial_of);
            let (claim, &mut priority) = wait.request();
            let extras = Extras { key: claim.key(), first_serial, ..Extras::default() };
            let claim = Claim { preempts: claim.preempts, ..Claim::new(claim.units) }.with(extras);
            let mut copy = InLine::new(&wait.thing, claim, wait.site);
            *copy.request().1 = priority;
            Acquire(copy)
        };
        AcquireAny::new(self.parts.iter_mut().map(copy).collect(), self.site)
    }

    /// Puts a request that is waiting already in the place of the new one for its resource.
    pub(super) fn adopt(&mut self, Acquire(waiting): Acquire) {
        let is_same = |part: &&mut Acquire| Rc::ptr_eq(&part.0.thing, &waiting.thing);
        let Some((part, ticket)) = self.parts.iter_mut().find(is_same).zip(waiting.ticket()) else {
            return;
        };
        let siblings = self.siblings.get_or_insert_default();
        let mut state = waiting.thing.borrow_at(self.site);
        let waiter = &mut state.line[ticket];
        waiter.request.preempts = part.0.request().0.preempts;
        waiter.request.extras.get_or_insert_default().siblings = Some(siblings.clone());
        siblings.borrow_mut().push(waiter.wait());
        drop(state);
        part.0 = waiting;
    }

    /// A resource that it names twice.
    pub(super) fn repeated(&self) -> Option<&str> {
        let mut seen = HashSet::new();
        let mut things = self.parts.iter().map(|Acquire(wait)| &wait.thing);
        things.find(|&thing| !seen.insert(Rc::as_ptr(thing))).map(|thing| thing.core.name())
    }

    /// Takes back the signals of parts that were woken with nothing set aside, and says whether
    /// there were any.
    fn clear_signals(&self) -> bool {
        let clear = |Acquire(part): &Acquire| {
            let (sim, state) = (part.thing.core.sim()?, part.thing.borrow_at(self.site));
            let waiter = Some(&state.line[part.ticket()?]).filter(|waiter| !waiter.is_served())?;
            wait::is_over(sim, waiter.wait()).then(|| wait::unschedule(sim, waiter.wait()))
        };
        self.siblings.is_some() && self.parts.iter().filter_map(clear).count() > 0
    }

    fn dismiss_from(&mut self, first: usize) {
        // A part could come to the front as another leaves the same line.
        for Acquire(wait) in self.parts.iter().filter(|_| self.siblings.is_some()) {
            if let Some(ticket) = wait.ticket() {
                wait.thing.borrow_at(self.site).line[ticket].request.preempts = None;
            }
        }
        self.parts.drain(first..).for_each(|Acquire(wait)| wait.dismiss());
    }

    fn poll_parts(&mut self, cx: &mut Context<'_>) -> Poll<(usize, Grant)> {
        if self.parts.is_empty() {
            polled_again(self.site);
        }
        let was_woken_in_vain = self.clear_signals();
        // It joins no line, and evicts nobody, unless all are closed to it.
        for (index, part) in self.parts.iter_mut().enumerate() {
            let Acquire(wait) = part;
            if let Some(ticket) = wait.ticket() {
                if wait.thing.borrow_at(self.site).line[ticket].is_served() {
                    return Pin::new(part).poll(cx).map(|grant| (index, grant));
                }
            } else if let Some(allocation) = ready!(wait.poll_at_once(cx)) {
                return Poll::Ready((index, Grant::new(&wait.thing, allocation, wait.site)));
            }
        }
        for Acquire(wait) in self.parts.iter().filter(|_| was_woken_in_vain) {
            let mut state = wait.thing.undo_at(self.site);
            service::serve::<ResourceState>(&mut state, wait.thing.core.get());
        }
        for (index, part) in self.parts.iter_mut().enumerate() {
            let is_new = part.0.ticket().is_none();
            if let Poll::Ready(grant) = Pin::new(&mut *part).poll(cx) {
                return Poll::Ready((index, grant));
            }
            if let (true, Some(siblings), Some(ticket)) = (is_new, &self.siblings, part.0.ticket())
            {
                siblings.borrow_mut().push(part.0.thing.borrow_at(self.site).line[ticket].wait());
            }
        }
        Poll::Pending
    }
}

impl Future for AcquireAny {
    type Output = (usize, Grant);

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<(usize, Grant)> {
        let this = self.get_mut();
        let served = ready!(this.poll_parts(cx));
        this.dismiss_from(0);
        Poll::Ready(served)
    }
}

impl Drop for AcquireAny {
    fn drop(&mut self) {
        // Only the first, which is dropped with the list, counts as having given up.
        self.dismiss_from(self.parts.len().min(1));
    }
}
