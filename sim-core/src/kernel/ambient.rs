//! The simulation that this thread is running.

use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::panic::Location;
use std::rc::Rc;

use super::mode::Mode;
use super::sim::Sim;
use crate::data::raise::Site;

thread_local! {
    // With a `const` start and no destructor, an access needs no check of the thread's state.
    // Nothing leaks, as this is empty between runs.
    static CURRENT: ManuallyDrop<Cell<Option<Rc<Sim>>>> = const { ManuallyDrop::new(Cell::new(None)) };
    /// A copy of its clock, for `now()` to read in one load. NaN outside any simulation.
    static NOW: Cell<f64> = const { Cell::new(f64::NAN) };
    /// A copy of its `NOTING` mode, which changes only between steps.
    static NOTING: Cell<bool> = const { Cell::new(false) };
    /// The `.await` that the running process reached last.
    static AWAIT_LINE: Cell<Option<Site>> = const { Cell::new(None) };
}

/// Lends the simulation to code that cannot panic or ask for it again, without counting a reference.
#[inline(always)]
pub(crate) fn briefly<R>(action: impl FnOnce(&Rc<Sim>) -> Option<R>) -> Option<R> {
    let sim = CURRENT.with(|current| current.take())?;
    let result = action(&sim);
    // The cell is empty, and this spares the test for a value to drop.
    std::mem::forget(CURRENT.with(|current| current.replace(Some(sim))));
    result
}

#[inline]
pub(crate) fn try_current() -> Option<Rc<Sim>> {
    briefly(|sim| Some(sim.clone()))
}

#[inline]
pub(crate) fn try_with<R>(action: impl FnOnce(&Rc<Sim>) -> R) -> Option<R> {
    try_current().map(|sim| action(&sim))
}

/// The simulation, for a call or a wait at `site` that needs one.
#[inline]
pub(crate) fn current(site: Site) -> Rc<Sim> {
    try_current().unwrap_or_else(|| outside(site))
}

#[cold]
pub(super) fn outside(site: Site) -> ! {
    panic!(
        "simstep: the call or wait at {}:{} is outside any simulation; \
         it belongs in `#[simstep::main]`, `#[simstep::test]` or `Simulation::run`",
        site.file(),
        site.line()
    )
}

#[inline]
#[track_caller]
pub(crate) fn now() -> f64 {
    let now = NOW.get();
    if now.is_nan() { outside(Location::caller()) } else { now }
}

/// Counts a step of whoever is running, at `time`.
#[inline]
pub(super) fn begin_step(sim: &Sim, time: f64) {
    sim.clock.begin_step(time, sim.running().id);
    set_now(time);
}

#[inline]
fn set_now(now: f64) {
    NOW.with(|copy| copy.set(now));
}

#[inline]
pub(crate) fn is_noting() -> bool {
    NOTING.get()
}

#[inline]
pub(crate) fn set_await_line(site: Option<Site>) {
    AWAIT_LINE.with(|line| line.set(site));
}

#[inline]
pub(crate) fn await_line() -> Option<Site> {
    AWAIT_LINE.get()
}

/// Makes `sim` the one that this thread is running, and returns the one that was.
pub(super) fn replace(sim: Option<Rc<Sim>>) -> Option<Rc<Sim>> {
    let leaving = CURRENT.with(|current| current.replace(sim.clone()));
    if let Some(leaving) = &leaving {
        leaving.mode.set(Mode::INACTIVE, true);
    }
    if let Some(entering) = &sim {
        entering.mode.set(Mode::INACTIVE, false);
    }
    set_now(sim.as_ref().map_or(f64::NAN, |sim| sim.now()));
    NOTING.set(sim.is_some_and(|sim| sim.is_noting()));
    leaving
}
