//! One wait's turn in a line: be served at once, or join, have something set aside, and take it.
//!
//! The undoing of a wait that is dropped is here alone.

use std::mem::{self, ManuallyDrop};
use std::rc::Rc;
use std::task::{Context, Poll};

use super::desk::{Desk, Priority, serve, serve_newcomer};
use super::line::{Ticket, Waiter};
use super::polled_again;
use crate::kernel::{Site, Thing, misuse_at};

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
            sim.count_churn(self.site);
            return Poll::Ready(got);
        }
        if D::HAS_SHORTCUT {
            std::hint::cold_path();
        }
        // `try_join` tests this too, but a recorded run would pay for the call.
        let has_joined = self.thing.core.unobserved_sim().is_some() && self.try_join(cx);
        if has_joined { Poll::Pending } else { self.begin(cx) }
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
            sim.count_churn(site);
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
            sim.count_churn(self.site);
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
