//! The state of a resource, and how it serves its line.

use std::rc::Rc;

use super::allocations::{Allocation, Allocations, Origin, Standing};
use super::bundle::{Bundle, Part};
use super::staffing::Staffing;
use crate::data::raise::Site;
use crate::data::report::{Figures, Level};
use crate::kernel::{
    LineKind, LinePlace, Outlook, ProcessKey, Sim, Starved, Thing, ThingCore, ThingRef, ThingState,
    Ticket, findings, priority,
};
use crate::trace::{Record, WaitId};
use crate::wait::line::{Line, Priority, Request, Shape, Verdict};
use crate::wait::service::{self, Service};
use crate::wait::starvation::starved_of_units;
use crate::wait::visits::Visit;

pub(crate) struct ResourceState {
    /// What is withdrawn is not part of it.
    pub capacity: usize,
    /// Requests are served while no more units than this are in use. Without `staffing`, it is the capacity.
    pub limit: usize,
    /// Units that are held or set aside.
    pub in_use: usize,
    pub allocations: Allocations,
    pub line: Line<Claim>,
    pub usage: Level,
    /// The capacity and the overtime, so that utilization stays within 1.
    pub supply: Level,
    pub overtime: Level,
    pub preempted: u64,
    /// Present once it has a roster or has had a withdrawal.
    pub(super) staffing: Option<Box<Staffing>>,
}

/// A request for units.
pub(crate) struct Claim {
    pub units: usize,
    /// Where it was made, if it preempts.
    pub preempts: Option<Site>,
    /// What is set aside for it.
    pub allocation: Option<u32>,
    /// Boxed, since every byte of a request is copied as it joins the line and as it leaves.
    pub extras: Option<Box<Extras>>,
}

/// What few requests have.
#[derive(Default)]
pub(crate) struct Extras {
    pub bundle: Option<Rc<Bundle>>,
    pub key: i64,
    /// That of its first place, if it is coming back.
    pub first_serial: Option<u64>,
}

impl Claim {
    pub fn new(units: usize) -> Claim {
        Claim { units, preempts: None, allocation: None, extras: None }
    }

    pub fn with(self, extras: Extras) -> Claim {
        Claim { extras: Some(Box::new(extras)), ..self }
    }

    pub fn bundle(&self) -> Option<&Rc<Bundle>> {
        self.extras.as_ref()?.bundle.as_ref()
    }
}

impl Request for Claim {
    const REORDERS: bool = true;

    fn key(&self) -> i64 {
        self.extras.as_ref().map_or(0, |extras| extras.key)
    }

    fn first_serial(&self) -> Option<u64> {
        self.extras.as_ref()?.first_serial
    }

    fn amount(&self) -> f64 {
        self.units as f64
    }

    #[inline]
    fn shape(&self) -> Option<Shape> {
        self.bundle().map(|bundle| bundle.shape.clone())
    }
}

impl ResourceState {
    pub fn new(capacity: usize, now: f64) -> ResourceState {
        ResourceState {
            capacity,
            limit: capacity,
            in_use: 0,
            allocations: Allocations::default(),
            line: Line::new(now),
            usage: Level::new(0.0, now),
            supply: Level::new(capacity as f64, now),
            overtime: Level::new(0.0, now),
            preempted: 0,
            staffing: None,
        }
    }

    pub fn available(&self) -> usize {
        self.limit.saturating_sub(self.in_use)
    }

    #[inline(always)]
    pub(super) fn set_in_use(&mut self, core: ThingRef<'_>, in_use: usize) {
        if std::mem::replace(&mut self.in_use, in_use) > self.capacity {
            self.update_supply(core.now());
        }
        self.usage.set_count(in_use, core.now());
    }

    #[cold]
    pub(super) fn update_supply(&mut self, now: f64) {
        let off_shift = self.off_shift();
        let overtime = off_shift + (self.in_use - off_shift).saturating_sub(self.capacity);
        self.supply.set(self.capacity.saturating_add(overtime) as f64, now);
        self.overtime.set(overtime as f64, now);
    }

    pub fn set_capacity(&mut self, core: ThingRef<'_>, capacity: usize) {
        if let Some(staffing) = &mut self.staffing {
            staffing.scheduled = capacity;
            return self.restaff(core);
        }
        (self.capacity, self.limit) = (capacity, capacity);
        self.update_supply(core.now());
        core.record(|thing| Record::Capacity { thing, capacity: capacity as f64 });
        service::serve::<Self>(self, core);
    }

    #[inline(always)]
    fn allocate(
        &mut self,
        core: ThingRef<'_>,
        units: usize,
        priority: Priority,
        origin: Origin,
        standing: Standing,
    ) -> u32 {
        self.set_in_use(core, self.in_use + units);
        self.allocations.add(units, priority, origin, standing)
    }

