//! One wait's turn in a line: be served at once, or join, have something set aside, and take it.
//!
//! A primitive says what can be served by implementing [`Desk`]. The order of service, and the
//! undoing of a wait that is dropped, are here alone.

use std::mem;
use std::rc::Rc;
use std::task::{Context, Poll};

use super::line::{Line, Ticket, Waiter};
use super::polled_again;
use crate::kernel::{Alarm, Link, Purpose, Site, Thing, ThingCore};

/// One side of a primitive, such as the getters of a queue.
pub(crate) trait Desk {
    type Contents;
    /// What a waiter asks for, and then what is set aside for it.
    type Ask;
    type Got;
    const PURPOSE: Purpose;

    fn line(contents: &mut Self::Contents) -> &mut Line<Self::Ask>;

    /// Serves a newcomer whom nobody holds up, if it can be.
    fn at_once(
        contents: &mut Self::Contents,
        core: &ThingCore,
        ask: Self::Ask,
        priority: i32,
    ) -> Result<Self::Got, Self::Ask>;

    /// Sets aside all that a waiter asks for, or nothing.
    fn set_aside(contents: &mut Self::Contents, core: &ThingCore, ticket: Ticket) -> bool;

    /// Hands over what was set aside.
    fn take(contents: &mut Self::Contents, core: &ThingCore, ask: Self::Ask) -> Self::Got;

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
    fn has_stock(_contents: &Self::Contents) -> bool {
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
    let mut lenient = D::line(contents).first_lenient();
    loop {
        let in_stock = lenient.is_some() && D::has_stock(contents);
        let line = D::line(contents);
        let (ticket, holds_up) = match lenient {
            Some(ticket) if in_stock && line.is_open_at(line.rank(ticket)) => {
                lenient = line.next_lenient(ticket);
                (ticket, false)
            }
            _ => match line.blocker() {
                Some(ticket) => (ticket, true),
                None => return,
            },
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
    ask: D::Ask,
    priority: Option<i32>,
    site: Site,
) -> Result<D::Got, D::Ask> {
    let contents = &mut *thing.change_at(site);
    let priority = priority.or_else(|| Some(thing.core.sim()?.running().priority)).unwrap_or(0);
    D::check(contents, &thing.core, &ask, site);
    serve_newcomer::<D>(contents, &thing.core, ask, priority)
}

#[inline(always)]
fn serve_newcomer<D: Desk>(
    contents: &mut D::Contents,
    core: &ThingCore,
    ask: D::Ask,
    priority: i32,
) -> Result<D::Got, D::Ask> {
    if !D::line(contents).is_open_to(priority) {
        return Err(ask);
    }
    let got = D::at_once(contents, core, ask, priority)?;
    D::line(contents).figures.served_at_once();
    Ok(got)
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
    let contents = &mut *thing.change();
    if D::line(contents)[ticket].inherits {
        reprioritise::<D>(contents, &thing.core, ticket, priority);
    }
}

pub(crate) struct Turn<D: Desk> {
    pub thing: Rc<Thing<D::Contents>>,
    stage: Stage<D::Ask>,
    pub site: Site,
}

enum Stage<A> {
    New { ask: A, priority: Option<i32> },
    InLine { ticket: Ticket, alarm: Alarm },
    Over,
}

/// A request is never pinned.
impl<D: Desk> Unpin for Turn<D> {}

impl<D: Desk> Turn<D> {
    #[inline]
    pub fn new(thing: &Rc<Thing<D::Contents>>, ask: D::Ask, site: Site) -> Turn<D> {
        Turn { thing: thing.clone(), stage: Stage::New { ask, priority: None }, site }
    }

    /// The request and its own priority, which can be changed until it is first awaited.
    #[inline]
    pub fn request(&mut self) -> (&mut D::Ask, &mut Option<i32>) {
        match &mut self.stage {
            Stage::New { ask, priority } => (ask, priority),
            _ => crate::kernel::misuse_at(
                self.site,
                format_args!("a wait was changed after it had begun"),
            ),
        }
    }

    #[inline(always)]
    pub fn poll(&mut self, cx: &Context<'_>) -> Poll<D::Got> {
        let (thing, site) = (&*self.thing, self.site);
        let Stage::New { priority, .. } = self.stage else { return self.resume(cx) };
        let sim = thing.core.sim_for_wait(site);
        if sim.holds_back(cx) {
            return Poll::Pending;
        }
        let Stage::New { ask, .. } = mem::replace(&mut self.stage, Stage::Over) else {
            polled_again(site)
        };
        thing.core.wake_watchers();
        let mut contents = thing.borrow_at(site);
        D::check(&contents, &thing.core, &ask, site);
        let served = serve_newcomer::<D>(
            &mut contents,
            &thing.core,
            ask,
            priority.unwrap_or(sim.running().priority),
        );
        drop(contents);
        match served {
            Ok(got) => {
                sim.count_churn(Some(site));
                Poll::Ready(got)
            }
            Err(ask) => self.join(cx, ask, priority),
        }
    }

    #[inline(never)]
    fn join(&mut self, cx: &Context<'_>, ask: D::Ask, priority: Option<i32>) -> Poll<D::Got> {
        let core = &self.thing.core;
        let sim = core.sim_for_wait(self.site);
        let alarm = Alarm::open(sim, cx, D::PURPOSE, Link::default(), self.site);
        let rank = (priority.unwrap_or(sim.running().priority), sim.next_arrival());
        let (lenient, forceful) = (D::lets_pass(&ask), D::is_forceful(&ask));
        let waiter =
            Waiter { ask, alarm: alarm.id(), inherits: priority.is_none(), since: sim.now() };
        let mut contents = self.thing.borrow_at(self.site);
        let ticket = D::line(&mut contents).join(rank, lenient, waiter);
        alarm.set_link(core.link(ticket));
        self.stage = Stage::InLine { ticket, alarm };
        D::line(&mut contents).record(core, ticket, D::amount);
        if forceful {
            serve::<D>(&mut contents, core);
        }
        let line = D::line(&mut contents);
        line.count(sim.now());
        let served = forceful && line.is_served(ticket);
        drop(contents);
        if served {
            sim.count_churn(Some(self.site));
            return self.resume(cx);
        }
        Poll::Pending
    }

    #[inline(never)]
    fn resume(&mut self, cx: &Context<'_>) -> Poll<D::Got> {
        let Stage::InLine { ticket, alarm } = &mut self.stage else { polled_again(self.site) };
        let (core, ticket) = (&self.thing.core, *ticket);
        let served = D::line(&mut self.thing.borrow_at(self.site)).is_served(ticket);
        if !alarm.may_complete(served, cx) {
            return Poll::Pending;
        }
        alarm.complete();
        self.stage = Stage::Over;
        core.wake_watchers();
        let contents = &mut *self.thing.borrow_at(self.site);
        let ask = D::line(contents).complete(ticket, core.now());
        Poll::Ready(D::take(contents, core, ask))
    }

    #[inline(never)]
    fn leave(&mut self) {
        let Stage::InLine { ticket, alarm } = mem::replace(&mut self.stage, Stage::Over) else {
            return;
        };
        drop(alarm);
        drop(leave::<D>(&self.thing, ticket, self.site));
    }
}

/// Undoes a wait. Its request is returned, to be dropped when the primitive is not borrowed.
#[inline]
pub(crate) fn leave<D: Desk>(thing: &Thing<D::Contents>, ticket: Ticket, site: Site) -> D::Ask {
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
    #[inline]
    fn drop(&mut self) {
        if matches!(self.stage, Stage::InLine { .. }) {
            self.leave();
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
