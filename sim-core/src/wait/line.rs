//! The waiting line that every blocking primitive is built on.
//!
//! Waiters stand by priority, then key, then arrival. Most block those behind them; a few let others pass.
//! A waiter that is served steps out of the order, with what it asked for set aside, and stays in
//! the line until it runs. If that is taken back, it steps in again at its old place.

mod figures;

use std::ops::{Index, IndexMut};

use super::non_blocking::NonBlocking;
pub(crate) use super::non_blocking::{Shape, Verdict};
use super::order::{Discipline, Order, RandomOrder, Rank};
pub(crate) use super::request::{Leaving, Priority, Request};
use super::visits::{Visit, Visits};
use crate::data::report::LineFigures;
use crate::kernel::{Opened, Sim, ThingRef, Ticket, wait};
use crate::trace::{Record, WaitId};
use crate::util::ranked::Ranked;

pub(crate) struct Waiter<R> {
    pub request: R,
    /// Its priority is its process's, and follows that.
    pub inherits: bool,
    wait: WaitId,
    since: f64,
    is_served: bool,
}

impl<R> Waiter<R> {
    pub fn wait(&self) -> WaitId {
        self.wait
    }

    pub fn is_served(&self) -> bool {
        self.is_served
    }
}

impl<R: Request> Waiter<R> {
    fn visit(&self, sim: &Sim, outcome: &'static str) -> Visit {
        let (process, resumed) =
            (Some(sim.name_of(wait::owner(sim, self.wait))), self.request.first_serial().is_some());
        Visit { process, arrival: self.since, outcome, resumed, ..Visit::default() }
    }
}

pub(crate) struct Line<R> {
    /// All waiters. Those who block others and have not been served are in its order.
    waiters: Ranked<Waiter<R>, Order>,
    non_blocking: NonBlocking,
    /// The number of waiters that have not been served.
    len: u32,
    /// Makes a serial of an arrival: all bits are set if the last to come is served first.
    flip: u64,
    random: Option<Box<RandomOrder>>,
    /// Some waiter has stood out of the order of joining, so the trace is told every place.
    is_reordered: bool,
    pub figures: LineFigures,
    /// Only a resource has them here.
    pub visits: Option<Box<Visits>>,
}

impl<R> Line<R> {
    pub fn new(now: f64) -> Line<R> {
        let (waiters, non_blocking, len, flip, random, is_reordered) = Default::default();
        Line {
            waiters,
            non_blocking,
            len,
            flip,
            random,
            is_reordered,
            figures: LineFigures::new(now),
            visits: None,
        }
    }

    /// For a line in which nobody waits.
    pub fn set_discipline(&mut self, discipline: Discipline) {
        self.flip = if discipline == Discipline::Lifo { u64::MAX } else { 0 };
        self.random = (discipline == Discipline::Random).then(Box::default);
        self.is_reordered |= discipline != Discipline::Fifo;
    }

    pub fn is_random(&self) -> bool {
        self.random.is_some()
    }

    /// The blocker, and the first of each group that lets others pass.
    pub fn leaders(&self) -> impl Iterator<Item = &R> {
        self.blocker()
            .into_iter()
            .chain(self.non_blocking.leaders())
            .map(|ticket| &self[ticket].request)
    }

