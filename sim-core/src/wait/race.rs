//! The race that `first_of!` expands to. More than two arms make a race against a race.

use std::pin::Pin;
use std::task::{Context, Poll};

/// The value of whichever wait won.
#[derive(Debug)]
pub enum Winner<A, B> {
    /// That of the first.
    First(A),
    /// That of the second.
    Second(B),
}

pin_project_lite::pin_project! {
    /// Two waits, polled in order. Awaiting it drops both before it gives its value.
    #[derive(Debug)]
    #[must_use = "a wait does nothing until it is awaited"]
    pub struct Race<A, B> {
        #[pin]
        first: A,
        #[pin]
        second: B,
    }
}

/// Races two waits. If both are ready, the first wins and the second is not polled.
pub fn race<A, B>(first: A, second: B) -> Race<A, B> {
    Race { first, second }
}

/// The wait of an arm.
// With `W::IntoFuture` in place of `F`, a value that is no wait would get one more error.
pub fn arm<W: IntoFuture<IntoFuture = F>, F>(wait: W) -> F {
    wait.into_future()
}

impl<A: Future, B: Future> Future for Race<A, B> {
    type Output = Winner<A::Output, B::Output>;

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        let this = self.project();
        match this.first.poll(cx) {
            Poll::Ready(value) => Poll::Ready(Winner::First(value)),
            Poll::Pending => this.second.poll(cx).map(Winner::Second),
        }
    }
}
