//! What is checked before the model changes anything, and before a wait begins or ends.

use std::task::Context;

use crate::data::failure::FailureKind;
use crate::data::raise::{Site, fail_at, misuse_at};
use crate::kernel::ambient;
use crate::kernel::mode::Mode;
use crate::kernel::sim::Sim;

/// The modes in which a change may be a misuse.
pub(super) const MAY_NOT_CHANGE: Mode = Mode::OBSERVING.union(Mode::INACTIVE);

/// Whether a change needs no check.
pub(crate) fn may_change(sim: &Sim) -> bool {
    !sim.is(MAY_NOT_CHANGE)
}

/// To be called before `what` changes the model.
#[inline]
pub(crate) fn before_change(sim: &Sim, site: Site, what: &'static str) {
    if sim.is(MAY_NOT_CHANGE) {
        check_change(sim, site, what);
    }
}

/// The program that embeds a simulation may change it between steps. Another one may not.
#[cold]
pub(super) fn check_change(sim: &Sim, site: Site, what: &str) {
    if std::thread::panicking() {
        return;
    }
    if sim.is(Mode::OBSERVING) {
        let observer = sim.running.observer();
        misuse_at(site, format_args!("{what} inside {observer}, which may only look at the model"));
    }
    if ambient::try_current().is_some() {
        misuse_at(site, format_args!("{what}, with a handle from another simulation"));
    }
}

/// To be called when a wait is polled.
#[inline]
pub(crate) fn before_wait(sim: &Sim, site: Site) {
    if sim.is(MAY_NOT_CHANGE) {
        check_wait(sim, site);
    }
}

#[cold]
fn check_wait(sim: &Sim, site: Site) {
    check_change(sim, site, "a wait");
    ambient::current(site);
}

/// Whether a wait must stay pending, even if it is ready, so that an interrupt or a stop comes
/// first. If so, it is polled again.
#[inline]
pub(crate) fn holds_back(sim: &Sim, cx: &Context<'_>) -> bool {
    sim.is(Mode::INTERRUPTED) && is_in_reach(sim, cx)
}

#[cold]
fn is_in_reach(sim: &Sim, cx: &Context<'_>) -> bool {
    let is_stopping = |key| sim.scheduler.borrow().processes[key].is_stopping();
    let is_in_reach = sim.running.scope_depth() > 0
        || sim.running.target_scope().is_some()
        || sim.running().key.is_some_and(is_stopping);
    if is_in_reach {
        cx.waker().wake_by_ref();
    }
    is_in_reach
}

/// Counts a wait at `site` that was served at once, against the stall budget.
#[inline]
pub(crate) fn count_served(sim: &Sim, site: Site) {
    if !sim.clock.spend() {
        fail_on_stall(sim, Some(site));
    }
}

#[cold]
pub(in crate::kernel) fn fail_on_stall(sim: &Sim, site: Option<Site>) -> ! {
    let message = format!(
        "time stands still after {} steps and served waits; \
         a loop needs a `hold`, or the model a higher `stall_limit`",
        sim.clock.limits().stall
    );
    fail_at(site, FailureKind::Stall, message)
}