    /// The number of waiters that have not been served.
    pub fn len(&self) -> usize {
        self.len as usize
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    pub fn rank(&self, ticket: Ticket) -> Rank {
        self.waiters.rank(ticket)
    }

    /// The first waiter that blocks those behind it.
    #[inline]
    pub fn blocker(&self) -> Option<Ticket> {
        self.waiters.first()
    }

    #[inline]
    pub fn is_open_at(&self, rank: Rank) -> bool {
        self.blocker().is_none_or(|blocker| rank < self.rank(blocker))
    }

    /// Whether any waiter of this shape is ahead of the blocker.
    pub fn is_open_to_any(&self, shape: &Shape) -> bool {
        self.non_blocking.group(shape).next().is_some_and(|(rank, _)| self.is_open_at(rank))
    }

    pub fn has_non_blocking(&self) -> bool {
        !self.non_blocking.is_empty()
    }

    /// The first waiter that lets others pass, is ahead of the blocker, and can be served.
    pub fn find_non_blocking(
        &mut self,
        mut judge: impl FnMut(&mut R) -> Verdict,
    ) -> Option<Ticket> {
        let blocker = self.blocker().map(|blocker| self.rank(blocker));
        self.non_blocking.find(blocker, |ticket| judge(&mut self.waiters[ticket].request))
    }

    /// Brings the figures up to date with its length.
    #[inline]
    pub fn count(&mut self, now: f64) {
        self.figures.set_length(self.len, now);
    }

    /// Every waiter, served or not, in the order that they would have at one priority.
    pub fn tickets(&self) -> Vec<Ticket> {
        let mut tickets = self.waiters.keys();
        tickets.sort_unstable_by_key(|&ticket| self.rank(ticket).1);
        tickets
    }
}

impl<R: Request> Line<R> {
    /// The place of a request that comes as number `arrival`.
    pub fn order_of(&self, request: &R, arrival: u64) -> Order {
        let serial = if R::REORDERS { arrival ^ self.flip } else { arrival };
        Order { key: request.key(), serial: request.first_serial().unwrap_or(serial) }
    }

    /// Whether nobody would block a newcomer of this priority.
    #[inline]
    pub fn is_open_to(&self, priority: i32, request: &R) -> bool {
        if self.is_by_arrival(request) {
            return self.blocker().is_none_or(|blocker| priority < self.rank(blocker).0);
        }
        std::hint::cold_path();
        self.is_open_at((priority, self.order_of(request, u64::MAX)))
    }

    /// Whether a request simply joins behind all of its priority.
    fn is_by_arrival(&self, request: &R) -> bool {
        !R::REORDERS
            || !(self.is_reordered || request.key() != 0 || request.first_serial().is_some())
    }

    /// Prepares for a waiter that does not simply join at the back, and gives its rank.
    #[cold]
    fn reorder(&mut self, core: ThingRef<'_>, rank: Rank) -> Rank {
        if !std::mem::replace(&mut self.is_reordered, true) && core.is_recorded() {
            self.tickets().into_iter().for_each(|ticket| self.record_place(core, ticket));
        }
        self.random.as_mut().map_or(rank, |random| random.draw(core, rank))
    }

    /// The ticket that the next waiter to join will get.
    pub fn next_ticket(&mut self) -> Ticket {
        self.waiters.next_key()
    }

    /// Adds a waiter, who is in the figures only from the next `count`.
    #[inline(always)]
    pub fn join(
        &mut self,
        core: ThingRef<'_>,
        wait: Opened,
        priority: Priority,
        request: R,
    ) -> Ticket {
        let (inherits, since) = (priority.is_inherited, core.now());
        let mut rank = (priority.value, Order { key: 0, serial: wait.arrival });
        if !self.is_by_arrival(&request) {
            rank = self.reorder(
                core.core().get(),
                (priority.value, self.order_of(&request, wait.arrival)),
            );
        }
        let shape = request.shape();
        let waiter = Waiter { request, inherits, wait: wait.id, since, is_served: false };
        let ticket = match shape {
            None => self.waiters.insert(rank, waiter),
            Some(shape) => {
                std::hint::cold_path();
                let ticket = self.waiters.insert_unordered(rank, waiter);
                self.non_blocking.insert(shape, rank, ticket);
                ticket
            }
        };
        self.len += 1;
        self.record(core, ticket);
        ticket
    }

    fn step_in(&mut self, ticket: Ticket) {
        match self[ticket].request.shape() {
            None => self.waiters.step_in(ticket),
            Some(shape) => self.non_blocking.insert(shape, self.rank(ticket), ticket),
        }
        self.len += 1;
    }

    #[inline(always)]
    fn step_out(&mut self, ticket: Ticket) {
        if !self.waiters.step_out(ticket) {
            self.step_out_non_blocking(ticket);
        }
        self.len -= 1;
    }

    #[cold]
    fn step_out_non_blocking(&mut self, ticket: Ticket) {
        if let Some(shape) = self[ticket].request.shape() {
            self.non_blocking.remove(shape, self.rank(ticket));
        }
    }

