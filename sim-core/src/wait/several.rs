//! Waiting for the first or for all of several waits.

use std::future::poll_fn;
use std::mem;
use std::panic::Location;
use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll, Wake, Waker};

use crate::data::finding::FindingKind;
use crate::data::raise::{Site, misuse_at};
use crate::kernel::{self, Got, findings};
use crate::trace::Record;

/// Waits for the first of `waits`, and gives its index and value. The others are dropped.
///
/// Of those that are ready together, the earliest in `waits` wins. An empty list is a misuse.
#[track_caller]
pub fn first_of<W: IntoFuture, I: IntoIterator<Item = W>>(
    waits: I,
) -> impl Future<Output = (usize, W::Output)> + use<W, I> {
    let site = Location::caller();
    let mut waits: Vec<_> = waits.into_iter().map(|wait| Box::pin(wait.into_future())).collect();
    poll_fn(move |cx| {
        if waits.is_empty() {
            misuse_at(site, format_args!("`first_of` has no waits, so it would never end"));
        }
        let ready =
            |(index, wait): (usize, &mut Pin<Box<W::IntoFuture>>)| match wait.as_mut().poll(cx) {
                Poll::Ready(value) => Some((index, value)),
                Poll::Pending => None,
            };
        let Some(first) = waits.iter_mut().enumerate().find_map(ready) else {
            return Poll::Pending;
        };
        waits.clear();
        Poll::Ready(first)
    })
}

/// Waits for all of `waits` side by side, and gives their values in the same order.
///
/// Each takes effect when it is served, and dropping this drops the values that it has so far. To
/// hold several resources at once or none, use [`acquire_all`](crate::acquire_all). For items, use
/// [`get_each`](crate::get_each).
#[track_caller]
pub fn all_of<W: IntoFuture, I: IntoIterator<Item = W>>(
    waits: I,
) -> impl Future<Output = Vec<W::Output>> + use<W, I> {
    let site = Location::caller();
    let mut parts: Vec<_> = waits
        .into_iter()
        .map(|wait| Box::pin(Kept::Waiting { future: wait.into_future(), site }))
        .collect();
    // Each part has its own waker, so that a wake-up polls that part and not the whole list.
    let woken = Arc::new(Mutex::new(Woken { parts: (0..parts.len()).collect(), whole: None }));
    let waker = |index| Waker::from(Arc::new(PartWaker { index, woken: woken.clone() }));
    let mut wakers: Vec<_> = (0..parts.len()).map(waker).map(Some).collect();
    let mut left = parts.len();
    poll_fn(move |cx| {
        let mut due = {
            let mut woken = lock(&woken);
            woken.whole = Some(cx.waker().clone());
            mem::take(&mut woken.parts)
        };
        due.sort_unstable();
        due.dedup();
        for index in due {
            if let Some(waker) = &wakers[index]
                && parts[index].as_mut().advance(&mut Context::from_waker(waker))
            {
                wakers[index] = None;
                left -= 1;
            }
        }
        if left > 0 {
            return Poll::Pending;
        }
        lock(&woken).whole = None;
        Poll::Ready(parts.iter_mut().map(|part| part.as_mut().take()).collect())
    })
}

struct Woken {
    parts: Vec<usize>,
    whole: Option<Waker>,
}

fn lock(woken: &Mutex<Woken>) -> MutexGuard<'_, Woken> {
    woken.lock().unwrap_or_else(PoisonError::into_inner)
}

struct PartWaker {
    index: usize,
    woken: Arc<Mutex<Woken>>,
}

impl Wake for PartWaker {
    fn wake(self: Arc<Self>) {
        let mut woken = lock(&self.woken);
        woken.parts.push(self.index);
        let whole = woken.whole.clone();
        drop(woken);
        if let Some(whole) = whole {
            whole.wake();
        }
    }
}

/// The items in the value of a part, and the line of the `all_of`. To drop them is a finding.
#[derive(Debug)]
pub struct Items(Option<Got>, Site);

