//! What surrounds a run: the variables that steer it, hunting, checking, explaining a failure, and
//! the command that repeats it.

mod blame;
mod cargo;
mod check;
mod compare;
mod control;
mod coverage;
mod entry;
mod groups;
mod hunt;
mod model;
mod origin;
mod pool;
#[cfg_attr(all(target_family = "wasm", target_os = "unknown"), path = "harness/no_progress.rs")]
mod progress;
mod reduce;
mod trace_path;
mod variables;
mod watchdog;
mod workspace;

pub use blame::{Blame, Jump, Point};
pub use cargo::Features;
pub use check::check;
pub(crate) use control::tell_launcher;
pub use control::{CONTROL, LOCK, Note};
pub use entry::{Verdict, run_main, run_test};
pub(crate) use origin::is_launched;
pub use origin::{Entry, Origin, Replay};
pub use variables::{VariableError, Variables};
#[cfg(feature = "experiments")]
pub(crate) use {
    blame::{blame, command as blame_command},
    coverage::Coverage,
    groups::Groups,
    hunt::unrepeatable,
    pool::Pool,
    progress::Progress,
    reduce::fewest_ties,
    variables::variable,
    watchdog::Watchdog,
};
