//! Interrupts as the model sees them.

use std::any::Any;
use std::fmt;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use super::handle::ProcessRef;
use crate::data::raise::Site;
use crate::kernel::{self, Cause, ProcessRc, Scope, Shield};
use crate::wait::polled_again;

/// What ended an [`interruptible`](crate::WaitExt::interruptible) wait.
pub struct Interrupt {
    cause: Box<dyn Cause>,
    sender: Option<ProcessRef>,
}

impl Interrupt {
    /// The cause, if it is of type `C`. That of a preemption is a [`Preempted`](crate::Preempted).
    pub fn cause<C: Any>(&self) -> Option<&C> {
        self.cause.value().downcast_ref()
    }

    /// The process that sent it, unless a scheduled closure or the run's host did.
    pub fn sender(&self) -> Option<ProcessRef> {
        self.sender.clone()
    }
}

impl fmt::Display for Interrupt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "interrupted ({})", self.cause.text())
    }
}

impl fmt::Debug for Interrupt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Interrupt({})", self.cause.text())
    }
}

impl std::error::Error for Interrupt {}

pin_project_lite::pin_project! {
    /// The wait of [`WaitExt::interruptible`](crate::WaitExt::interruptible).
    #[must_use = "a wait does nothing until it is awaited"]
    pub struct Interruptible<F> {
        #[pin]
        inner: Option<F>,
        scope: Option<Scope>,
        site: Site,
    }
}

impl<F> Interruptible<F> {
    pub(crate) fn new(inner: F, site: Site) -> Interruptible<F> {
        Interruptible { inner: Some(inner), scope: None, site }
    }
}

impl<F: Future> Future for Interruptible<F> {
    type Output = Result<F::Output, Interrupt>;

    #[inline(always)]
    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        let mut this = self.project();
        let Some(inner) = this.inner.as_mut().as_pin_mut() else { polled_again(this.site) };
        if this.scope.as_ref().is_some_and(|scope| !scope.is_current()) {
            *this.scope = None;
        }
        let sim = kernel::current(this.site);
        let result = match this.scope.as_ref().and_then(Scope::take_interrupt) {
            Some(cause) => {
                let sender = ProcessRc::of(&sim, cause.sender()).map(ProcessRef);
                Err(Interrupt { cause, sender })
            }
            None => {
                let inside = Scope::enter(&sim);
                let poll = inner.poll(cx);
                drop(inside);
                let Poll::Ready(value) = poll else {
                    match this.scope {
                        Some(scope) => scope.suspend(cx),
                        None => *this.scope = Some(Scope::open(sim, cx)),
                    }
                    return Poll::Pending;
                };
                Ok(value)
            }
        };
        this.inner.set(None);
        *this.scope = None;
        Poll::Ready(result)
    }
}

impl<F> fmt::Debug for Interruptible<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Interruptible").finish_non_exhaustive()
    }
}

pin_project_lite::pin_project! {
    /// The wait of [`WaitExt::uninterruptible`](crate::WaitExt::uninterruptible).
    #[must_use = "a wait does nothing until it is awaited"]
    pub struct Uninterruptible<F> {
        #[pin]
        inner: Option<F>,
        shield: Option<Shield>,
        site: Site,
    }
}

impl<F> Uninterruptible<F> {
    pub(crate) fn new(inner: F, site: Site) -> Uninterruptible<F> {
        Uninterruptible { inner: Some(inner), shield: None, site }
    }
}

impl<F: Future> Future for Uninterruptible<F> {
    type Output = F::Output;

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<F::Output> {
        let mut this = self.project();
        let Some(inner) = this.inner.as_mut().as_pin_mut() else { polled_again(this.site) };
        if !this.shield.as_ref().is_some_and(Shield::is_current) {
            *this.shield = Some(Shield::open(kernel::current(this.site)));
        }
        let value = ready!(inner.poll(cx));
        this.inner.set(None);
        *this.shield = None;
        Poll::Ready(value)
    }
}

impl<F> fmt::Debug for Uninterruptible<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Uninterruptible").finish_non_exhaustive()
    }
}
