//! What a primitive says about one of its lines, and the order of service, which is here alone.

use super::line::{Line, Ticket};
use crate::kernel::{Purpose, Sim, Site, Thing, ThingCore};

/// The priority of a request.
#[derive(Clone, Copy)]
pub(crate) struct Priority {
    pub value: i32,
    /// It is that of its process, and follows it.
    pub inherited: bool,
}

/// One side of a primitive, such as the getters of a queue.
pub(crate) trait Desk {
    type Contents;
    /// What a waiter asks for, and then what is set aside for it.
    type Ask: Default;
    type Got;
    const PURPOSE: Purpose;
    /// Whether it has a `shortcut`, which is then expected to serve.
    const HAS_SHORTCUT: bool = false;

    fn line(contents: &mut Self::Contents) -> &mut Line<Self::Ask>;

    /// Serves a newcomer whom nobody holds up, if it can be.
    fn at_once(
        contents: &mut Self::Contents,
        core: &ThingCore,
        ask: &mut Self::Ask,
        priority: Priority,
    ) -> Option<Self::Got>;

    /// A shortcut to `at_once` for its commonest case, when nothing observes the primitive. It
    /// stands at each `.await`, so it must be short. With `None` it has changed nothing, and
    /// otherwise `ask` must be left owning nothing.
    #[inline(always)]
    fn shortcut(
        _contents: &mut Self::Contents,
        _ask: &mut Self::Ask,
        _sim: &Sim,
    ) -> Option<Self::Got> {
        None
    }

    /// A copy of a request that must wait, if it owns nothing, lets nobody pass and is not forceful.
    /// With that, it joins the line by a shortcut.
    #[inline(always)]
    fn unmet(_contents: &Self::Contents, _ask: &Self::Ask) -> Option<Self::Ask> {
        None
    }

    /// Sets aside all that a waiter asks for, or nothing.
    fn set_aside(contents: &mut Self::Contents, core: &ThingCore, ticket: Ticket) -> bool;

    /// Hands over what was set aside.
    fn take(contents: &mut Self::Contents, core: &ThingCore, ask: Self::Ask) -> Self::Got;

    /// A shortcut to `take` for a waiter that held up the rest, when nothing observes the primitive.
    #[inline(always)]
    fn take_plainly(
        contents: &mut Self::Contents,
        _sim: &Sim,
        core: &ThingCore,
        ask: Self::Ask,
    ) -> Self::Got {
        Self::take(contents, core, ask)
    }

    /// Frees what was set aside for a waiter that has left.
    fn give_back(_contents: &mut Self::Contents, _core: &ThingCore, _ask: &mut Self::Ask) {}

    /// Rejects a request that makes no sense.
    fn check(_contents: &Self::Contents, _core: &ThingCore, _ask: &Self::Ask, _site: Site) {}

    /// The size of a request, for the trace.
    fn amount(_ask: &Self::Ask) -> f64 {
        1.0
    }

    fn lets_pass(_ask: &Self::Ask) -> bool {
        false
    }

    /// False if there is no point in asking those who let others pass.
    fn has_stock(_contents: &Self::Contents, _core: &ThingCore) -> bool {
        true
    }

    /// Whether `set_aside` may serve a request that `at_once` could not.
    fn is_forceful(_ask: &Self::Ask) -> bool {
        false
    }
}

/// Serves waiters in order, up to the first that holds up the rest.
#[inline(always)]
pub(crate) fn serve<D: Desk>(contents: &mut D::Contents, core: &ThingCore) {
    if !D::line(contents).is_empty() {
        serve_waiters::<D>(contents, core);
    }
}

#[inline(never)]
fn serve_waiters<D: Desk>(contents: &mut D::Contents, core: &ThingCore) {
    if core.sim().is_none_or(|sim| sim.is_over()) {
        return;
    }
    if D::line(contents).has_lenient() {
        return serve_past_lenient::<D>(contents, core);
    }
    while let Some(ticket) = D::line(contents).blocker()
        && D::set_aside(contents, core, ticket)
    {
        D::line(contents).serve(core, ticket);
    }
}

/// The same, with those who let others pass asked in their turn.
#[inline(never)]
fn serve_past_lenient<D: Desk>(contents: &mut D::Contents, core: &ThingCore) {
    let mut lenient = D::line(contents).first_lenient();
    loop {
        let in_stock = lenient.is_some() && D::has_stock(contents, core);
        let line = D::line(contents);
        let (ticket, holds_up) = match (lenient, line.blocker()) {
            (Some(ticket), _) if in_stock && line.is_open_at(line.rank(ticket)) => {
                lenient = line.next_lenient(ticket);
                (ticket, false)
            }
            (_, Some(ticket)) => (ticket, true),
            (_, None) => return,
        };
        if D::set_aside(contents, core, ticket) {
            let line = D::line(contents);
            line.serve(core, ticket);
            if D::is_forceful(&line[ticket].ask) {
                // It may have freed more than it took, for those who were passed over.
                lenient = line.first_lenient();
            }
        } else if holds_up {
            return;
        }
    }
}

/// The `try_` form of a wait: it overtakes nobody whom the wait would not.
#[inline]
pub(crate) fn try_now<D: Desk>(
    thing: &Thing<D::Contents>,
    ask: &mut D::Ask,
    site: Site,
) -> Option<D::Got> {
    let contents = &mut *thing.change_at(site);
    let value = thing.core.sim().map_or(0, |sim| sim.running().priority);
    let priority = Priority { value, inherited: true };
    serve_newcomer::<D>(contents, &thing.core, ask, priority, site)
}

#[inline(always)]
pub(super) fn serve_newcomer<D: Desk>(
    contents: &mut D::Contents,
    core: &ThingCore,
    ask: &mut D::Ask,
    priority: Priority,
    site: Site,
) -> Option<D::Got> {
    D::check(contents, core, ask, site);
    if !D::line(contents).is_open_to(priority.value) {
        return None;
    }
    let got = D::at_once(contents, core, ask, priority)?;
    D::line(contents).figures.served_at_once();
    Some(got)
}

/// Moves a waiter to its place at another priority. It keeps its time of arrival.
pub(crate) fn reprioritise<D: Desk>(
    contents: &mut D::Contents,
    core: &ThingCore,
    ticket: Ticket,
    priority: i32,
) {
    let line = D::line(contents);
    line.set_priority(ticket, priority);
    line.record(core, ticket, D::amount);
    core.wake_watchers();
    serve::<D>(contents, core);
}

/// For `Contents::inherit_priority`.
pub(crate) fn inherit<D: Desk>(thing: &Thing<D::Contents>, ticket: Ticket, priority: i32) {
    let contents = &mut *thing.follow();
    if D::line(contents)[ticket].inherits {
        reprioritise::<D>(contents, &thing.core, ticket, priority);
    }
}
