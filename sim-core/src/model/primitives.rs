//! What processes wait for and share.

mod acquire_all;
mod barrier;
mod container;
mod event;
mod handle;
mod queue;
mod resource;
mod var;

pub use acquire_all::{AcquireAll, acquire_all};
pub use barrier::{Barrier, BarrierWait};
pub use container::{Amount, Container, Drain, Fill};
pub use event::{Event, EventWait};
pub use queue::{Get, PriorityQueue, Put, Queue, Reservation, Reserve};
pub use resource::{Acquire, Grant, Resource};
pub use var::Var;
