//! Discrete-event simulation in plain async Rust, with a time-travel debugger.

#![forbid(unsafe_code)]

pub use simstep_core::*;
