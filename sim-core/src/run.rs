//! Running a model: its settings, the run itself, and the harness around both.

pub(crate) mod harness;
pub(crate) mod in_progress;
pub(crate) mod simulation;
