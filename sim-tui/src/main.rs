//! The `simstep` command.

#![forbid(unsafe_code)]

fn main() {}
