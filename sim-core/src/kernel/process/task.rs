//! The body of a process and, once it has returned, its value: one allocation for both.

use std::any::Any;
use std::pin::Pin;
use std::task::{Context, Poll};

use super::spares::Spares;

pub(crate) type BoxedTask = Pin<Box<dyn Task>>;

pub(crate) trait Task {
    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<()>;

    /// Drops the value of one that has returned, and keeps its memory for the next of its type.
    fn recycle(self: Pin<Box<Self>>, spares: &Spares);

    /// Loads both of its ends into the cache.
    fn prefetch(&self);

    /// Moves the value, if there is one, into an `Option` of its type.
    fn move_value(self: Pin<&mut Self>, into: &mut dyn Any);
}

pub(crate) fn take_value<T: 'static>(task: &mut BoxedTask) -> Option<T> {
    let mut value = None;
    task.as_mut().move_value(&mut value);
    value
}
