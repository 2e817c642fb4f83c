//! What simstep 0.1.0 made, and every later simstep must match.
//!
//! That release wrote all of `tests/data/0.1.0`. A change to simstep is never a reason to write
//! those files again.

#[cfg(feature = "experiments")]
mod journal;
pub mod machine_shop;
mod models;
pub mod runs;
#[cfg(feature = "experiments")]
mod second_journal;
mod traces;

use std::path::{Path, PathBuf};

pub use simstep::__cli::trace::{Reader, Record};

/// The path of a file that the release wrote.
fn stored(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/0.1.0").join(name)
}
