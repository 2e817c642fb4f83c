//! The state of a resource: its units, who has them, and who waits.

use std::rc::Rc;

use super::bundle::Bundle;
use crate::kernel::{
    Actor, Contents, Lease, Link, ProcessKey, Purpose, Ranked, Site, Thing, ThingCore,
};
use crate::process::{Preempted, ProcessRef, notice};
use crate::report::{Figures, Level};
use crate::trace::Record;
use crate::wait::line::{Line, Ticket};
use crate::wait::turn::{self, Desk};

pub(crate) struct Pool {
    pub(super) capacity: usize,
    /// Units that are held or set aside.
    pub(super) in_use: usize,
    /// In the order of eviction: the least urgent, then the latest. An evicted share stands
    /// outside the order until its grant is dropped.
    pub(super) shares: Ranked<Share>,
    pub(super) line: Line<Request>,
    pub(super) usage: Level,
    /// The capacity, or the units in use while those are more, so that utilization stays within 1.
    pub(super) supply: Level,
}

pub(super) struct Share {
    pub units: usize,
    pub holder: Actor,
    since: f64,
    /// The waiter for whom it is set aside, until that takes it.
    waiter: Option<Ticket>,
}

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
        Request { units, preempts: None, share: None, bundle: None }
    }
}

impl Pool {
    pub(super) fn new(capacity: usize, now: f64) -> Pool {
        let (usage, supply) = (Level::new(0.0, now), Level::new(capacity as f64, now));
        Pool { capacity, in_use: 0, shares: Ranked::default(), line: Line::new(now), usage, supply }
    }

    #[inline]
    pub(super) fn available(&self) -> usize {
        self.capacity.saturating_sub(self.in_use)
    }

    #[inline]
    fn set_in_use(&mut self, core: &ThingCore, in_use: usize) {
        if self.in_use > self.capacity {
            self.supply.set(in_use.max(self.capacity) as f64, core.now());
        }
        self.in_use = in_use;
        self.usage.set(in_use as f64, core.now());
    }

    pub(super) fn set_capacity(&mut self, core: &ThingCore, capacity: usize) {
        self.capacity = capacity;
        self.supply.set(self.in_use.max(capacity) as f64, core.now());
        core.record(|thing| Record::Capacity { thing, capacity: capacity as f64 });
        turn::serve::<Pool>(self, core);
    }

    #[inline]
    fn allot(
        &mut self,
        core: &ThingCore,
        units: usize,
        priority: i32,
        waiter: Option<Ticket>,
    ) -> u32 {
        self.set_in_use(core, self.in_use + units);
        let (holder, serial) = match core.sim() {
            Some(sim) => (sim.running(), sim.next_arrival()),
            None => (Actor::NOBODY, self.shares.len() as u64),
        };
        self.shares.insert((!priority, !serial), Share { units, holder, since: core.now(), waiter })
    }

    /// Sets aside a waiter's units, which are available.
    #[inline]
    pub(super) fn allot_to(&mut self, core: &ThingCore, ticket: Ticket) {
        let share =
            self.allot(core, self.line[ticket].ask.units, self.line.rank(ticket).0, Some(ticket));
        self.line[ticket].ask.share = Some(share);
    }

    /// Makes the running process the holder of a share.
    #[inline]
    pub(super) fn claim(&mut self, core: &ThingCore, share: u32) {
        self.shares[share].holder = core.sim().map_or(Actor::NOBODY, |sim| sim.running());
        self.record(core, share);
    }

    pub(super) fn set_share_priority(&mut self, core: &ThingCore, share: u32, priority: i32) {
        self.shares.set_priority(share, !priority);
        self.record(core, share);
    }

    #[inline]
    fn record(&self, core: &ThingCore, grant: u32) {
        if core.sim().is_some_and(|sim| sim.is_tracing()) && self.is_held(grant) {
            let (share, priority) = (&self.shares[grant], !self.shares.rank(grant).0);
            let (process, units) = (share.holder.process_id(), share.units as u64);
            core.record(|thing| Record::Acquire { thing, grant, process, units, priority });
        }
    }

    pub(super) fn is_held(&self, share: u32) -> bool {
        self.shares.is_ordered(share) && self.shares[share].waiter.is_none()
    }

    #[inline]
    pub(super) fn release(&mut self, core: &ThingCore, grant: u32) {
        let held = self.shares.is_ordered(grant);
        let units = self.shares.remove(grant).units;
        if held {
            core.record(|thing| Record::Release { thing, grant, preempted: false });
            self.set_in_use(core, self.in_use - units);
            turn::serve::<Pool>(self, core);
        }
    }

    /// Frees enough units for a waiter by eviction, or evicts nobody.
    #[inline(never)]
    fn evict_for(&mut self, core: &ThingCore, ticket: Ticket, site: Site) -> bool {
        let Some(sim) = core.sim() else { return false };
        let Some(by) = Lease::of(sim, sim.owner_of(self.line[ticket].alarm)) else { return false };
        let (units, priority) = (self.line[ticket].ask.units, self.line.rank(ticket).0);
        let owner = |pool: &Pool, share: u32| match pool.shares[share].waiter {
            Some(waiter) => sim.owner_of(pool.line[waiter].alarm),
            None => pool.shares[share].holder.key,
        };
        let (mut victims, mut spared, mut staying) = (Vec::new(), Vec::new(), self.in_use);
        let fits = |staying: usize| units <= self.capacity.saturating_sub(staying);
        while !fits(staying)
            && let Some(share) =
                self.shares.first().filter(|&share| !self.shares.rank(share).0 > priority)
        {
            self.shares.step_out(share);
            if owner(self, share) == by.key() || self.shares[share].units == 0 {
                spared.push(share);
            } else {
                staying -= self.shares[share].units;
                victims.push(share);
            }
        }
        let enough = fits(staying);
        if !enough {
            spared.append(&mut victims);
        }
        spared.into_iter().for_each(|share| self.shares.step_in(share));
        self.set_in_use(core, if enough { staying } else { self.in_use });
        let mut told = std::collections::BTreeSet::new();
        for grant in victims {
            let Share { holder, since, waiter, .. } = self.shares[grant];
            if let Some(waiter) = waiter {
                self.shares.remove(grant);
                self.take_back(core, waiter);
                continue;
            }
            core.record(|thing| Record::Release { thing, grant, preempted: true });
            if told.insert(holder.key) {
                let cause = Preempted { by: ProcessRef(by.clone()), since };
                sim.send_interrupt(holder.key, notice(sim, cause, site));
            }
        }
        enough
    }

