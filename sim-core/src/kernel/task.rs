//! The body of a process and, once it has returned, its value: one allocation for both.

use std::any::Any;
use std::mem::ManuallyDrop;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

pub(crate) type BoxedTask = Pin<Box<dyn Task>>;

pub(crate) trait Task {
    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<()>;

    /// Loads both of its ends into the cache.
    fn warm(&self);

    /// Moves the value, if there is one, into an `Option` of its type.
    fn move_value(self: Pin<&mut Self>, into: &mut dyn Any);
}

pin_project_lite::pin_project! {
    #[project = StageProjection]
    enum Stage<F: Future> {
        Running { #[pin] future: F },
        Returned { value: Option<F::Output> },
    }
}

pin_project_lite::pin_project! {
    #[repr(C)]
    struct Body<F: Future> {
        #[pin]
        stage: Stage<F>,
        // Something for `warm` to load at the far end.
        end: u8,
    }
}

#[inline]
pub(crate) fn boxed_task<F: Future + 'static>(future: F) -> BoxedTask {
    // With nothing to drop should the allocation fail, the future is written straight to the heap.
    let future = ManuallyDrop::new(future);
    let place = Box::<Body<F>>::new_uninit();
    let stage = Stage::Running { future: ManuallyDrop::into_inner(future) };
    Box::<Body<F>>::into_pin(Box::write(place, Body { stage, end: 0 }))
}

#[inline]
pub(crate) fn take_value<T: 'static>(task: &mut BoxedTask) -> Option<T> {
    let mut value = None;
    task.as_mut().move_value(&mut value);
    value
}

impl<F: Future + 'static> Task for Body<F> {
    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<()> {
        let mut stage = self.project().stage;
        if let StageProjection::Running { future } = stage.as_mut().project() {
            let value = Some(ready!(future.poll(cx)));
            stage.set(Stage::Returned { value });
        }
        Poll::Ready(())
    }

    fn warm(&self) {
        std::hint::black_box((matches!(self.stage, Stage::Running { .. }), self.end));
    }

    fn move_value(self: Pin<&mut Self>, into: &mut dyn Any) {
        if let (StageProjection::Returned { value }, Some(into)) =
            (self.project().stage.project(), into.downcast_mut())
        {
            *into = value.take();
        }
    }
}
