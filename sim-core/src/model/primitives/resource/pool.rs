//! The state of a resource: its units, who has them, and who waits.

mod serving;

use std::rc::Rc;

use super::bundle::{Bundle, Bundles};
use crate::data::report::{Figures, Level};
use crate::kernel::{Actor, Contents, Link, ProcessKey, Purpose, Sim, Site, Thing, ThingCore};
use crate::trace::Record;
use crate::util::ranked::Ranked;
use crate::util::sort;
use crate::wait::desk::{self, Desk, Priority};
use crate::wait::line::{Line, Ticket};

pub(crate) struct Pool {
    pub(super) capacity: usize,
    /// Units that are held or set aside.
    pub(super) in_use: usize,
    /// Ranked in the order of eviction: the least urgent, then the latest.
    pub(super) shares: Ranked<Share>,
    /// Whether the shares stand in that order, which they do from the first preemption on.
    pub(super) contested: bool,
    pub(super) line: Line<Request>,
    pub(super) bundles: Bundles,
    pub(super) usage: Level,
    /// The capacity, or the units in use while those are more, so that utilization stays within 1.
    pub(super) supply: Level,
}

pub(super) struct Share {
    pub units: usize,
    pub holder: Actor,
    pub since: f64,
    pub tenure: Tenure,
    /// Its priority is its holder's, and follows that.
    pub inherits: bool,
}

impl Share {
    /// One that has no holder yet.
    #[inline(always)]
    fn new(units: usize, tenure: Tenure, inherits: bool) -> Share {
        Share { units, holder: Actor::NOBODY, since: 0.0, tenure, inherits }
    }

