//! Running a model: its settings, the run itself, and the harness around both.

pub(crate) mod driver;
pub(crate) mod harness;
pub(crate) mod simulation;
