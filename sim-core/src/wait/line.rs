//! The waiting line that every blocking primitive is built on.
//!
//! Waiters stand by priority, then arrival. Most hold up those behind them; a few let others pass.
//! A waiter that is served steps out of the order, with what it asked for set aside, and stays in
//! the line until it runs. If that is taken back, it steps in again at its old place.

use crate::data::report::LineFigures;
use crate::kernel::ThingCore;
use crate::trace::Record;
use crate::util::ranked::{Rank, Ranked};
use crate::util::sort;

/// Finds a waiter in its line.
pub(crate) type Ticket = u32;

/// Set in the ticket of a waiter that lets others pass.
const LENIENT: Ticket = 1 << 31;

pub(crate) struct Waiter<A> {
    pub ask: A,
    pub alarm: u32,
    /// Its priority is its process's, and follows that.
    pub inherits: bool,
    pub since: f64,
}

pub(crate) struct Line<A> {
    /// Those who hold up the rest, then those who let others pass.
    orders: [Ranked<Waiter<A>>; 2],
    pub figures: LineFigures,
}

#[inline]
fn split(ticket: Ticket) -> (usize, u32) {
    (usize::from(ticket & LENIENT != 0), ticket & !LENIENT)
}

impl<A> Line<A> {
    pub fn new(now: f64) -> Line<A> {
        Line { orders: [Ranked::default(), Ranked::default()], figures: LineFigures::new(now) }
    }

    /// The number of waiters that have not been served.
    #[inline]
    pub fn len(&self) -> usize {
        self.orders[0].len() + self.orders[1].len()
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.orders[0].len() | self.orders[1].len() == 0
    }

    #[inline]
    pub fn rank(&self, ticket: Ticket) -> Rank {
        let (order, index) = split(ticket);
        self.orders[order].rank(index)
    }

    #[inline]
    pub fn is_served(&self, ticket: Ticket) -> bool {
        let (order, index) = split(ticket);
        !self.orders[order].is_ordered(index)
    }

    /// The first waiter that holds up those behind it.
    #[inline]
    pub fn blocker(&self) -> Option<Ticket> {
        self.orders[0].first()
    }

    /// Whether a newcomer of this priority would be held up by nobody.
    #[inline(always)]
    pub fn is_open_to(&self, priority: i32) -> bool {
        self.orders[0].is_empty() || self.is_open_at((priority, u64::MAX))
    }

    #[inline]
    pub fn is_open_at(&self, rank: Rank) -> bool {
        self.blocker().is_none_or(|blocker| rank < self.rank(blocker))
    }

    #[inline]
    pub fn has_lenient(&self) -> bool {
        !self.orders[1].is_empty()
    }

    /// The ticket that the next waiter to join will get.
    #[inline]
    pub fn next_ticket(&self, lenient: bool) -> Ticket {
        self.orders[usize::from(lenient)].next_index() | if lenient { LENIENT } else { 0 }
    }

    /// `next_ticket` for one who holds up the rest, unless the line would have to grow.
    #[inline(always)]
    pub fn vacant_ticket(&self) -> Option<Ticket> {
        self.orders[0].vacant_index()
    }

    /// `join` with that ticket.
    #[inline(always)]
    pub fn join_vacant(&mut self, rank: Rank, waiter: Waiter<A>) {
        self.orders[0].insert_vacant(rank, waiter);
    }

    /// `is_served`, and false for one who lets others pass.
    #[inline(always)]
    pub fn is_strict_and_served(&self, ticket: Ticket) -> bool {
        self.orders[0].is_outside(ticket)
    }

    /// The first waiter and its priority, if all hold up the rest and stand in a simple list.
    #[inline(always)]
    pub fn head(&mut self) -> Option<(Ticket, i32, &mut Waiter<A>)> {
        if self.has_lenient() { None } else { self.orders[0].head() }
    }

    /// A shortcut to `serve` for that waiter, when nothing observes the primitive. The caller must
    /// signal it. Returns what the next one asks for.
    #[inline(always)]
    pub fn serve_head(&mut self, now: f64) -> Option<&A> {
        self.figures.length.step_down(now);
        self.orders[0].step_out_head().map(|next| &next.ask)
    }

    /// The first waiter that lets others pass, for a walk with `next_lenient`.
    #[inline]
    pub fn first_lenient(&mut self) -> Option<Ticket> {
        if self.orders[1].is_empty() { None } else { Some(self.orders[1].start_walk()? | LENIENT) }
    }

    pub fn next_lenient(&self, ticket: Ticket) -> Option<Ticket> {
        Some(self.orders[1].after(split(ticket).1)? | LENIENT)
    }

