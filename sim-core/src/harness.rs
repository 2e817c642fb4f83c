//! What surrounds a run: the variables that steer it, hunting, checking, and the command that
//! repeats it.

mod check;
mod compare;
mod entry;
mod hunt;
mod origin;
mod progress;
mod trace_path;
mod variables;
mod worker;
mod workspace;

pub(crate) use check::check;
pub use entry::{Verdict, run_main, run_test};
pub use origin::Entry;
pub(crate) use origin::{Origin, Replay, is_launched};
#[cfg(feature = "experiments")]
pub(crate) use progress::Progress;
#[cfg(feature = "experiments")]
pub(crate) use variables::variable;
pub(crate) use variables::{VariableError, Variables};
pub(crate) use worker::start_worker;
