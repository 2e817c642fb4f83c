//! What a primitive says about one of its lines, and the order of service, which is here alone.

use super::line::{Line, Priority, Request};
use super::visits::Visit;
use crate::data::raise::Site;
use crate::kernel::{LineKind, Thing, ThingCore, ThingRef, Ticket};

/// How one line of a primitive is served, such as the getters of a queue.
pub(crate) trait Service {
    type State;
    type Request: Request;
    /// What a waiter gets.
    type Output;
    const LINE: LineKind;

    fn line(state: &mut Self::State) -> &mut Line<Self::Request>;

    /// Rejects a request that makes no sense.
    fn check(_state: &Self::State, _core: ThingRef<'_>, _request: &Self::Request, _site: Site) {}

    /// Serves a newcomer whom nobody blocks, if it can be.
    fn at_once(
        state: &mut Self::State,
        core: ThingRef<'_>,
        request: &mut Self::Request,
        priority: Priority,
    ) -> Option<Self::Output>;

    /// False if it is plain that no waiter can be served.
    fn may_serve(_state: &Self::State) -> bool {
        true
    }

    /// Of those who let others pass, the one to serve next. `set_aside` is called for it, and
    /// must succeed.
    fn find_non_blocking(_state: &mut Self::State, _core: &ThingCore) -> Option<Ticket> {
        None
    }

    /// Sets aside all that a waiter asks for, or nothing.
    fn set_aside(state: &mut Self::State, core: ThingRef<'_>, ticket: Ticket) -> bool;

    /// Hands over what was set aside.
    fn take(state: &mut Self::State, core: ThingRef<'_>, request: Self::Request) -> Self::Output;

    /// Frees what was set aside for a waiter that has left.
    fn give_back(_state: &mut Self::State, _core: ThingRef<'_>, _request: &mut Self::Request) {}

    /// Whether `set_aside` may serve a request that `at_once` could not.
    fn may_serve_on_joining(_state: &Self::State, _request: &Self::Request) -> bool {
        false
    }

    /// Follows each joining and leaving, for a line whose waiters affect more than each other.
    fn follow_change(_state: &mut Self::State, _core: ThingRef<'_>) {}

    /// Sees a request that is dropped unserved.
    fn abandon(_thing: &Thing<Self::State>, _request: &Self::Request, _site: Site) {}

    /// How many items an output has, and the size of one, for an `all_of` that drops it.
    fn items(_output: &Self::Output) -> Option<(u64, usize)> {
        None
    }
}

/// Serves waiters in order, up to the first that blocks the rest.
#[inline(always)]
pub(crate) fn serve<S: Service>(state: &mut S::State, core: ThingRef<'_>) {
    while serve_one::<S>(state, core) {}
}

/// Serves the next waiter, and says whether it could.
#[inline]
pub(crate) fn serve_one<S: Service>(state: &mut S::State, core: ThingRef<'_>) -> bool {
    !S::line(state).is_empty() && S::may_serve(state) && serve_next::<S>(state, core.core())
}

#[inline(never)]
fn serve_next<S: Service>(state: &mut S::State, core: &ThingCore) -> bool {
    let Some(sim) = core.sim().filter(|sim| !sim.is_over()) else { return false };
    let core = ThingRef::new(core, sim);
    let ahead = if S::line(state).has_non_blocking() {
        S::find_non_blocking(state, core.core())
    } else {
        None
    };
    let Some(ticket) = ahead.or_else(|| S::line(state).blocker()) else { return false };
    let is_served = S::set_aside(state, core, ticket);
    if is_served {
        S::line(state).serve((sim, core), ticket);
    }
    is_served
}

/// The `try_` form of a wait: it overtakes nobody whom the wait would not.
pub(crate) fn try_now<S: Service>(
    thing: &Thing<S::State>,
    request: &mut S::Request,
    site: Site,
) -> Option<S::Output> {
    let state = &mut *thing.change_at(site);
    let priority = || Priority::of(None, thing.core.get().sim());
    let output = serve_newcomer::<S>(state, thing.core.get(), request, priority, site);
    if output.is_none() {
        S::line(state).figures.refused();
        if let Some(visits) = &mut S::line(state).visits {
            visits.turn_away(thing.core.get(), |sim| Visit {
                process: sim.running_name(),
                arrival: sim.now(),
                outcome: "refused",
                ..Visit::default()
            });
        }
    }
    output
}

#[inline(always)]
pub(super) fn serve_newcomer<S: Service>(
    state: &mut S::State,
    core: ThingRef<'_>,
    request: &mut S::Request,
    priority: impl Fn() -> Priority,
    site: Site,
) -> Option<S::Output> {
    S::check(state, core, request, site);
    if !S::line(state).is_empty() && !S::line(state).is_open_to(priority().value, request) {
        return None;
    }
    let output = S::at_once(state, core, request, priority())?;
    if request.first_serial().is_none() {
        S::line(state).figures.served_at_once();
    }
    Some(output)
}

/// Gives a waiter another priority, which may let it or others be served.
pub(crate) fn reprioritise<S: Service>(
    state: &mut S::State,
    core: ThingRef<'_>,
    ticket: Ticket,
    priority: i32,
) {
    S::line(state).set_priority(core, ticket, priority);
    core.wake_watchers();
    serve::<S>(state, core);
}

/// For `ThingState::inherit_priority`.
pub(crate) fn inherit<S: Service>(thing: &Thing<S::State>, ticket: Ticket, priority: i32) {
    let state = &mut *thing.follow();
    if S::line(state)[ticket].inherits {
        reprioritise::<S>(state, thing.core.get(), ticket, priority);
    }
}
