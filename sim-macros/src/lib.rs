//! The macros of simstep. Use them through the `simstep` crate.

#![forbid(unsafe_code)]
