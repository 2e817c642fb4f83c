//! How a resource grants its units, takes them back and serves its line.

use super::allocations::{Allocation, Origin, Standing};
use super::state::{Claim, ResourceState};
use crate::kernel::{LineKind, Sim, ThingCore, ThingRef, Ticket, findings, priority};
use crate::trace::Record;
use crate::wait::line::{Line, Priority, Request};
use crate::wait::service::{self, Service};

impl ResourceState {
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
        let (ticket, choice) = state.first_bundle()?;
        let (bundle, part) = state.line[ticket].request.member()?.clone();
        bundle.set_aside(core.sim()?, choice, Some(part));
        state.resize_claim(core.get(), ticket, bundle.units(choice, part));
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
