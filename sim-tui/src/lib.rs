//! The inside of the `simstep` binary, for its tests, benchmarks and fuzzing. It is not a public
//! API, and any release may change it.
#![doc(hidden)]
#![forbid(unsafe_code)]

pub mod cli;
pub mod replay;

mod demo;
mod export;
mod launch;
mod page;
mod signals;
mod ui;
