//! Benchmarks of simstep beside its peers.
//!
//! A [`Workload`] is a model at a size. An [`Engine`] runs it and gives an [`Answer`], which is
//! held to theory, so that a fast wrong run cannot count. [`compare`] times whole processes,
//! and counts their instructions.

#![forbid(unsafe_code)]

pub mod compare;
mod engine;
mod theory;
mod workload;

pub use engine::Engine;
pub use workload::{Answer, Delays, Line, Model, Ordinary, Traced, Workload};