    /// Adds a waiter, who counts in the figures only from the next `count`.
    #[inline(always)]
    pub fn join(
        &mut self,
        rank: Rank,
        lenient: bool,
        waiter: impl FnOnce() -> Waiter<A>,
    ) -> Ticket {
        let index = self.orders[usize::from(lenient)].insert_with(rank, waiter);
        if lenient { index | LENIENT } else { index }
    }

    #[inline(always)]
    pub fn count(&mut self, now: f64) {
        self.figures.set_length(self.len(), now);
    }

    /// Notes that what a waiter asked for is set aside, and wakes it.
    #[inline(always)]
    pub fn serve(&mut self, core: &ThingCore, ticket: Ticket) {
        let (order, index) = split(ticket);
        self.orders[order].step_out(index);
        self.count(core.now());
        let wait = self[ticket].alarm;
        core.record(move |thing| Record::Aside { wait, thing, aside: true });
        if let Some(sim) = core.sim() {
            sim.signal(wait);
        }
    }

    /// Puts a served waiter back in its place, to be counted by the next `count` or `serve`. Its
    /// alarm is the caller's to silence.
    pub fn take_back(&mut self, core: &ThingCore, ticket: Ticket) {
        let (order, index) = split(ticket);
        self.orders[order].step_in(index);
        let wait = self[ticket].alarm;
        core.record(|thing| Record::Aside { wait, thing, aside: false });
    }

    /// Removes a served waiter that takes what was set aside.
    #[inline(always)]
    pub fn complete(&mut self, ticket: Ticket, now: f64) -> A {
        let (order, index) = split(ticket);
        self.complete_in(order, index, now)
    }

    /// The same for one who held up the rest.
    #[inline(always)]
    pub fn complete_strict(&mut self, ticket: Ticket, now: f64) -> A {
        self.complete_in(0, ticket, now)
    }

    #[inline(always)]
    fn complete_in(&mut self, order: usize, index: u32, now: f64) -> A {
        let waiter = self.orders[order].remove_outside(index);
        self.figures.served(now - waiter.since);
        waiter.ask
    }

    /// Removes a waiter that gives up.
    #[inline(always)]
    pub fn leave(&mut self, core: &ThingCore, ticket: Ticket) -> A {
        let (order, index) = split(ticket);
        let waiter = self.orders[order].remove(index);
        // Those who are dropped with the run have not given up.
        if core.sim().is_some_and(|sim| !sim.is_over()) {
            self.figures.gave_up();
            self.count(core.now());
        }
        waiter.ask
    }

    pub fn set_priority(&mut self, ticket: Ticket, priority: i32) {
        let (order, index) = split(ticket);
        self.orders[order].set_priority(index, priority);
    }

    /// Records a waiter's place.
    #[inline(always)]
    pub fn record(&self, core: &ThingCore, ticket: Ticket, amount: impl FnOnce(&A) -> f64) {
        core.record(move |thing| {
            let (waiter, priority) = (&self[ticket], self.rank(ticket).0);
            Record::Join { wait: waiter.alarm, thing, amount: amount(&waiter.ask), priority }
        });
    }

    /// Every waiter, served or not, in order of arrival.
    pub fn tickets(&self) -> Vec<Ticket> {
        let strict = self.orders[0].iter().map(|(index, _)| index);
        let mut tickets: Vec<_> =
            strict.chain(self.orders[1].iter().map(|(index, _)| index | LENIENT)).collect();
        sort::by_number(&mut tickets, |&ticket| self.rank(ticket).1);
        tickets
    }

    /// `is_intact` says whether a served waiter still has what was set aside.
    pub fn snapshot(
        &self,
        core: &ThingCore,
        amount: impl Fn(&A) -> f64,
        is_intact: impl Fn(&A) -> bool,
    ) {
        for ticket in self.tickets() {
            self.record(core, ticket, &amount);
            if self.is_served(ticket) && is_intact(&self[ticket].ask) {
                core.record(|thing| Record::Aside { wait: self[ticket].alarm, thing, aside: true });
            }
        }
    }
}

impl<A> std::ops::Index<Ticket> for Line<A> {
    type Output = Waiter<A>;

    #[inline]
    fn index(&self, ticket: Ticket) -> &Waiter<A> {
        let (order, index) = split(ticket);
        &self.orders[order][index]
    }
}

impl<A> std::ops::IndexMut<Ticket> for Line<A> {
    #[inline]
    fn index_mut(&mut self, ticket: Ticket) -> &mut Waiter<A> {
        let (order, index) = split(ticket);
        &mut self.orders[order][index]
    }
}
