//! A wait with a limit to its patience.

use std::fmt;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use super::misuse::polled_again;
use super::time::Hold;
use crate::data::raise::Site;

pin_project_lite::pin_project! {
    /// The wait of [`WaitExt::within`](crate::WaitExt::within).
    #[must_use = "a wait does nothing until it is awaited"]
    pub struct Within<F> {
        #[pin]
        inner: Option<F>,
        timer: Hold,
    }
}

impl<F> Within<F> {
    pub(crate) fn new(inner: F, patience: f64, site: Site) -> Within<F> {
        Within { inner: Some(inner), timer: Hold::patience(patience, site) }
    }
}

impl<F: Future> Future for Within<F> {
    type Output = Option<F::Output>;

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        let mut this = self.project();
        let Some(inner) = this.inner.as_mut().as_pin_mut() else { polled_again(this.timer.site()) };
        this.timer.check();
        let value = match inner.poll(cx) {
            Poll::Ready(value) => Some(value),
            Poll::Pending => {
                ready!(Pin::new(&mut *this.timer).poll(cx));
                None
            }
        };
        // The loser goes now, since its owner may keep this future for a while.
        this.inner.set(None);
        this.timer.cancel();
        Poll::Ready(value)
    }
}

impl<F> fmt::Debug for Within<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Within").finish_non_exhaustive()
    }
}
