//! The body of a process and, once it has returned, its value: one allocation for both.

use std::any::Any;
use std::mem::ManuallyDrop;
use std::ops::ControlFlow::Break;
use std::pin::Pin;
use std::task::{Context, Poll};

use super::ambient;
use super::plain::{Pacer, Yield};
use super::spares::Spares;

pub(crate) type BoxedTask = Pin<Box<dyn Task>>;

pub(crate) trait Task {
    /// Polls it, and again for as long as `pacer` says.
    fn run(self: Pin<&mut Self>, cx: &mut Context<'_>, pacer: Option<&Pacer<'_>>) -> Yield;

    /// Drops the value of one that has returned, and keeps its memory for the next of its type.
    fn retire(self: Pin<Box<Self>>, spares: &Spares);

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

impl dyn Task {
    #[inline(always)]
    pub fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<()> {
        self.run(cx, None).poll()
    }
}

#[inline(always)]
pub(crate) fn boxed_task<F: Future + 'static>(future: F) -> BoxedTask {
    // With nothing to drop should the allocation fail, the future is written straight to the heap.
    let future = ManuallyDrop::new(future);
    let mut body = empty_body::<F>();
    body.as_mut().project().stage.set(Stage::Running { future: ManuallyDrop::into_inner(future) });
    body
}

#[inline(always)]
fn empty_body<F: Future + 'static>() -> Pin<Box<Body<F>>> {
    let spare = ambient::try_briefly(|sim| sim.spares.take());
    spare.unwrap_or_else(|| Box::pin(Body { stage: Stage::Returned { value: None }, end: 0 }))
}

#[inline]
pub(crate) fn take_value<T: 'static>(task: &mut BoxedTask) -> Option<T> {
    let mut value = None;
    task.as_mut().move_value(&mut value);
    value
}

impl<F: Future + 'static> Task for Body<F> {
    fn run(self: Pin<&mut Self>, cx: &mut Context<'_>, pacer: Option<&Pacer<'_>>) -> Yield {
        let mut stage = self.project().stage;
        let StageProjection::Running { mut future } = stage.as_mut().project() else {
            return Yield::Returned;
        };
        loop {
            if let Poll::Ready(value) = future.as_mut().poll(cx) {
                stage.set(Stage::Returned { value: Some(value) });
                return Yield::Returned;
            }
            let Some(pacer) = pacer else { return Yield::Waits };
            if let Break(yielded) = pacer.go_on() {
                return yielded;
            }
        }
    }

    fn retire(mut self: Pin<Box<Self>>, spares: &Spares) {
        if let StageProjection::Returned { value } = self.as_mut().project().stage.project() {
            *value = None;
            spares.keep(self);
        }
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
