//! The inside of the `simstep` binary, for its tests, benchmarks and fuzzing. It is not a public
//! API, and any release may change it.
#![doc(hidden)]
#![forbid(unsafe_code)]

pub mod cli;
pub mod replay;

mod demo;
mod export;
mod launch;
// The snapshots of the screen show this file's path, so moving the file changes them.
#[cfg(test)]
#[path = "app/tests/models.rs"]
mod test_models;
mod ui;