    /// The priority and the origin of what a waiter is to get.
    #[inline(always)]
    fn terms_of(&self, ticket: Ticket) -> (Priority, Origin) {
        let (waiter, (value, order)) = (&self.line[ticket], self.line.rank(ticket));
        let preempts = waiter.request.preempts.is_some();
        (Priority { value, is_inherited: waiter.inherits }, Origin { order, preempts })
    }

    /// Sets aside a waiter's units, which are available.
    #[inline(always)]
    pub(super) fn allocate_to(&mut self, core: ThingRef<'_>, ticket: Ticket) {
        let ((priority, origin), units) = (self.terms_of(ticket), self.line[ticket].request.units);
        let allocation = self.allocate(core, units, priority, origin, Standing::SetAside(ticket));
        self.line[ticket].request.allocation = Some(allocation);
    }

    /// Takes units out of use that were those of allocation `number`. The line is the caller's to serve.
    #[inline(always)]
    fn free(&mut self, core: ThingRef<'_>, units: usize, number: u64) {
        if self.staffing.is_some() {
            std::hint::cold_path();
            return self.free_staffed(core.core(), units, number);
        }
        self.set_in_use(core, self.in_use - units);
    }

    /// Makes the running process the holder of units that have had none.
    #[inline(always)]
    fn hand_over(&mut self, core: ThingRef<'_>, grant: u32) -> u32 {
        let allocation = &mut self.allocations[grant];
        allocation.standing = Standing::Held;
        if let Some(sim) = core.sim() {
            (allocation.holder, allocation.since) = (sim.running(), sim.now());
            findings::note_grant(sim);
            priority::index_holding(sim, allocation.holder.key, core.core(), grant, true);
            if core.is_recorded() {
                self.record(core.core().get(), grant);
            }
        }
        if core.may_keep() && self.line.visits.is_some() {
            self.begin_visit(core.core(), grant);
        }
        grant
    }

    #[cold]
    fn begin_visit(&mut self, core: &ThingCore, grant: u32) {
        if let Some(visits) = &mut self.line.visits {
            let (arrival, resumed) = visits.served;
            visits.open(core.get(), grant.into(), |now| Visit {
                arrival,
                resumed,
                start: Some(now),
                outcome: "in_service",
                ..Visit::default()
            });
        }
    }

    #[inline]
    pub(super) fn end_visit(&mut self, core: &ThingCore, grant: u32, outcome: &'static str) {
        if let Some(visits) = &mut self.line.visits {
            std::hint::cold_path();
            visits.close(core.get(), grant.into(), outcome);
        }
    }

    fn grant_now(&mut self, core: ThingRef<'_>, claim: &Claim, priority: Priority) -> u32 {
        let order = self.line.order_of(claim, core.sim().map_or(0, Sim::next_arrival));
        let origin = Origin { order, preempts: claim.preempts.is_some() };
        let grant = self.allocate(core, claim.units, priority, origin, Standing::Held);
        if let Some(visits) = self.line.visits.as_mut().filter(|_| core.may_keep()) {
            visits.served = (core.now(), claim.first_serial().is_some());
        }
        self.hand_over(core, grant)
    }

    /// Makes the running process the holder of a grant, in place of another.
    pub fn adopt(&mut self, core: ThingRef<'_>, grant: u32) {
        let Some(sim) = core.sim() else { return };
        let allocation = &mut self.allocations[grant];
        priority::index_holding(sim, allocation.holder.key, core.core(), grant, false);
        allocation.holder = sim.running();
        priority::index_holding(sim, allocation.holder.key, core.core(), grant, true);
        let priority = if allocation.inherits {
            sim.running().priority
        } else {
            self.allocations.priority(grant)
        };
        self.set_allocation_priority(core, grant, priority);
    }

    /// A grant that has become less urgent may now be evicted for a waiter.
    pub fn set_allocation_priority(&mut self, core: ThingRef<'_>, grant: u32, priority: i32) {
        self.allocations.set_priority(grant, priority);
        self.record(core, grant);
        service::serve::<Self>(self, core);
    }

    #[cold]
    fn record(&self, core: ThingRef<'_>, grant: u32) {
        let (allocation, priority) = (&self.allocations[grant], self.allocations.priority(grant));
        if allocation.standing == Standing::Held {
            let (process, units) = (allocation.holder.process_id(), allocation.units as u64);
            core.record(|thing| Record::Acquire { thing, grant, process, units, priority });
        }
    }

