//! Running a model: its settings, the run itself, and the harness around both.

pub(crate) mod harness;
pub(crate) mod in_progress;
mod pace;
pub(crate) mod simulation;
pub(crate) mod tables;
