//! The simulation that this thread is running.

use std::cell::{Cell, RefCell};
use std::mem::ManuallyDrop;
use std::panic::Location;
use std::rc::{Rc, Weak};

use super::timer::Place;
use super::{Sim, Site, lane, mode};

/// Tells the simulations of one thread apart.
pub(super) type SimId = u32;
type SimsById = Vec<(SimId, Weak<Sim>)>;

thread_local! {
    // With a `const` start and no destructor, an access needs no check of the thread's state.
    // Nothing leaks, as this is empty between runs.
    static CURRENT: ManuallyDrop<RefCell<Option<Rc<Sim>>>> =
        const { ManuallyDrop::new(RefCell::new(None)) };
    /// A copy of its clock, for `now()` to read in one load. NaN outside any simulation.
    static NOW: Cell<f64> = const { Cell::new(f64::NAN) };
    /// A copy of its `NOTING` mode, which changes only between steps.
    static NOTING: Cell<bool> = const { Cell::new(false) };
    /// The `.await` that the running process reached last.
    static AWAIT_LINE: Cell<Option<Site>> = const { Cell::new(None) };
    /// The simulations that have not ended. A hold may be dropped while its own is not running.
    static OPEN: ManuallyDrop<RefCell<SimsById>> = const { ManuallyDrop::new(RefCell::new(Vec::new())) };
    static LAST_ID: Cell<SimId> = const { Cell::new(0) };
}

/// Makes a simulation that `find` can find.
pub(super) fn register(make: impl FnOnce(SimId) -> Sim) -> Rc<Sim> {
    // Ids wrap around, while an outer simulation may last.
    let id = loop {
        let id = LAST_ID.get().wrapping_add(1);
        LAST_ID.set(id);
        if find(id).is_none() {
            break id;
        }
    };
    let sim = Rc::new(make(id));
    OPEN.with(|open| open.borrow_mut().push((id, Rc::downgrade(&sim))));
    sim
}

pub(super) fn unregister(id: SimId) {
    OPEN.with(|open| {
        let mut open = open.borrow_mut();
        open.retain(|entry| entry.0 != id);
        if open.is_empty() {
            *open = Vec::new();
        }
    });
}

/// A simulation of this thread, unless it has ended.
#[inline(always)]
pub(super) fn find(id: SimId) -> Option<Rc<Sim>> {
    try_briefly(|sim| (sim.id == id).then(|| sim.clone())).or_else(|| find_open(id))
}

#[cold]
fn find_open(id: SimId) -> Option<Rc<Sim>> {
    OPEN.with(|open| open.borrow().iter().find(|entry| entry.0 == id)?.1.upgrade())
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
    let now = clock();
    if now.is_nan() { outside(Location::caller()) } else { now }
}

/// `now`, or NaN.
#[inline(always)]
pub(super) fn clock() -> f64 {
    NOW.with(Cell::get)
}

#[inline(always)]
pub(crate) fn is_noting() -> bool {
    NOTING.with(Cell::get)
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
            leaving.file_nap();
            leaving.switch(mode::INACTIVE, true);
        }
        lane::close();
        if let Some(entering) = &sim {
            // If this is in the middle of a step, the rest of it does without naps.
            lane::hand_to(Place::new(entering.id, entering.running().key.slot()), true);
            entering.switch(mode::INACTIVE, false);
        }
        set_now(sim.as_ref().map_or(f64::NAN, |sim| sim.now()));
        NOTING.set(sim.as_ref().is_some_and(|sim| sim.is_noting()));
        std::mem::replace(&mut *current, sim)
    })
}
