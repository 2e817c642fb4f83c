//! Settings that a model makes for its whole run.

use std::panic::Location;
use std::rc::Rc;

use crate::data::finding::FindingKind;
use crate::data::require::positive;
use crate::kernel::{self, Sim, checks, findings};
use crate::util::time::TimeUnit;

#[track_caller]
fn change(what: &'static str) -> Rc<Sim> {
    let sim = kernel::current(Location::caller());
    checks::before_change(&sim, Location::caller(), what);
    sim
}

/// Rounds every due time from now on to a whole number of ticks. Call it first of all.
///
/// Times that are meant to be equal then are. What ends just at the deadline of a
/// [`within`](crate::WaitExt::within) is in time. A delay under half a tick becomes 0.
///
/// ```
/// # use simstep_core::{Simulation, hold, set_resolution};
/// let outcome = Simulation::new(1).run(async {
///     set_resolution(1.0 / 3600.0);
///     for _ in 0..48 {
///         hold(1.0 / 6.0).await;
///     }
/// })?;
/// assert_eq!(outcome.end, 8.0);
/// # Ok::<(), simstep_core::Failure>(())
/// ```
#[track_caller]
pub fn set_resolution(tick: f64) {
    positive("a resolution", tick);
    change("setting the resolution").set_resolution(tick);
}

/// Says what one unit of time stands for. It changes no result: logs, the report and the debugger
/// then write times as `2d 08:30:00`, and Perfetto files have real durations.
///
/// ```
/// # use simstep_core::{Simulation, TimeUnit, hold, set_time_unit};
/// let outcome = Simulation::new(1).run(async {
///     set_time_unit(TimeUnit::Minutes);
///     hold(90.0).await;
/// })?;
/// assert!(outcome.report.to_string().contains("01:30:00"));
/// # Ok::<(), simstep_core::Failure>(())
/// ```
#[track_caller]
pub fn set_time_unit(unit: TimeUnit) {
    change("setting the unit of time").set_time_unit(unit);
}

/// Silences a kind of [`Finding`](crate::Finding) for this run.
///
/// ```
/// # use simstep_core::{FindingKind, Queue, Simulation, WaitExt, allow};
/// let outcome = Simulation::new(1).run(async {
///     allow(FindingKind::ItemLost);
///     let link = Queue::bounded("link", 0);
///     link.put("packet").within(5.0).await;
/// })?;
/// assert!(outcome.report.findings().is_empty());
/// # Ok::<(), simstep_core::Failure>(())
/// ```
#[track_caller]
pub fn allow(kind: FindingKind) {
    findings::allow(&change("allowing a finding"), kind);
}