    #[inline(always)]
    fn hand_to(&mut self, sim: &Sim) {
        (self.tenure, self.holder, self.since) = (Tenure::Held, sim.running(), sim.now());
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Tenure {
    SetAside(Ticket),
    Held,
    /// Its units are gone, but its grant has yet to be dropped.
    Evicted,
}

#[derive(Default)]
pub(crate) struct Request {
    pub(super) units: usize,
    /// Where it was made, if it preempts.
    pub(super) preempts: Option<Site>,
    /// What is set aside for it.
    pub(super) share: Option<u32>,
    pub(super) bundle: Option<Rc<Bundle>>,
}

impl Request {
    #[inline]
    pub(super) fn new(units: usize) -> Request {
        Request { units, ..Request::default() }
    }
}

impl Pool {
    pub(super) fn new(capacity: usize, now: f64) -> Pool {
        Pool {
            capacity,
            in_use: 0,
            shares: Ranked::default(),
            contested: false,
            line: Line::new(now),
            bundles: Bundles::default(),
            usage: Level::new(0.0, now),
            supply: Level::new(capacity as f64, now),
        }
    }

    #[inline]
    pub(super) fn available(&self) -> usize {
        self.capacity.saturating_sub(self.in_use)
    }

    #[inline(always)]
    pub(super) fn set_in_use(&mut self, core: &ThingCore, in_use: usize) {
        if std::mem::replace(&mut self.in_use, in_use) > self.capacity {
            self.update_supply(core);
        }
        self.usage.set_count(in_use, core.now());
    }

    #[cold]
    fn update_supply(&mut self, core: &ThingCore) {
        self.supply.set(self.in_use.max(self.capacity) as f64, core.now());
    }

    pub(super) fn set_capacity(&mut self, core: &ThingCore, capacity: usize) {
        self.capacity = capacity;
        self.update_supply(core);
        core.record(|thing| Record::Capacity { thing, capacity: capacity as f64 });
        desk::serve::<Pool>(self, core);
    }

    #[inline(always)]
    fn allot(&mut self, core: &ThingCore, units: usize, priority: Priority, tenure: Tenure) -> u32 {
        self.set_in_use(core, self.in_use + units);
        let serial = core.sim().map_or(self.in_use as u64, |sim| sim.next_arrival());
        let share = Share::new(units, tenure, priority.inherited);
        let share = self.shares.insert_outside((!priority.value, !serial), || share);
        if self.contested {
            self.shares.step_in(share);
        }
        share
    }

    /// Sets aside a waiter's units, which are available.
    #[inline(always)]
    pub(super) fn allot_to(&mut self, core: &ThingCore, ticket: Ticket) {
        let waiter = &self.line[ticket];
        let priority = Priority { value: self.line.rank(ticket).0, inherited: waiter.inherits };
        let share = self.allot(core, waiter.ask.units, priority, Tenure::SetAside(ticket));
        self.line[ticket].ask.share = Some(share);
    }

    /// Makes the running process the holder of a share that has had none.
    #[inline(always)]
    fn hand_over(&mut self, core: &ThingCore, grant: u32) -> u32 {
        let share = &mut self.shares[grant];
        share.tenure = Tenure::Held;
        if let Some(sim) = core.sim() {
            share.hand_to(sim);
            sim.index_holding(share.holder.key, core.link(grant), true);
            if sim.is_tracing() {
                self.record(core, grant);
            }
        }
        grant
    }

    /// Makes the running process the holder of a share, in place of another.
    pub(super) fn adopt(&mut self, core: &ThingCore, grant: u32) {
        let Some(sim) = core.sim() else { return };
        let share = &mut self.shares[grant];
        sim.index_holding(share.holder.key, core.link(grant), false);
        share.holder = sim.running();
        sim.index_holding(share.holder.key, core.link(grant), true);
        let priority = if share.inherits { share.holder.priority } else { self.priority(grant) };
        self.set_share_priority(core, grant, priority);
    }

    pub(super) fn priority(&self, share: u32) -> i32 {
        !self.shares.rank(share).0
    }

    /// A share that has become less urgent may now be evicted for a waiter.
    pub(super) fn set_share_priority(&mut self, core: &ThingCore, share: u32, priority: i32) {
        self.shares.set_priority(share, !priority);
        self.record(core, share);
        desk::serve::<Pool>(self, core);
    }

    #[cold]
    fn record(&self, core: &ThingCore, grant: u32) {
        let (share, priority) = (&self.shares[grant], self.priority(grant));
        if share.tenure == Tenure::Held {
            let (process, units) = (share.holder.process_id(), share.units as u64);
            core.record(|thing| Record::Acquire { thing, grant, process, units, priority });
        }
    }

    /// A shortcut to `release` when nothing observes the resource: the first waiter wants just
    /// these units, and takes over their share. With `false` it has changed nothing.
    #[inline(always)]
    pub(super) fn pass_on(&mut self, sim: &Sim, core: &ThingCore, grant: u32) -> bool {
        if self.contested || self.in_use != self.capacity {
            return false;
        }
        let Some((ticket, priority, waiter)) = self.line.head() else { return false };
        let (units, alarm, now) = (waiter.ask.units, waiter.alarm, sim.now());
        let (share, rank) = self.shares.outside_mut(grant);
        if share.units != units {
            return false;
        }
        waiter.ask.share = Some(grant);
        (share.tenure, share.inherits) = (Tenure::SetAside(ticket), waiter.inherits);
        share.holder = Actor::NOBODY;
        *rank = (!priority, !sim.next_arrival());
        let next = self.line.serve_head(now);
        let may_go_on = next.is_some_and(|next| next.units == 0 || next.preempts.is_some());
        self.usage.stay(now);
        sim.signal(alarm);
        if may_go_on {
            std::hint::cold_path();
            desk::serve::<Pool>(self, core);
        }
        true
    }

    #[inline(always)]
    pub(super) fn release(&mut self, core: &ThingCore, grant: u32) {
        let share = self.shares.remove(grant);
        if let Some(sim) = core.sim() {
            sim.index_holding(share.holder.key, core.link(grant), false);
        }
        if share.tenure == Tenure::Held {
            core.record(move |thing| Record::Release { thing, grant, preempted: false });
            self.set_in_use(core, self.in_use - share.units);
            desk::serve::<Pool>(self, core);
        }
    }

    /// Changes the priority of a waiter, and of what is set aside for it.
    pub(super) fn reprioritise(&mut self, core: &ThingCore, ticket: Ticket, priority: i32) {
        if let Some(share) = self.line[ticket].ask.share {
            self.shares[share].inherits = self.line[ticket].inherits;
            self.shares.set_priority(share, !priority);
        }
        desk::reprioritise::<Pool>(self, core, ticket, priority);
    }

    /// The shares that are held, the oldest first.
    fn grants(&self) -> Vec<u32> {
        let held = self.shares.iter().filter(|(_, share)| share.tenure == Tenure::Held);
        let mut grants: Vec<_> = held.map(|(grant, _)| grant).collect();
        sort::by_number(&mut grants, |&grant| !self.shares.rank(grant).1);
        sort::by_number(&mut grants, |&grant| sort::float_key(self.shares[grant].since));
        grants
    }
}

impl Contents for Pool {
    fn figures(&self, now: f64) -> Option<Figures> {
        let levels = Figures::new().level(&self.usage, now).capacity(&self.supply, now);
        Some(levels.line(&self.line.figures, now))
    }

    fn reset(&mut self, now: f64) {
        self.usage.reset(now);
        self.supply.reset(now);
        self.line.figures.reset(now);
    }

    fn snapshot(&self, core: &ThingCore) {
        core.record(|thing| Record::Capacity { thing, capacity: self.capacity as f64 });
        self.line.snapshot(core, Pool::amount, |request| request.share.is_some());
        let grants = self.grants();
        for &grant in &grants {
            core.record(|_| Record::Clock { time: self.shares[grant].since });
            self.record(core, grant);
        }
        if !grants.is_empty() {
            core.record(|_| Record::Clock { time: core.now() });
        }
    }

    fn explain(&self, name: &str, _: Purpose, ticket: Ticket) -> String {
        let state = format!("{name} ({} of {} in use)", self.in_use, self.capacity);
        match self.line[ticket].ask.units {
            1 => state,
            units => format!("{units} units of {state}"),
        }
    }

    fn holdings(&self) -> Vec<(ProcessKey, u32)> {
        self.grants().into_iter().map(|grant| (self.shares[grant].holder.key, grant)).collect()
    }

    fn companions(&self, core: &ThingCore, ticket: Ticket) -> Vec<Link> {
        let bundle = self.line[ticket].ask.bundle.as_ref();
        bundle.map_or(Vec::new(), |bundle| bundle.links_elsewhere(core))
    }

    fn inherit_priority(thing: &Thing<Pool>, _: Purpose, ticket: Ticket, priority: i32) {
        let bundle = thing.follow().line[ticket].ask.bundle.clone();
        let inherit = |thing: &Thing<Pool>, ticket| {
            let mut pool = thing.follow();
            if pool.line[ticket].inherits {
                pool.reprioritise(&thing.core, ticket, priority);
            }
        };
        match bundle {
            Some(bundle) => {
                bundle.parts().iter().for_each(|part| inherit(&part.thing, part.ticket.get()))
            }
            None => inherit(thing, ticket),
        }
    }

    fn inherit_for_holding(thing: &Thing<Pool>, grant: u32, priority: i32) {
        let mut pool = thing.follow();
        if pool.shares[grant].inherits {
            pool.set_share_priority(&thing.core, grant, priority);
        }
    }
}
