//! Interrupts as the model sees them.

use std::any::{Any, type_name};
use std::fmt;
use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Poll};

use super::ProcessRef;
use crate::kernel::{self, Lease, Notice, Scope, Sim, Site};
use crate::wait::polled_again;

/// What ended an [`interruptible`](crate::WaitExt::interruptible) wait.
pub struct Interrupt(Box<Notice>);

impl Interrupt {
    /// The cause, if it is of type `C`. That of a preemption is a [`Preempted`].
    pub fn cause<C: Any>(&self) -> Option<&C> {
        self.0.cause.downcast_ref()
    }

    /// The process that sent it, unless a scheduled closure or the run's host did.
    #[inline]
    pub fn sender(&self) -> Option<ProcessRef> {
        self.0.sender.clone().map(ProcessRef)
    }
}

impl fmt::Display for Interrupt {
    #[inline]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "interrupted ({})", self.0.text())
    }
}

impl fmt::Debug for Interrupt {
    #[inline]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Interrupt({})", self.0.text())
    }
}

impl std::error::Error for Interrupt {}

/// The cause of the interrupt that a holder gets when its grant is taken from it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Preempted {
    /// The process that took it.
    pub by: ProcessRef,
    /// When the holder had acquired it.
    pub since: f64,
}

/// An interrupt from the running process.
pub(crate) fn notice<C: Any>(sim: &Rc<Sim>, cause: C, site: Site) -> Notice {
    let preempted = (&cause as &dyn Any).downcast_ref::<Preempted>();
    let sender =
        preempted.map(|cause| cause.by.0.clone()).or_else(|| Lease::of(sim, sim.running().key));
    let (preempts, step) = (preempted.is_some(), sim.step_number());
    Notice { cause: Box::new(cause), describe: describe::<C>, sender, preempts, site, step }
}

/// A cause need not be `Debug`, so only the usual types show their values.
fn describe<C: Any>(cause: &dyn Any) -> String {
    macro_rules! display {
        ($($type:ty),*) => {$(
            if let Some(value) = cause.downcast_ref::<$type>() {
                return value.to_string();
            }
        )*};
    }
    display!(&str, String, bool, char, i32, i64, u8, u16, u32, u64, usize, f64);
    if let Some(preempted) = cause.downcast_ref::<Preempted>() {
        return format!("preempted by {}", preempted.by);
    }
    let name = type_name::<C>();
    let path_end = name.find(['<', '(', '[']).unwrap_or(name.len());
    name[name[..path_end].rfind("::").map_or(0, |at| at + 2)..].to_owned()
}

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

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        let mut this = self.project();
        let Some(inner) = this.inner.as_mut().as_pin_mut() else { polled_again(this.site) };
        let scope = this.scope.take().filter(Scope::is_current);
        let scope =
            this.scope.insert(scope.unwrap_or_else(|| kernel::with_at(this.site, Scope::open)));
        let result = match scope.take_notice() {
            Some(notice) => Err(Interrupt(Box::new(notice))),
            None => match scope.inside(|| inner.poll(cx)) {
                Poll::Ready(value) => Ok(value),
                Poll::Pending => {
                    scope.suspend(cx);
                    return Poll::Pending;
                }
            },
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
