//! The body of a process and, once it has returned, its value: one allocation for both.

use std::any::Any;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

pub(crate) type BoxedTask = Pin<Box<dyn Task>>;

pub(crate) trait Task {
    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<()>;

    /// Moves the value, if there is one, into an `Option` of its type.
    fn move_value(self: Pin<&mut Self>, into: &mut dyn Any);
}

pin_project_lite::pin_project! {
    #[project = BodyProjection]
    enum Body<F: Future> {
        Running { #[pin] future: F },
        Returned { value: Option<F::Output> },
    }
}

#[inline]
pub(crate) fn boxed_task<F: Future + 'static>(future: F) -> BoxedTask {
    Box::pin(Body::Running { future })
}

#[inline]
pub(crate) fn take_value<T: 'static>(task: &mut BoxedTask) -> Option<T> {
    let mut value = None;
    task.as_mut().move_value(&mut value);
    value
}

impl<F: Future + 'static> Task for Body<F> {
    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<()> {
        if let BodyProjection::Running { future } = self.as_mut().project() {
            let value = Some(ready!(future.poll(cx)));
            self.set(Body::Returned { value });
        }
        Poll::Ready(())
    }

    fn move_value(self: Pin<&mut Self>, into: &mut dyn Any) {
        if let (BodyProjection::Returned { value }, Some(into)) =
            (self.project(), into.downcast_mut())
        {
            *into = value.take();
        }
    }
}
