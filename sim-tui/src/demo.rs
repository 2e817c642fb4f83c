//! The model behind `simstep demo`, which has something to show in every pane.

mod clinic;

use std::path::Path;

use simstep::{Failure, Flags, Simulation};

/// The seed of the demonstration, unless another is asked for.
pub const SEED: u64 = 7;

/// Simulates a day at the clinic, and records it at `path`.
pub fn record(path: &Path, seed: u64) -> Result<(), Failure> {
    Simulation::new(seed).log(Flags::NONE).trace(path).run(clinic::clinic()).map(drop)
}
