//! A wait in a line: it is served at once, or joins, has something set aside, and takes it.
//!
//! The undoing of a wait that is dropped is here alone.

use std::mem::{self, ManuallyDrop};
use std::rc::Rc;
use std::task::{Context, Poll, ready};

use super::line::{Leaving, Priority, Request};
use super::misuse::{changed_too_late, polled_again};
use super::service::{Service, serve, serve_newcomer};
use crate::data::raise::Site;
use crate::kernel::{
    Got, LineKind, LinePlace, Purpose, Sim, Thing, ThingRef, Ticket, checks, findings, wait,
};
use crate::trace::WaitId;

pub(crate) struct InLine<S: Service> {
    pub thing: Rc<Thing<S::State>>,
    /// `drop` empties it, by a call that folds away for a wait that is over.
    stage: ManuallyDrop<Stage<S::Request>>,
    pub site: Site,
}

enum Stage<R> {
    /// It has not been polled. Without a priority of its own, it gets that of its process.
    New {
        request: R,
        priority: Option<i32>,
    },
    Waiting {
        ticket: Ticket,
        wait: WaitId,
    },
    Over,
}

/// A request is never pinned.
impl<S: Service> Unpin for InLine<S> {}

impl<S: Service> InLine<S> {
    #[inline]
    pub fn new(thing: &Rc<Thing<S::State>>, request: S::Request, site: Site) -> InLine<S> {
        InLine {
            thing: thing.clone(),
            stage: ManuallyDrop::new(Stage::New { request, priority: None }),
            site,
        }
    }

    /// Takes up a wait that its primitive has put in the line.
    pub fn waiting(
        thing: &Rc<Thing<S::State>>,
        ticket: Ticket,
        wait: WaitId,
        site: Site,
    ) -> InLine<S> {
        InLine {
            thing: thing.clone(),
            stage: ManuallyDrop::new(Stage::Waiting { ticket, wait }),
            site,
        }
    }

    pub fn ticket(&self) -> Option<Ticket> {
        if let Stage::Waiting { ticket, .. } = *self.stage { Some(ticket) } else { None }
    }

    /// Ends a new wait if that needs no place in the line. It is pending while an interrupt comes first.
    pub fn poll_at_once(&mut self, cx: &Context<'_>) -> Poll<Option<S::Output>> {
        let Some(sim) = self.thing.core.sim_for_wait(cx, self.site) else { return Poll::Pending };
        self.thing.core.wake_watchers();
        Poll::Ready(at_once::<S>(
            &self.thing,
            (sim, self.thing.core.get()),
            &mut self.stage,
            self.site,
        ))
    }

    /// Drops a wait that is not to count as having given up.
    pub fn dismiss(mut self) {
        if let Stage::Waiting { ticket, wait } = mem::replace(&mut *self.stage, Stage::Over) {
            leave::<S>(&self.thing, ticket, wait, self.site, Leaving::Uncounted);
        }
    }

    /// The request and its own priority, which can be changed until it is first awaited.
    #[inline]
    pub fn request(&mut self) -> (&mut S::Request, &mut Option<i32>) {
        match &mut *self.stage {
            Stage::New { request, priority } => (request, priority),
            _ => changed_too_late(self.site),
        }
    }

    /// Each step of a wait is written once, and compiled twice: here for a thing that nothing
    /// observes, and in `poll_observed` with every check and record.
    #[inline(always)]
    pub fn poll(&mut self, cx: &Context<'_>) -> Poll<S::Output> {
        let InLine { thing, stage, site } = self;
        if let Stage::New { .. } = **stage {
            let Some(access) = thing.core.unobserved() else { return self.poll_observed(cx) };
            match at_once::<S>(thing, access, stage, site) {
                Some(output) => Poll::Ready(output),
                None if self.join(cx) => self.poll_observed(cx),
                None => Poll::Pending,
            }
        } else {
            let Some(access) = thing.core.unobserved() else { return self.poll_observed(cx) };
            take::<S>(thing, access, stage, cx, site)
        }
    }

    #[cold]
    #[inline(never)]
    fn poll_observed(&mut self, cx: &Context<'_>) -> Poll<S::Output> {
        let mut output = None;
        if let Stage::New { .. } = *self.stage {
            output = ready!(self.poll_at_once(cx));
            if output.is_none() && !self.join(cx) {
                return Poll::Pending;
            }
        }
        let InLine { thing, stage, site } = self;
        let Some(sim) = thing.core.sim() else { polled_again(site) };
        let output = match output {
            Some(output) => output,
            None => ready!(take::<S>(thing, (sim, thing.core.get()), stage, cx, site)),
        };
        findings::note_got(sim, S::items(&output).map(|(count, size)| Got { count, size }));
        Poll::Ready(output)
    }

