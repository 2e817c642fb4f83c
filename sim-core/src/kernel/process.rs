//! The table of processes, and what it holds for each.

mod interruption;
mod machine;
mod names;
mod slot;
mod spares;
mod table;
mod task;

pub(crate) use interruption::Cause;
pub(super) use interruption::Interruption;
pub(crate) use machine::MachineState;
pub use names::Name;
pub(crate) use slot::Status;
pub(super) use slot::{Extras, ProcessSlot};
pub(super) use spares::Spares;
pub(super) use table::Processes;
pub(super) use task::Task;
pub(crate) use task::{BoxedTask, take_value};
