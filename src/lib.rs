//! Discrete-event simulation in plain async Rust, with a time-travel debugger.

#![forbid(unsafe_code)]

pub use simstep_core::*;
pub use simstep_macros::{
    Handle, first_of, main, process, process_block, state_machine, test, with,
};

/// What nearly every model uses.
pub mod prelude {
    pub use simstep_core::prelude::*;
    pub use simstep_macros::{Handle, first_of, process, process_block, state_machine, with};
}

#[cfg(doctest)]
#[doc = include_str!("../docs/dsl.md")]
struct DslManual;

#[cfg(doctest)]
#[doc = include_str!("../docs/statistics.md")]
struct StatisticsManual;

#[cfg(all(doctest, feature = "experiments"))]
#[doc = include_str!("../docs/experiments.md")]
struct ExperimentsManual;