    fn take_back(&mut self, core: &ThingCore, ticket: Ticket) {
        let waiter = &mut self.line[ticket];
        waiter.ask.share = None;
        // A bundle has units elsewhere too. Its waiter, who is about to run, gives them back.
        if waiter.ask.bundle.is_none()
            && let Some(sim) = core.sim()
        {
            sim.silence(waiter.alarm);
            self.line.take_back(core, ticket);
        }
    }

    /// Changes the priority of a waiter, and of what is set aside for it.
    pub(super) fn reprioritise(&mut self, core: &ThingCore, ticket: Ticket, priority: i32) {
        if let Some(share) = self.line[ticket].ask.share {
            self.set_share_priority(core, share, priority);
        }
        turn::reprioritise::<Pool>(self, core, ticket, priority);
    }
}

impl Desk for Pool {
    type Contents = Pool;
    type Ask = Request;
    type Got = u32;
    const PURPOSE: Purpose = Purpose::Acquire;

    #[inline]
    fn line(pool: &mut Pool) -> &mut Line<Request> {
        &mut pool.line
    }

    #[inline]
    fn at_once(
        pool: &mut Pool,
        core: &ThingCore,
        request: Request,
        priority: i32,
    ) -> Result<u32, Request> {
        if request.units > pool.available() {
            return Err(request);
        }
        let share = pool.allot(core, request.units, priority, None);
        pool.record(core, share);
        Ok(share)
    }

    #[inline]
    fn set_aside(pool: &mut Pool, core: &ThingCore, ticket: Ticket) -> bool {
        let Request { units, preempts, ref bundle, .. } = pool.line[ticket].ask;
        let free = units <= pool.available();
        let served = match (bundle, preempts) {
            (Some(bundle), _) => free && bundle.set_aside_elsewhere(core),
            (None, Some(site)) => free || pool.evict_for(core, ticket, site),
            (None, None) => free,
        };
        if served {
            pool.allot_to(core, ticket);
        }
        served
    }

    #[inline]
    fn take(pool: &mut Pool, core: &ThingCore, request: Request) -> u32 {
        let share = request.share.expect("a served waiter has a share");
        (pool.shares[share].waiter, pool.shares[share].since) = (None, core.now());
        pool.claim(core, share);
        share
    }

    fn give_back(pool: &mut Pool, core: &ThingCore, request: &mut Request) {
        if let Some(share) = request.share.take() {
            let units = pool.shares.remove(share).units;
            pool.set_in_use(core, pool.in_use - units);
        }
    }

    fn amount(request: &Request) -> f64 {
        request.units as f64
    }

    fn has_stock(pool: &Pool) -> bool {
        pool.available() > 0
    }

    #[inline]
    fn is_forceful(request: &Request) -> bool {
        request.preempts.is_some()
    }
}

impl Contents for Pool {
    fn figures(&self, now: f64) -> Option<Figures> {
        Some(
            Figures::new()
                .level(&self.usage, now)
                .capacity(&self.supply, now)
                .line(&self.line.figures, now),
        )
    }

    fn reset(&mut self, now: f64) {
        self.usage.reset(now);
        self.supply.reset(now);
        self.line.figures.reset(now);
    }

    fn snapshot(&self, core: &ThingCore) {
        core.record(|thing| Record::Capacity { thing, capacity: self.capacity as f64 });
        self.line.snapshot(core, Pool::amount);
        for grant in self.grants() {
            core.record(|_| Record::Clock { time: self.shares[grant].since });
            self.record(core, grant);
        }
        if !self.shares.is_empty() {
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

    fn holders(&self) -> Vec<ProcessKey> {
        self.grants().into_iter().map(|grant| self.shares[grant].holder.key).collect()
    }

    fn companions(&self, core: &ThingCore, ticket: Ticket) -> Vec<Link> {
        self.line[ticket]
            .ask
            .bundle
            .as_ref()
            .map_or(Vec::new(), |bundle| bundle.links_elsewhere(core))
    }

    fn inherit_priority(thing: &Thing<Pool>, _: Purpose, ticket: Ticket, priority: i32) {
        let bundle = thing.change().line[ticket].ask.bundle.clone();
        let inherit = |thing: &Thing<Pool>, ticket| {
            let mut pool = thing.change();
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
}

impl Pool {
    /// The shares that are held, the oldest first.
    fn grants(&self) -> Vec<u32> {
        let mut grants: Vec<_> =
            self.shares.iter().map(|(grant, _)| grant).filter(|&g| self.is_held(g)).collect();
        grants.sort_by(|&a, &b| {
            let by_time = self.shares[a].since.total_cmp(&self.shares[b].since);
            by_time.then(self.shares.rank(b).1.cmp(&self.shares.rank(a).1))
        });
        grants
    }
}
