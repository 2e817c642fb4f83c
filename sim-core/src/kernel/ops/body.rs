//! Making a task of a future.

use std::any::Any;
use std::mem::ManuallyDrop;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use crate::kernel::ambient;
use crate::kernel::process::{BoxedTask, Spares, Task};

pin_project_lite::pin_project! {
    #[project = ProgressProjection]
    enum Progress<F: Future> {
        Running { #[pin] future: F },
        Returned { value: Option<F::Output> },
    }
}

pin_project_lite::pin_project! {
    #[repr(C)]
    struct Body<F: Future> {
        #[pin]
        progress: Progress<F>,
        // Something for `prefetch` to load at the far end.
        end: u8,
    }
}

/// Boxes the body of a process, in the memory of one that has returned if there is any.
#[inline(always)]
pub(crate) fn new_task<F: Future + 'static>(future: F) -> BoxedTask {
    // With nothing to drop should the allocation fail, the future is written straight to the heap.
    let future = ManuallyDrop::new(future);
    let empty = || Box::pin(Body { progress: Progress::Returned { value: None }, end: 0 });
    let mut body = ambient::briefly(|sim| sim.spares.take()).unwrap_or_else(empty);
    body.as_mut()
        .project()
        .progress
        .set(Progress::Running { future: ManuallyDrop::into_inner(future) });
    body
}

/// The caller finds that the value is gone, and reports that.
#[cold]
#[inline(never)]
fn polled_after_return() -> Poll<()> {
    // Were it a constant, each poll would carry its test through to its own result.
    std::hint::black_box(Poll::Ready(()))
}

impl<F: Future + 'static> Task for Body<F> {
    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<()> {
        let mut progress = self.project().progress;
        let ProgressProjection::Running { future } = progress.as_mut().project() else {
            return polled_after_return();
        };
        let value = ready!(future.poll(cx));
        progress.set(Progress::Returned { value: Some(value) });
        Poll::Ready(())
    }

    fn recycle(mut self: Pin<Box<Self>>, spares: &Spares) {
        if let ProgressProjection::Returned { value } = self.as_mut().project().progress.project() {
            *value = None;
            spares.keep(self);
        }
    }

    fn prefetch(&self) {
        std::hint::black_box((matches!(self.progress, Progress::Running { .. }), self.end));
    }

    fn move_value(self: Pin<&mut Self>, into: &mut dyn Any) {
        if let (ProgressProjection::Returned { value }, Some(into)) =
            (self.project().progress.project(), into.downcast_mut())
        {
            *into = value.take();
        }
    }
}
