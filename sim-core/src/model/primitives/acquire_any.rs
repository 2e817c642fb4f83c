//! Acquiring whichever of several resources is free first.

use std::panic::Location;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use super::resource::{Acquire, Grant};
use crate::data::raise::{Site, misuse};
use crate::wait::polled_again;

/// Waits in every line, and gives the index and the grant of the first that can serve it. Of
/// several that can, it takes the one written first.
///
/// The report counts one request: served where it was, or else given up at the first resource.
/// Each request is a `&Resource` or an [`Acquire`]. To give none, or to preempt, is a misuse.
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
        if wait.request().0.preempts.is_some() {
            let name = wait.thing.core.name();
            misuse(format_args!("`acquire_any` cannot preempt, but the request for {name} does"));
        }
        wait.site = site;
        parts.push(Acquire(wait));
    }
    if parts.is_empty() {
        misuse(format_args!("`acquire_any` has no requests, so it would never end"));
    }
    AcquireAny { parts, site }
}

/// The wait of [`acquire_any`].
#[derive(Debug)]
#[must_use = "a wait does nothing until it is awaited"]
pub struct AcquireAny {
    parts: Vec<Acquire>,
    site: Site,
}

impl AcquireAny {
    fn poll_parts(&mut self, cx: &mut Context<'_>) -> Poll<(usize, Grant)> {
        let Some(Acquire(first)) = self.parts.first() else { polled_again(self.site) };
        if first.ticket().is_none() {
            // It joins no line unless all are closed to it.
            for (index, Acquire(wait)) in self.parts.iter_mut().enumerate() {
                if let Some(allocation) = ready!(wait.poll_at_once(cx)) {
                    return Poll::Ready((index, Grant::new(&wait.thing, allocation, wait.site)));
                }
            }
        }
        let mut polls = self.parts.iter_mut().map(|part| Pin::new(part).poll(cx)).enumerate();
        let served = polls.find(|(_, poll)| poll.is_ready());
        served.map_or(Poll::Pending, |(index, poll)| poll.map(|grant| (index, grant)))
    }
}

impl Future for AcquireAny {
    type Output = (usize, Grant);

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<(usize, Grant)> {
        let this = self.get_mut();
        let served = ready!(this.poll_parts(cx));
        this.parts.drain(..).for_each(|Acquire(wait)| wait.dismiss());
        Poll::Ready(served)
    }
}

impl Drop for AcquireAny {
    fn drop(&mut self) {
        // Only the first, which is dropped with the list, counts as having given up.
        self.parts.drain(self.parts.len().min(1)..).for_each(|Acquire(wait)| wait.dismiss());
    }
}
