//! The simulation that this thread is running.

use std::cell::{Cell, RefCell};
use std::mem::ManuallyDrop;
use std::panic::Location;
use std::rc::Rc;

use super::{Sim, Site, mode};

thread_local! {
    // With a `const` start and no destructor, an access needs no check of the thread's state.
    // Nothing leaks, as this is empty between runs.
    static CURRENT: ManuallyDrop<RefCell<Option<Rc<Sim>>>> =
        const { ManuallyDrop::new(RefCell::new(None)) };
    /// A copy of its clock, for `now()` to read in one load. NaN outside any simulation.
    static NOW: Cell<f64> = const { Cell::new(f64::NAN) };
    /// The `.await` that the running process reached last.
    static AWAIT_LINE: Cell<Option<Site>> = const { Cell::new(None) };
}

/// A cheaper `try_with`, for a fast path that calls nothing: it counts no borrows, so it gives
/// `None` inside any other access too.
#[inline(always)]
pub(crate) fn try_briefly<R>(action: impl FnOnce(&Rc<Sim>) -> Option<R>) -> Option<R> {
    let briefly = |current: &ManuallyDrop<RefCell<Option<Rc<Sim>>>>| {
        if let Ok(Some(sim)) = current.try_borrow_mut().as_deref() {
            return action(sim);
        }
        std::hint::cold_path();
        None
    };
    CURRENT.try_with(briefly).ok()?
}

#[inline(always)]
pub(crate) fn try_with<R>(action: impl FnOnce(&Rc<Sim>) -> R) -> Option<R> {
    CURRENT.try_with(|current| current.try_borrow().ok()?.as_ref().map(action)).ok()?
}

#[inline(always)]
#[track_caller]
pub(crate) fn with<R>(action: impl FnOnce(&Rc<Sim>) -> R) -> R {
    with_at(Location::caller(), action)
}

#[inline(always)]
pub(crate) fn with_at<R>(site: Site, action: impl FnOnce(&Rc<Sim>) -> R) -> R {
    match try_with(action) {
        Some(result) => result,
        None => outside(site),
    }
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

#[inline(always)]
#[track_caller]
pub(crate) fn now() -> f64 {
    let now = NOW.with(Cell::get);
    if now.is_nan() { outside(Location::caller()) } else { now }
}

#[inline(always)]
pub(super) fn set_now(now: f64) {
    NOW.with(|copy| copy.set(now));
}

#[inline(always)]
pub(crate) fn set_await_line(site: Option<Site>) {
    AWAIT_LINE.with(|line| line.set(site));
}

#[inline(always)]
pub(crate) fn await_line() -> Option<Site> {
    AWAIT_LINE.with(Cell::get)
}

/// Restores the simulation that was running before, if any.
pub(crate) struct Entered {
    outer: Option<Rc<Sim>>,
    line: Option<Site>,
}

/// Makes `sim` the one that this thread is running.
pub(crate) fn enter(sim: &Rc<Sim>) -> Entered {
    Entered { outer: replace(Some(sim.clone())), line: await_line() }
}

impl Drop for Entered {
    fn drop(&mut self) {
        let outer = self.outer.clone();
        replace(self.outer.take());
        set_await_line(self.line);
        // The inner simulation may have woken a process of the outer one.
        if let Some(outer) = outer {
            outer.empty_inbox();
        }
    }
}

fn replace(sim: Option<Rc<Sim>>) -> Option<Rc<Sim>> {
    CURRENT.with(|current| {
        let mut current = current.try_borrow_mut().expect("no simulation runs inside an observer");
        if let Some(leaving) = &*current {
            leaving.switch(mode::INACTIVE, true);
        }
        if let Some(entering) = &sim {
            entering.switch(mode::INACTIVE, false);
        }
        set_now(sim.as_ref().map_or(f64::NAN, |sim| sim.now()));
        std::mem::replace(&mut *current, sim)
    })
}
