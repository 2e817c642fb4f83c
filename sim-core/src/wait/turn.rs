//! One wait's turn in a line: be served at once, or join, have something set aside, and take it.
//!
//! A primitive says what can be served by implementing [`Desk`]. The order of service, and the
//! undoing of a wait that is dropped, are here alone.

use std::mem::{self, ManuallyDrop};
use std::rc::Rc;
use std::task::{Context, Poll};

use super::line::{Line, Ticket, Waiter};
use super::polled_again;
use crate::kernel::{Purpose, Sim, Site, Thing, ThingCore, misuse_at};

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
fn serve_newcomer<D: Desk>(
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

/// Its fields are plain, so that making one and dropping it again cost next to nothing.
pub(crate) struct Turn<D: Desk> {
    pub thing: Rc<Thing<D::Contents>>,
    /// Once the wait has begun, this owns nothing.
    ask: ManuallyDrop<D::Ask>,
    priority: Option<i32>,
    stage: Stage,
    pub site: Site,
}

#[derive(Clone, Copy)]
enum Stage {
    New,
    InLine { ticket: Ticket, alarm: u32 },
    Over,
}

/// A request is never pinned.
impl<D: Desk> Unpin for Turn<D> {}

impl<D: Desk> Turn<D> {
    #[inline(always)]
    pub fn new(thing: &Rc<Thing<D::Contents>>, ask: D::Ask, site: Site) -> Turn<D> {
        Turn {
            thing: thing.clone(),
            ask: ManuallyDrop::new(ask),
            priority: None,
            stage: Stage::New,
            site,
        }
    }

    /// The request and its own priority, which can be changed until it is first awaited.
    #[inline]
    pub fn request(&mut self) -> (&mut D::Ask, &mut Option<i32>) {
        if !matches!(self.stage, Stage::New) {
            misuse_at(self.site, format_args!("a wait was changed after it had begun"));
        }
        (&mut self.ask, &mut self.priority)
    }

    #[inline(always)]
    pub fn poll(&mut self, cx: &Context<'_>) -> Poll<D::Got> {
        let Stage::New = self.stage else { return self.resume(cx) };
        if D::HAS_SHORTCUT
            && let Some((sim, mut contents)) = self.thing.unobserved()
            && let Some(got) = D::shortcut(&mut contents, &mut self.ask, sim)
        {
            D::line(&mut contents).figures.served_at_once();
            drop(contents);
            self.stage = Stage::Over;
            sim.count_churn(Some(self.site));
            return Poll::Ready(got);
        }
        if D::HAS_SHORTCUT {
            std::hint::cold_path();
        }
        if self.try_join(cx) { Poll::Pending } else { self.begin(cx) }
    }

    /// A shortcut to `begin` for a request that must wait.
    #[inline(never)]
    fn try_join(&mut self, cx: &Context<'_>) -> bool {
        let Some((sim, mut contents)) = self.thing.unobserved() else { return false };
        let Some(ask) = D::unmet(&contents, &self.ask).filter(|_| sim.is_own(cx.waker())) else {
            return false;
        };
        let (line, now) = (D::line(&mut contents), sim.now());
        let Some(ticket) = line.vacant_ticket() else { return false };
        let Some(alarm) = sim.try_open_plain(D::PURPOSE, self.thing.core.link(ticket), self.site)
        else {
            return false;
        };
        let rank = (self.priority.unwrap_or(sim.running().priority), sim.next_arrival());
        let inherits = self.priority.is_none();
        line.join_vacant(rank, Waiter { ask, alarm, inherits, since: now });
        line.figures.length.step_up(now);
        self.stage = Stage::InLine { ticket, alarm };
        true
    }

    #[inline(never)]
    fn begin(&mut self, cx: &Context<'_>) -> Poll<D::Got> {
        let (core, site) = (&self.thing.core, self.site);
        let Some(sim) = core.sim_for_wait(cx, site) else { return Poll::Pending };
        core.wake_watchers();
        let value = self.priority.unwrap_or(sim.running().priority);
        let priority = Priority { value, inherited: self.priority.is_none() };
        let mut contents = self.thing.borrow_at(site);
        if let Some(got) = serve_newcomer::<D>(&mut contents, core, &mut self.ask, priority, site) {
            drop(contents);
            self.stage = Stage::Over;
            drop(mem::take(&mut *self.ask));
            sim.count_churn(Some(site));
            return Poll::Ready(got);
        }
        let line = D::line(&mut contents);
        let (lenient, forceful) = (D::lets_pass(&self.ask), D::is_forceful(&self.ask));
        let alarm = sim.open_wait(cx, D::PURPOSE, core.link(line.next_ticket(lenient)), site);
        let ticket = line.join((value, sim.next_arrival()), lenient, || Waiter {
            ask: mem::take(&mut *self.ask),
            alarm,
            inherits: priority.inherited,
            since: sim.now(),
        });
        self.stage = Stage::InLine { ticket, alarm };
        line.record(core, ticket, D::amount);
        if forceful {
            serve::<D>(&mut contents, core);
        }
        let line = D::line(&mut contents);
        line.count(sim.now());
        if forceful && line.is_served(ticket) {
            drop(contents);
            sim.count_churn(Some(self.site));
            return self.resume(cx);
        }
        Poll::Pending
    }

    #[inline(always)]
    fn resume(&mut self, cx: &Context<'_>) -> Poll<D::Got> {
        if let Stage::InLine { ticket, alarm } = self.stage
            && let Some((sim, mut contents)) = self.thing.unobserved()
            && D::line(&mut contents).is_strict_and_served(ticket)
            && sim.try_close_rung(alarm)
        {
            self.stage = Stage::Over;
            let ask = D::line(&mut contents).complete_strict(ticket, sim.now());
            return Poll::Ready(D::take_plainly(&mut contents, sim, &self.thing.core, ask));
        }
        self.resume_fully(cx)
    }

    #[inline(never)]
    fn resume_fully(&mut self, cx: &Context<'_>) -> Poll<D::Got> {
        let (core, site) = (&self.thing.core, self.site);
        let (Stage::InLine { ticket, alarm }, Some(sim)) = (self.stage, core.sim()) else {
            polled_again(site)
        };
        let contents = &mut *self.thing.borrow_at(site);
        if !sim.may_complete(alarm, D::line(contents).is_served(ticket), cx) {
            return Poll::Pending;
        }
        self.stage = Stage::Over;
        sim.close_alarm(alarm, true);
        sim.act_at(Some(site));
        core.wake_watchers();
        let ask = D::line(contents).complete(ticket, sim.now());
        Poll::Ready(D::take(contents, core, ask))
    }

    /// Out of line, so that a wait that is over is dropped with one test.
    #[inline(never)]
    fn abandon(&mut self) {
        let Stage::InLine { ticket, alarm } = self.stage else {
            return drop(mem::take(&mut *self.ask));
        };
        if let Some(sim) = self.thing.core.sim() {
            sim.close_alarm(alarm, false);
        }
        // The request may own handles, so it is dropped when the primitive is no longer borrowed.
        drop(leave::<D>(&self.thing, ticket, self.site));
    }
}

/// Undoes a wait.
#[inline(always)]
fn leave<D: Desk>(thing: &Thing<D::Contents>, ticket: Ticket, site: Site) -> D::Ask {
    let (contents, core) = (&mut *thing.undo_at(site), &thing.core);
    let line = D::line(contents);
    let (served, held_up) = (line.is_served(ticket), line.blocker() == Some(ticket));
    let mut ask = line.leave(core, ticket);
    if served {
        D::give_back(contents, core, &mut ask);
    }
    if served || held_up {
        serve::<D>(contents, core);
    }
    ask
}

impl<D: Desk> Drop for Turn<D> {
    #[inline(always)]
    fn drop(&mut self) {
        if !matches!(self.stage, Stage::Over) {
            std::hint::cold_path();
            self.abandon();
        }
    }
}

/// Declares a public wait around a [`Turn`], with what all of them have.
macro_rules! wait_in_line {
    ($(#[$doc:meta])* $name:ident $(<$generic:ident $(: $bound:path)?>)? ($desk:ty) -> $output:ty = |$turn:pat_param, $got:pat_param| $finish:expr) => {
        $(#[$doc])*
        #[must_use = "a wait does nothing until it is awaited"]
        pub struct $name $(<$generic $(: $bound)?>)? (pub(super) $crate::wait::turn::Turn<$desk>);

        impl $(<$generic $(: $bound)?>)? $name $(<$generic>)? {
            /// Sets its place in the line. Lower is more urgent. The default is the priority of
            /// the process that waits.
            #[inline]
            pub fn priority(mut self, priority: i32) -> Self {
                *self.0.request().1 = Some(priority);
                self
            }
        }

        impl $(<$generic $(: $bound)?>)? Future for $name $(<$generic>)? {
            type Output = $output;

            #[inline(always)]
            fn poll(
                self: std::pin::Pin<&mut Self>,
                cx: &mut std::task::Context<'_>,
            ) -> std::task::Poll<$output> {
                let turn = &mut self.get_mut().0;
                let $got = std::task::ready!(turn.poll(cx));
                let $turn = turn;
                std::task::Poll::Ready($finish)
            }
        }

        impl $(<$generic $(: $bound)?>)? std::fmt::Debug for $name $(<$generic>)? {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.debug_tuple(stringify!($name)).field(&self.0.thing).finish()
            }
        }
    };
}

pub(crate) use wait_in_line;
