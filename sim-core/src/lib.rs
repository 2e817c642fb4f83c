//! The engine, primitives, statistics and trace format of simstep, without its macros.

#![forbid(unsafe_code)]

mod harness;
mod log;
pub mod random;
pub mod report;
pub mod stats;
#[doc(hidden)]
pub mod text;
#[doc(hidden)]
pub mod trace;
#[doc(hidden)]
pub mod typed;

pub use log::{Flags, ParseFlagsError};