    /// Notes that what a waiter asked for is set aside, and wakes it.
    #[inline(always)]
    pub fn serve(&mut self, (sim, core): (&Sim, ThingRef<'_>), ticket: Ticket) {
        let waiter = &mut self[ticket];
        waiter.is_served = true;
        let wait = waiter.wait;
        self.step_out(ticket);
        if R::REORDERS
            && let Some(random) = &mut self.random
        {
            std::hint::cold_path();
            random.note_service(self.waiters.rank(ticket), self.len == 0);
        }
        self.count(sim.now());
        core.record(move |thing| Record::Aside { wait, thing, aside: true });
        wait::signal(sim, wait);
    }

    /// Puts a served waiter back in its place, to be counted by the next `count` or `serve`. Its
    /// signal is the caller's to take back.
    pub fn take_back(&mut self, core: ThingRef<'_>, ticket: Ticket) {
        self[ticket].is_served = false;
        self.step_in(ticket);
        core.record(|thing| Record::Aside { wait: self[ticket].wait, thing, aside: false });
    }

    /// Removes a served waiter that takes what was set aside.
    #[inline(always)]
    pub fn complete(&mut self, core: ThingRef<'_>, ticket: Ticket, now: f64) -> R {
        let waiter = self.waiters.remove_unordered(ticket);
        let is_first = waiter.request.first_serial().is_none();
        if is_first {
            self.figures.served(now - waiter.since);
        }
        if core.may_keep() {
            if is_first {
                self.figures.rank(now - waiter.since);
            }
            self.visits.iter_mut().for_each(|visits| visits.served = (waiter.since, !is_first));
        }
        waiter.request
    }

    /// Removes a waiter that gives up.
    pub fn leave(&mut self, core: ThingRef<'_>, ticket: Ticket, why: Leaving) -> R {
        if !self[ticket].is_served {
            self.step_out(ticket);
        }
        // Those who are dropped with the run have not given up.
        if let Some(sim) = core.sim().filter(|sim| !sim.is_over()) {
            if let Some(visits) =
                self.visits.as_mut().filter(|_| !matches!(why, Leaving::Uncounted))
            {
                visits.turn_away(core, |sim| self.waiters[ticket].visit(sim, "gave_up"));
            }
            match why {
                _ if self[ticket].request.first_serial().is_some() => {}
                Leaving::GivesUp => self.figures.gave_up(),
                Leaving::LostRace(site) => self.figures.lost_race(sim.step_number(), site),
                Leaving::Uncounted => {}
            }
            self.count(core.now());
        }
        self.waiters.remove_unordered(ticket).request
    }

    /// Moves a waiter to its place at another priority. It keeps its time of arrival.
    pub fn set_priority(&mut self, core: ThingRef<'_>, ticket: Ticket, priority: i32) {
        let is_waiting = !self[ticket].is_served;
        if is_waiting {
            self.step_out(ticket);
        }
        let rank = (priority, self.rank(ticket).1);
        self.waiters
            .set_rank(ticket, self.random.as_mut().map_or(rank, |random| random.draw(core, rank)));
        if is_waiting {
            self.step_in(ticket);
        }
        self.record(core, ticket);
    }

    /// Records a waiter's place.
    pub fn record(&self, core: ThingRef<'_>, ticket: Ticket) {
        core.record(move |thing| {
            let (waiter, priority) = (&self[ticket], self.rank(ticket).0);
            Record::Join { wait: waiter.wait, thing, amount: waiter.request.amount(), priority }
        });
        if R::REORDERS && core.is_recorded() && self.is_reordered {
            self.record_place(core.core().get(), ticket);
        }
    }

    #[cold]
    fn record_place(&self, core: ThingRef<'_>, ticket: Ticket) {
        let (wait, Order { key, serial }) = (self[ticket].wait, self.rank(ticket).1);
        core.record(|thing| Record::Place { wait, thing, key, serial });
    }
}

impl<R> Index<Ticket> for Line<R> {
    type Output = Waiter<R>;

    fn index(&self, ticket: Ticket) -> &Waiter<R> {
        &self.waiters[ticket]
    }
}

impl<R> IndexMut<Ticket> for Line<R> {
    fn index_mut(&mut self, ticket: Ticket) -> &mut Waiter<R> {
        &mut self.waiters[ticket]
    }
}
