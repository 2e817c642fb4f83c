//! What processes wait for and share.

mod acquire_all;
mod acquire_any;
mod barrier;
mod container;
mod event;
mod flexible_work;
mod handle;
mod pool;
mod queue;
mod resource;
mod var;

pub use acquire_all::{AcquireAll, AcquireOr, acquire_all};
pub use acquire_any::{AcquireAny, acquire_any};
pub use barrier::{Barrier, BarrierWait};
pub use container::{Amount, Container, Drain, Fill};
pub use event::{Event, EventWait};
pub use flexible_work::FlexibleWork;
pub use pool::{Loan, Pool, PoolAcquire};
pub use queue::{
    Get, GetBatch, GetEach, GetMany, PriorityQueue, Put, Queue, Queues, Reservation, Reserve,
    ShowItems, get_each,
};
pub use resource::{
    Acquire, Grant, Reacquire, Resource, Roster, ShiftEnd, Withdraw, Withdrawal, Work,
};
pub use var::Var;
