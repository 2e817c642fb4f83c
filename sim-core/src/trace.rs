//! The trace file. These items serve the `simstep` binary and are not part of the public API.

mod record;

pub use record::*;
