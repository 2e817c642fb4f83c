//! The inside of the `simstep` binary, for its tests, benchmarks and fuzzing. It is not a public
//! API, and any release may change it.
#![doc(hidden)]
#![forbid(unsafe_code)]

pub mod cli;
pub mod demo;
pub mod launch;
pub mod replay;
pub mod terminal;

mod app;
mod export;
mod view;
