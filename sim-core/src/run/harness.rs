//! What surrounds a run: the variables that steer it, hunting, checking, and the command that
//! repeats it.

mod check;
mod compare;
mod entry;
mod hunt;
mod origin;
mod pool;
mod progress;
mod trace_path;
mod variables;
mod workspace;

pub use check::check;
pub use entry::{Verdict, run_main, run_test};
pub(crate) use origin::is_launched;
pub use origin::{Entry, Origin, Replay};
pub use variables::{VariableError, Variables};
#[cfg(feature = "experiments")]
pub(crate) use {pool::Pool, progress::Progress, variables::variable};