    #[inline]
    pub fn release(&mut self, core: ThingRef<'_>, grant: u32) {
        let number = self.allocations.number(grant);
        let Allocation { units, standing, holder, .. } = self.allocations.remove(grant);
        if let Some(sim) = core.sim() {
            priority::index_holding(sim, holder.key, core.core(), grant, false);
        }
        if standing == Standing::Held {
            core.record(move |thing| Record::Release { thing, grant, preempted: false });
            self.end_visit(core.core(), grant, "done");
            self.free(core, units, number);
            service::serve::<Self>(self, core);
        }
    }

    /// Releases some of the units of a grant, which has that many.
    pub fn release_units(&mut self, core: ThingRef<'_>, grant: u32, units: usize) {
        self.allocations[grant].units -= units;
        if self.allocations[grant].standing == Standing::Held {
            self.record(core, grant);
            self.free(core, units, self.allocations.number(grant));
            service::serve::<Self>(self, core);
        }
    }

    /// The commonest `release` of all, if it applies: the first waiter wants just these units, and
    /// no others are free. It keeps their allocation, where `release` would end it and begin it anew.
    #[inline(always)]
    pub fn pass_on(&mut self, (sim, core): (&Sim, ThingRef<'_>), grant: u32) -> bool {
        let is_simple = self.in_use == self.capacity
            && self.staffing.is_none()
            && !self.line.has_non_blocking()
            && !self.usage.keeps_history();
        let Some(ticket) = self
            .line
            .blocker()
            .filter(|_| is_simple && !priority::is_indexed(sim) && !sim.is_over())
        else {
            return false;
        };
        let ((priority, origin), waiter) = (self.terms_of(ticket), &mut self.line[ticket]);
        let standing = Standing::SetAside(ticket);
        if !self.allocations.reuse(grant, waiter.request.units, priority, origin, standing) {
            return false;
        }
        waiter.request.allocation = Some(grant);
        self.usage.advance(sim.now());
        self.line.serve((sim, core), ticket);
        service::serve::<Self>(self, core);
        true
    }

    /// Changes the priority of a waiter, and of what is set aside for it.
    pub fn reprioritise(&mut self, core: ThingRef<'_>, ticket: Ticket, priority: i32) {
        if let Some(allocation) = self.line[ticket].request.allocation {
            self.allocations[allocation].inherits = self.line[ticket].inherits;
            self.allocations.set_priority(allocation, priority);
        }
        service::reprioritise::<Self>(self, core, ticket, priority);
    }
}

impl Service for ResourceState {
    type State = ResourceState;
    type Request = Claim;
    type Output = u32;
    const LINE: LineKind = LineKind::Acquire;

    fn line(state: &mut Self) -> &mut Line<Claim> {
        &mut state.line
    }

    #[inline]
    fn at_once(
        state: &mut Self,
        core: ThingRef<'_>,
        claim: &mut Claim,
        priority: Priority,
    ) -> Option<u32> {
        (claim.units <= state.available()).then(|| state.grant_now(core, claim, priority))
    }

    #[inline(always)]
    fn may_serve(state: &Self) -> bool {
        if state.in_use < state.limit {
            return true;
        }
        let Some(ticket) = state.line.blocker() else { return false };
        match state.line[ticket].request {
            Claim { units: 0, .. } => true,
            Claim { preempts: None, .. } => false,
            _ => {
                state.staffing.is_some()
                    || state.allocations.may_yield_to(state.line.rank(ticket).0)
            }
        }
    }

    #[cold]
    fn find_non_blocking(state: &mut Self, core: &ThingCore) -> Option<Ticket> {
        let available = Some(state.available()).filter(|&available| available > 0)?;
        let ticket = state.line.find_non_blocking(|claim| match claim.bundle() {
            Some(bundle) if claim.units <= available => bundle.judge(Some(core.get())),
            _ => Verdict::PassGroup,
        })?;
        state.line[ticket].request.bundle()?.set_aside(core.sim()?, Some(core.get()));
        Some(ticket)
    }

    #[inline(always)]
    fn set_aside(state: &mut Self, core: ThingRef<'_>, ticket: Ticket) -> bool {
        let Claim { units, preempts, .. } = state.line[ticket].request;
        let is_free = units <= state.available()
            || preempts.and_then(|site| state.evict_for(core.core(), ticket, site)).is_some();
        if is_free {
            state.allocate_to(core, ticket);
        }
        is_free
    }

    #[inline(always)]
    fn take(state: &mut Self, core: ThingRef<'_>, claim: Claim) -> u32 {
        state.hand_over(core, claim.allocation.expect("a served waiter has an allocation"))
    }

