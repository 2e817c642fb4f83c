//! What surrounds a run: the variables that steer it, hunting, checking, and the command that
//! repeats it.

mod origin;
mod trace_path;
mod variables;
mod workspace;

pub use origin::Entry;
pub(crate) use origin::{Origin, Replay, first_step_to_record};
pub(crate) use variables::{VariableError, Variables, system_seed, variable};
