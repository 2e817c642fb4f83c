//! Testing the conditions of `when` and `invariant`.

use super::wait::{Opened, Wait};
use super::{checks, recording};
use crate::data::failure::FailureKind;
use crate::data::raise::{Site, fail_at};
use crate::kernel::invariants::Invariant;
use crate::kernel::listeners::Listening;
use crate::kernel::mode::Mode;
use crate::kernel::sim::Sim;

/// Tests a condition, and notes what it reads for [`listen_to_reads`].
pub(crate) fn test(sim: &Sim, condition: impl FnOnce() -> bool) -> bool {
    test_as(sim, "the condition of a `when`", condition)
}

/// The same for other code that may only look at the model. `observer` says what it is.
pub(crate) fn test_as(sim: &Sim, observer: &'static str, condition: impl FnOnce() -> bool) -> bool {
    sim.reads.borrow_mut().begin_test();
    sim.mode.during(Mode::TRACKING, || sim.observe(observer, condition))
}

/// Whether the last condition read anything that can change.
pub(crate) fn has_read(sim: &Sim) -> bool {
    !sim.reads.borrow().is_empty()
}

/// As [`listen_to_reads`], for a wait in a line, which must drop the places when it leaves.
pub(crate) fn listen(sim: &Sim, wait: Opened) -> Vec<Listening> {
    sim.reads.borrow_mut().drain().map(|listeners| listeners.add(wait.id, wait.arrival)).collect()
}

/// Has `wait` signalled when anything changes that the last condition read.
pub(crate) fn listen_to_reads(wait: &Wait, places: &mut Vec<Listening>) {
    let (sim, mut reads) = (wait.sim(), wait.sim().reads.borrow_mut());
    if sim.is_noting() {
        recording::reads(sim, wait.id(), reads.things());
    }
    places.clear();
    places.extend(reads.drain().map(|listeners| wait.listen_to(listeners)));
}

pub(crate) fn add_invariant(sim: &Sim, name: String, holds: Box<dyn FnMut() -> bool>, site: Site) {
    checks::before_change(sim, site, "adding an invariant");
    sim.invariants.borrow_mut().push(Invariant { name, holds, site });
    sim.mode.set(Mode::INVARIANTS, true);
}

/// All are tested, since nothing can tell whether a closure also reads a `Cell` or the clock.
#[inline]
pub(in crate::kernel) fn test_invariants(sim: &Sim) {
    for invariant in sim.invariants.borrow_mut().iter_mut() {
        if !sim.observe("an `invariant`", &mut invariant.holds) {
            fail_on(invariant);
        }
    }
}

#[cold]
fn fail_on(Invariant { name, site, .. }: &Invariant) -> ! {
    fail_at(Some(site), FailureKind::Assertion, format!("the invariant \"{name}\" does not hold"))
}