impl Drop for Items {
    fn drop(&mut self) {
        let Items(Some(Got { count, .. }), site) = *self else { return };
        let text = "This `all_of` was dropped, as by a timeout, and destroyed the items that it had got.\n\
                    The report counts those gets as served, but the model never received their items.\n\
                    To get all or nothing, use `get_many` or `get_each`.";
        kernel::try_with(|sim| {
            sim.record(|| Record::Lost { thing: None, count, site: sim.site(site), text: None });
            findings::note(sim, FindingKind::ItemLost, site, count, || text.into())
        });
    }
}

pin_project_lite::pin_project! {
    /// A future, and then its value until that is taken.
    #[derive(Debug)]
    #[project = KeptProjection]
    #[allow(missing_docs)]
    pub enum Kept<F, T> {
        Waiting { #[pin] future: F, site: Site },
        Done { value: Option<T>, items: Items },
    }
}

impl<F: Future> Kept<F, F::Output> {
    /// Wraps a future.
    #[track_caller]
    pub fn new(future: F) -> Self {
        Kept::Waiting { future, site: Location::caller() }
    }

    /// Polls the future if it is still waiting, and says whether it is done.
    pub fn advance(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> bool {
        if let KeptProjection::Waiting { future, site: &mut site } = self.as_mut().project() {
            let (Poll::Ready(value), got) = findings::gather(|| future.poll(cx)) else {
                return false;
            };
            // A value that is too small for the item cannot hold it: the part has used it up.
            let items = Items(got.filter(|got| size_of::<F::Output>() >= got.size), site);
            self.set(Kept::Done { value: Some(value), items });
        }
        true
    }

    /// The value of a future that is done.
    pub fn take(self: Pin<&mut Self>) -> F::Output {
        match self.project() {
            KeptProjection::Done { value, items } => {
                // An `all_of` around this one now has the items.
                items
                    .0
                    .take()
                    .and_then(|got| kernel::try_with(|sim| findings::note_also_got(sim, got)));
                value.take()
            }
            KeptProjection::Waiting { .. } => None,
        }
        .expect("`all_of` is not awaited again after it has completed")
    }
}

/// Waits for all of its arguments side by side, and gives a tuple of their values.
///
/// Like `first_of!`, it does the awaiting itself. Each wait takes effect when it is served.
///
/// ```
/// # use simstep_core::{Simulation, all_of, hold, now};
/// let outcome = Simulation::new(1).run(async {
///     let ((), soup) = all_of!(hold(5.0), async {
///         hold(3.0).await;
///         "soup"
///     });
///     (soup, now())
/// })?;
/// assert_eq!(outcome.value, ("soup", 5.0));
/// # Ok::<(), simstep_core::Failure>(())
/// ```
#[macro_export]
macro_rules! all_of {
    ($($wait:expr),+ $(,)?) => {
        $crate::__all_of!([] $($wait,)+)
    };
}

/// Gives each wait a variable of its own: every expansion's `part` is a different one.
#[doc(hidden)]
#[macro_export]
macro_rules! __all_of {
    ([$($named:tt)*] $wait:expr, $($rest:expr,)*) => {
        $crate::__all_of!([$($named)* (part $wait)] $($rest,)*)
    };
    ([$(($part:ident $wait:expr))+]) => {
        // A `match` keeps the temporaries that the waits may borrow.
        match ($(::core::future::IntoFuture::into_future($wait),)+) {
            ($($part,)+) => {
                $(let mut $part = ::core::pin::pin!($crate::__private::Kept::new($part));)+
                $crate::__private::at(::core::future::poll_fn(|cx| {
                    if $($part.as_mut().advance(cx))&+ {
                        ::core::task::Poll::Ready(($($part.as_mut().take(),)+))
                    } else {
                        ::core::task::Poll::Pending
                    }
                }))
                .await
            }
        }
    };
}