    fn give_back(state: &mut Self, core: ThingRef<'_>, claim: &mut Claim) {
        if let Some(allocation) = claim.allocation.take() {
            let number = state.allocations.number(allocation);
            let units = state.allocations.remove(allocation).units;
            state.free(core, units, number);
        }
    }

    fn may_serve_on_joining(state: &Self, claim: &Claim) -> bool {
        claim.preempts.is_some() || state.line.is_random()
    }
}

impl ThingState for ResourceState {
    fn figures(&self, now: f64) -> Option<Figures> {
        let levels = Figures::new().level(&self.usage, now).capacity(&self.supply, now);
        let levels = levels.preempted(self.preempted).overtime(self.overtime.area(now));
        Some(levels.line(self.line.totals(now)))
    }

    fn reset(&mut self, now: f64) {
        self.usage.reset(now);
        self.supply.reset(now);
        self.overtime.reset(now);
        self.preempted = 0;
        self.line.figures.reset(now);
    }

    fn finish_visits(&mut self, core: ThingRef<'_>) {
        self.line.finish_visits(core);
    }

    fn snapshot(&self, core: ThingRef<'_>) {
        core.record(|thing| Record::Capacity { thing, capacity: self.capacity as f64 });
        self.line.snapshot(core, |claim| claim.allocation.is_some());
        if let Some(staffing) = &self.staffing {
            staffing.withdrawals.snapshot(core, |_| true);
        }
        let grants = self.allocations.held();
        for &grant in &grants {
            core.record(|_| Record::Clock { time: self.allocations[grant].since });
            self.record(core, grant);
        }
        if !grants.is_empty() {
            core.record(|_| Record::Clock { time: core.now() });
        }
    }

    fn explain(&self, name: &str, place: LinePlace) -> String {
        let state = format!("{name} ({} of {} in use)", self.in_use, self.capacity);
        if let Some(staffing) = self.staffing.as_ref().filter(|_| place.line == LineKind::Withdraw)
        {
            return format!(
                "the withdrawal of {} of {state}",
                staffing.withdrawals[place.ticket].request.units
            );
        }
        match self.line[place.ticket].request.units {
            1 => state,
            units => format!("{units} units of {state}"),
        }
    }

    fn holdings(&self) -> Vec<(Option<ProcessKey>, u32)> {
        self.allocations
            .held()
            .into_iter()
            .map(|grant| (self.allocations[grant].holder.key, grant))
            .collect()
    }

    fn holders(&self) -> Vec<Option<ProcessKey>> {
        let withdrawers =
            self.staffing.iter().flat_map(|staffing| staffing.withdrawers.keys().copied());
        self.holdings().into_iter().map(|(holder, _)| holder).chain(withdrawers).collect()
    }

    fn has_waiter(&self, test: &dyn Fn(WaitId) -> bool) -> bool {
        self.line.any_waiter(test)
            || self.staffing.as_ref().is_some_and(|staffing| staffing.withdrawals.any_waiter(test))
    }

    fn will_serve(&self) -> bool {
        self.may_be_served_by_roster()
    }

    fn expected_pause(&self, now: f64) -> f64 {
        self.staffing.as_ref().map_or(0.0, |staffing| staffing.expected_pause(now))
    }

    fn starved(&self, outlook: Outlook) -> Option<Starved> {
        // With no holder, no long service explains a wait.
        let usage = if self.in_use == 0 { 0.0 } else { self.usage.area(outlook.now) };
        starved_of_units(&self.line, outlook, usage)
    }

    fn other_places(&self, place: LinePlace) -> Vec<LinePlace> {
        if place.line == LineKind::Withdraw {
            return Vec::new();
        }
        let parts =
            self.line[place.ticket].request.bundle().into_iter().flat_map(|bundle| &bundle.parts);
        parts.map(Part::place).filter(|&other| other != place).collect()
    }

    fn inherit_priority(thing: &Thing<Self>, place: LinePlace, priority: i32) {
        if place.line == LineKind::Withdraw {
            return;
        }
        let bundle = thing.follow().line[place.ticket].request.bundle().cloned();
        let inherit = |thing: &Thing<Self>, ticket| {
            let mut state = thing.follow();
            if state.line[ticket].inherits {
                state.reprioritise(thing.core.get(), ticket, priority);
            }
        };
        match bundle {
            Some(bundle) => {
                bundle.parts.iter().for_each(|part| inherit(&part.thing, part.ticket.get()))
            }
            None => inherit(thing, place.ticket),
        }
    }

    fn inherit_for_holding(thing: &Thing<Self>, grant: u32, priority: i32) {
        let mut state = thing.follow();
        if state.allocations[grant].inherits {
            state.set_allocation_priority(thing.core.get(), grant, priority);
        }
    }
}