    /// Takes a place in the line. Says whether that has got it served, as by preemption.
    #[inline(never)]
    fn join(&mut self, cx: &Context<'_>) -> bool {
        let (core, site) = (self.thing.core.get(), self.site);
        let (Stage::New { request, priority }, Some(sim)) = (&*self.stage, core.sim()) else {
            polled_again(site)
        };
        let state = &mut *self.thing.borrow_at(site);
        let (priority, may_serve) =
            (Priority::of(*priority, Some(sim)), S::may_serve_on_joining(state, request));
        let ticket = S::line(state).next_ticket();
        let place = LinePlace { thing: core.key(), line: S::LINE, ticket };
        let wait = wait::begin(sim, cx, Purpose::Line(place), None, site);
        if let Stage::New { request, .. } =
            mem::replace(&mut *self.stage, Stage::Waiting { ticket, wait: wait.id })
        {
            S::line(state).join(core, wait, priority, request);
        }
        if may_serve {
            serve::<S>(state, core);
        }
        S::follow_change(state, core);
        S::line(state).count(sim.now());
        let is_served = may_serve && S::line(state)[ticket].is_served();
        if is_served {
            checks::count_served(sim, site);
        }
        is_served
    }

    #[inline(never)]
    fn abandon(&mut self) {
        match mem::replace(&mut *self.stage, Stage::Over) {
            Stage::Waiting { ticket, wait } => {
                let has_lost_race = S::LINE == LineKind::Acquire
                    && self
                        .thing
                        .core
                        .sim()
                        .is_some_and(|sim| findings::has_just_lost_race(sim, wait));
                let why =
                    if has_lost_race { Leaving::LostRace(self.site) } else { Leaving::GivesUp };
                leave::<S>(&self.thing, ticket, wait, self.site, why);
            }
            Stage::New { request, .. } => S::abandon(&self.thing, &request, self.site),
            Stage::Over => {}
        }
    }
}

/// Ends a new wait that needs no place in the line.
#[inline(always)]
fn at_once<S: Service>(
    thing: &Thing<S::State>,
    (sim, core): (&Sim, ThingRef<'_>),
    stage: &mut Stage<S::Request>,
    site: Site,
) -> Option<S::Output> {
    let Stage::New { request, priority } = stage else { polled_again(site) };
    let is_plain = request.is_plain();
    let priority = || Priority::of(*priority, Some(sim));
    let output = serve_newcomer::<S>(&mut thing.borrow_at(site), core, request, priority, site)?;
    checks::count_served(sim, site);
    if is_plain {
        mem::forget(mem::replace(stage, Stage::Over))
    } else {
        *stage = Stage::Over
    }
    Some(output)
}

/// Ends a wait in the line if something has been set aside for it.
#[inline(always)]
fn take<S: Service>(
    thing: &Thing<S::State>,
    (sim, core): (&Sim, ThingRef<'_>),
    stage: &mut Stage<S::Request>,
    cx: &Context<'_>,
    site: Site,
) -> Poll<S::Output> {
    let Stage::Waiting { ticket, wait } = *stage else { polled_again(site) };
    let state = &mut *thing.borrow_at(site);
    if !wait::may_complete(sim, wait, S::line(state)[ticket].is_served(), cx) {
        return Poll::Pending;
    }
    mem::forget(mem::replace(stage, Stage::Over));
    wait::close(sim, wait, true);
    if core.is_recorded() {
        sim.act_at(Some(site));
    }
    core.wake_watchers();
    let request = S::line(state).complete(core, ticket, sim.now());
    Poll::Ready(S::take(state, core, request))
}

/// Undoes a wait.
fn leave<S: Service>(
    thing: &Thing<S::State>,
    ticket: Ticket,
    wait: WaitId,
    site: Site,
    why: Leaving,
) {
    let core = thing.core.get();
    core.sim().inspect(|sim| wait::close(sim, wait, false));
    let mut state = thing.undo_at(site);
    let line = S::line(&mut state);
    let (was_served, was_blocking) = (line[ticket].is_served(), line.blocker() == Some(ticket));
    let mut request = line.leave(core, ticket, why);
    if was_served {
        S::give_back(&mut state, core, &mut request);
    }
    if was_served || was_blocking {
        serve::<S>(&mut state, core);
    }
    S::follow_change(&mut state, core);
    // The request may own handles, so it is dropped when the primitive is no longer borrowed.
    drop(state);
    S::abandon(thing, &request, site);
}

impl<S: Service> Drop for InLine<S> {
    #[inline(always)]
    fn drop(&mut self) {
        if !matches!(*self.stage, Stage::Over) {
            std::hint::cold_path();
            self.abandon();
        }
    }
}

/// Declares a public wait around an [`InLine`], with what all of them have.
macro_rules! wait_in_line {
    ($(#[$doc:meta])* $name:ident $(<$generic:ident $(: $bound:path)?>)? ($service:ty) -> $output:ty = |$wait:pat_param, $got:pat_param| $finish:expr) => {
        $(#[$doc])*
        #[must_use = "a wait does nothing until it is awaited"]
        pub struct $name $(<$generic $(: $bound)?>)? (pub(super) $crate::wait::in_line::InLine<$service>);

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
                let wait = &mut self.get_mut().0;
                let $got = std::task::ready!(wait.poll(cx));
                let $wait = wait;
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
