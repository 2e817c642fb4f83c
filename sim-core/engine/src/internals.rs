//! What the experiments in `simstep-core` need of this package. None of it is public API.
//!
//! Private methods are offered as functions, so that the public types gain none.

pub use crate::harness::{
    Origin, Progress, Replay, VariableError, Variables, check, start_worker, variable,
};
pub use crate::kernel::panic_message;
pub use crate::random::source::{derive_seed, split};
use crate::report::Row;
pub use crate::sort::{by_number as sort_by_number, sorted};
use crate::stats::{Interval, Plot};
pub use crate::text::table::Table;
use crate::{FailureKind, Simulation, SourceLine};

#[inline]
pub fn repeated_by(simulation: Simulation, origin: &Origin, replay: Replay) -> Simulation {
    simulation.repeated_by(origin, replay)
}

#[inline]
pub fn observed(simulation: Simulation, variables: &Variables, origin: &Origin) -> Simulation {
    simulation.observed(variables, origin)
}

#[inline]
pub fn failure_kind(text: &str) -> Option<FailureKind> {
    FailureKind::from_text(text)
}

#[inline]
pub fn source_line(file: String, line: u32) -> SourceLine {
    SourceLine { file, line }
}

#[inline]
pub fn is_bounded(row: &Row) -> bool {
    row.is_bounded()
}

#[inline]
pub fn has_line(row: &Row) -> bool {
    row.has_line()
}

#[inline]
pub fn digits(interval: Interval) -> (String, String) {
    interval.digits(None)
}

pub fn bar_plot(label: &str, points: impl Iterator<Item = [f64; 3]>) -> Plot {
    Plot::new().bars(label, points)
}
