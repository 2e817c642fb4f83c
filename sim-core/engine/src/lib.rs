//! The engine, primitives, statistics and trace format of simstep.
//!
//! Depend on `simstep`, or on `simstep-core` to do without macros. Both offer all of this.

#![forbid(unsafe_code)]

#[doc(hidden)]
#[path = "internals.rs"]
pub mod __internals;
#[doc(hidden)]
#[path = "support.rs"]
pub mod __private;
mod checks;
mod failure;
mod figures;
mod handle;
mod harness;
mod kernel;
mod log;
mod machine;
mod primitives;
mod process;
pub mod random;
pub mod report;
mod run;
mod schedule;
mod simulation;
mod sort;
pub mod stats;
#[doc(hidden)]
pub mod text;
#[doc(hidden)]
pub mod trace;
#[doc(hidden)]
pub mod typed;
mod wait;

pub use failure::{Failure, FailureKind, SourceLine};
pub use figures::{report, reset_stats};
pub use handle::Handle;
pub use log::{Flags, ParseFlagsError};
pub use primitives::{
    Amount, Barrier, Container, Event, Grant, PriorityQueue, Queue, Reservation, Resource, Var,
    acquire_all,
};
pub use process::{Interrupt, Preempted, Process, ProcessHandle, ProcessRef, current, spawn};
/// The version of `rand` whose traits [`sample`] and [`rng`] use.
pub use rand;
pub use random::*;
pub use report::Report;
pub use run::{Outcome, Run};
pub use schedule::{Pattern, Scheduled, schedule, scheduled};
pub use simulation::Simulation;
pub use stats::{Gauge, Tally};
pub use trace::ThingKind;
pub use wait::{
    WaitExt, all_of, end_of_instant, first_of, hold, hold_until, invariant, now, settled, when,
};

/// The futures that waits return. A model seldom needs to name them.
pub mod waits {
    pub use crate::primitives::{
        Acquire, AcquireAll, BarrierWait, Drain, EventWait, Fill, Get, Put, Reserve,
    };
    pub use crate::process::{Finished, Interruptible};
    pub use crate::schedule::Follow;
    pub use crate::wait::{Hold, When, Within};
}

/// What nearly every model uses.
pub mod prelude {
    pub use crate::figures::{report, reset_stats};
    pub use crate::handle::Handle;
    pub use crate::random::*;
    pub use crate::stats::{Gauge, Tally};
    pub use crate::{
        Barrier, Container, Event, Failure, FailureKind, Flags, Grant, Interrupt, Outcome,
        Preempted, PriorityQueue, Process, ProcessHandle, ProcessRef, Queue, Report, Resource,
        Scheduled, Simulation, Var, WaitExt,
    };
    pub use crate::{
        acquire_all, all_of, current, end_of_instant, first_of, hold, hold_until, invariant, now,
        schedule, scheduled, settled, spawn, when,
    };
    pub use crate::{error, fatal, info, log, log_flags, warn};
    pub use crate::{sim_assert, sim_assert_eq, sim_debug_assert, watch};
}
