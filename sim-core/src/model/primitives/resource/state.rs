//! The state of a resource, and how it serves its line.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::rc::Rc;

use super::allocations::{Allocation, Allocations, Standing};
use crate::data::raise::Site;
use crate::data::report::{Figures, Level};
use crate::kernel::{
    LineKind, LinePlace, ProcessKey, ProcessRc, Sim, Thing, ThingCore, ThingRef, ThingState,
    Ticket, priority, wait,
};
use crate::model::process::{Preempted, ProcessRef, send_interrupt};
use crate::trace::Record;
use crate::wait::line::{Line, Priority, Request, Shape, Verdict};
use crate::wait::service::{self, Service};

pub(crate) struct ResourceState {
    pub capacity: usize,
    /// Units that are held or set aside.
    pub in_use: usize,
    pub allocations: Allocations,
    pub line: Line<Claim>,
    pub usage: Level,
    /// The capacity, or the units in use while those are more, so that utilization stays within 1.
    pub supply: Level,
}

/// A request for units.
pub(crate) struct Claim {
    pub units: usize,
    /// Where it was made, if it preempts.
    pub preempts: Option<Site>,
    /// What is set aside for it.
    pub allocation: Option<u32>,
    pub bundle: Option<Rc<Bundle>>,
}

impl Claim {
    pub fn new(units: usize) -> Claim {
        Claim { units, preempts: None, allocation: None, bundle: None }
    }
}

impl Request for Claim {
    fn amount(&self) -> f64 {
        self.units as f64
    }

    #[inline]
    fn shape(&self) -> Option<Shape> {
        self.bundle.as_ref().map(|bundle| bundle.shape.clone())
    }
}

/// The requests of one `acquire_all`. It stands in every line and lets others pass. Whichever
/// resource is freed last finds that all are to be had, and sets them all aside.
pub(crate) struct Bundle {
    pub parts: Vec<Part>,
    pub shape: Shape,
    pub site: Site,
}

pub(crate) struct Part {
    pub thing: Rc<Thing<ResourceState>>,
    pub units: usize,
    pub priority: Option<i32>,
    pub ticket: Cell<Ticket>,
}

impl Part {
    pub fn place(&self) -> LinePlace {
        LinePlace {
            thing: self.thing.core.key(),
            line: LineKind::Acquire,
            ticket: self.ticket.get(),
        }
    }
}

impl Bundle {
    /// The parts but the one at `here`, whose state the caller has borrowed.
    fn elsewhere(&self, here: Option<ThingRef<'_>>) -> impl Iterator<Item = &Part> {
        let here = here.map(|here| here.key());
        self.parts.iter().filter(move |part| here != Some(part.thing.core.key()))
    }

    /// Whether all those parts can be served.
    pub fn judge(&self, here: Option<ThingRef<'_>>) -> Verdict {
        let mut verdict = Verdict::Serve;
        for part in self.elsewhere(here) {
            let (state, ticket) = (part.thing.borrow_at(self.site), part.ticket.get());
            let is_open =
                !state.line[ticket].is_served() && state.line.is_open_at(state.line.rank(ticket));
            if part.units > state.available()
                || !(is_open || state.line.is_open_to_any(&self.shape))
            {
                return Verdict::PassGroup;
            } else if !is_open {
                verdict = Verdict::Pass;
            }
        }
        verdict
    }

    /// Serves all those parts.
    pub fn set_aside(&self, sim: &Sim, here: Option<ThingRef<'_>>) {
        for part in self.elsewhere(here) {
            let (mut state, core) = (part.thing.undo_at(self.site), part.thing.core.get());
            state.allocate_to(core, part.ticket.get());
            state.line.serve((sim, core), part.ticket.get());
        }
    }
}

impl ResourceState {
    pub fn new(capacity: usize, now: f64) -> ResourceState {
        ResourceState {
            capacity,
            in_use: 0,
            allocations: Allocations::default(),
            line: Line::new(now),
            usage: Level::new(0.0, now),
            supply: Level::new(capacity as f64, now),
        }
    }

    pub fn available(&self) -> usize {
        self.capacity.saturating_sub(self.in_use)
    }

    #[inline(always)]
    fn set_in_use(&mut self, core: ThingRef<'_>, in_use: usize) {
        if std::mem::replace(&mut self.in_use, in_use) > self.capacity {
            self.update_supply(core.now());
        }
        self.usage.set_count(in_use, core.now());
    }

    #[cold]
    fn update_supply(&mut self, now: f64) {
        self.supply.set(self.in_use.max(self.capacity) as f64, now);
    }

    pub fn set_capacity(&mut self, core: ThingRef<'_>, capacity: usize) {
        self.capacity = capacity;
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
        standing: Standing,
    ) -> u32 {
        self.set_in_use(core, self.in_use + units);
        self.allocations.add(units, priority, standing)
    }

    /// Sets aside a waiter's units, which are available.
    #[inline(always)]
    fn allocate_to(&mut self, core: ThingRef<'_>, ticket: Ticket) {
        let waiter = &self.line[ticket];
        let priority = Priority { value: self.line.rank(ticket).0, is_inherited: waiter.inherits };
        let allocation =
            self.allocate(core, waiter.request.units, priority, Standing::SetAside(ticket));
        self.line[ticket].request.allocation = Some(allocation);
    }

    /// Makes the running process the holder of units that have had none.
    #[inline(always)]
    fn hand_over(&mut self, core: ThingRef<'_>, grant: u32) -> u32 {
        let allocation = &mut self.allocations[grant];
        allocation.standing = Standing::Held;
        if let Some(sim) = core.sim() {
            (allocation.holder, allocation.since) = (sim.running(), sim.now());
            priority::index_holding(sim, allocation.holder.key, core.core(), grant, true);
            if core.is_recorded() {
                self.record(core.core().get(), grant);
            }
        }
        grant
    }

    fn grant_now(&mut self, core: ThingRef<'_>, units: usize, priority: Priority) -> u32 {
        let grant = self.allocate(core, units, priority, Standing::Held);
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
        let Allocation { units, standing, holder, .. } = self.allocations.remove(grant);
        if let Some(sim) = core.sim() {
            priority::index_holding(sim, holder.key, core.core(), grant, false);
        }
        if standing == Standing::Held {
            core.record(move |thing| Record::Release { thing, grant, preempted: false });
            self.set_in_use(core, self.in_use - units);
            service::serve::<Self>(self, core);
        }
    }

    /// The commonest `release` of all, if it applies: the first waiter wants just these units, and
    /// no others are free. It keeps their allocation, where `release` would end it and begin it anew.
    #[inline(always)]
    pub fn pass_on(&mut self, (sim, core): (&Sim, ThingRef<'_>), grant: u32) -> bool {
        let is_simple = self.in_use == self.capacity
            && !self.line.has_non_blocking()
            && !self.usage.keeps_history();
        let Some(ticket) = self
            .line
            .blocker()
            .filter(|_| is_simple && !priority::is_indexed(sim) && !sim.is_over())
        else {
            return false;
        };
        let (value, waiter) = (self.line.rank(ticket).0, &mut self.line[ticket]);
        let priority = Priority { value, is_inherited: waiter.inherits };
        if !self.allocations.reuse(
            grant,
            waiter.request.units,
            priority,
            Standing::SetAside(ticket),
        ) {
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

    /// Frees enough units for a waiter that preempts, or evicts nobody.
    #[inline(never)]
    fn evict_for(&mut self, core: &ThingCore, ticket: Ticket, site: Site) -> Option<()> {
        let (sim, line) = (core.sim()?, &self.line);
        let core = ThingRef::new(core, sim);
        let caller = wait::owner(sim, line[ticket].wait());
        let is_callers = |allocation: &Allocation| match allocation.standing {
            Standing::SetAside(waiter) => wait::owner(sim, line[waiter].wait()) == caller,
            _ => allocation.holder.key == caller,
        };
        // With more units than the capacity, every holder would be looked at in vain.
        let excess = self.in_use - self.capacity.checked_sub(line[ticket].request.units)?;
        let by = ProcessRef(ProcessRc::of(sim, caller)?);
        let victims = self.allocations.choose_victims(excess, line.rank(ticket).0, is_callers)?;
        let mut told = BTreeSet::new();
        for &grant in &victims {
            let Allocation { units, holder, since, standing, .. } = self.allocations[grant];
            self.set_in_use(core, self.in_use - units);
            if let Standing::SetAside(waiter) = standing {
                self.allocations.remove(grant);
                self.take_back(sim, core, waiter);
                continue;
            }
            self.allocations[grant].standing = Standing::Evicted;
            core.record(|thing| Record::Release { thing, grant, preempted: true });
            if let Some(holder) = holder.key.filter(|&key| victims.len() == 1 || told.insert(key)) {
                send_interrupt(sim, holder, Preempted { by: by.clone(), since }, site);
            }
        }
        Some(())
    }

    fn take_back(&mut self, sim: &Sim, core: ThingRef<'_>, ticket: Ticket) {
        let waiter = &mut self.line[ticket];
        waiter.request.allocation = None;
        let wait = waiter.wait();
        if waiter.request.bundle.is_some() {
            // It has units elsewhere too. Its waiter, who is about to run, gives them back.
            core.record(|thing| Record::Aside { wait, thing, aside: false });
        } else {
            wait::unschedule(sim, wait);
            self.line.take_back(core, ticket);
        }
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
        (claim.units <= state.available()).then(|| state.grant_now(core, claim.units, priority))
    }

    #[inline(always)]
    fn may_serve(state: &Self) -> bool {
        let needs_none_free = |claim: &Claim| claim.units == 0 || claim.preempts.is_some();
        state.in_use < state.capacity
            || state
                .line
                .blocker()
                .is_some_and(|ticket| needs_none_free(&state.line[ticket].request))
    }

    #[cold]
    fn find_non_blocking(state: &mut Self, core: &ThingCore) -> Option<Ticket> {
        let available = Some(state.available()).filter(|&available| available > 0)?;
        let ticket = state.line.find_non_blocking(|claim| match &claim.bundle {
            Some(bundle) if claim.units <= available => bundle.judge(Some(core.get())),
            _ => Verdict::PassGroup,
        })?;
        state.line[ticket].request.bundle.as_ref()?.set_aside(core.sim()?, Some(core.get()));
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
            let units = state.allocations.remove(allocation).units;
            state.set_in_use(core, state.in_use - units);
        }
    }

    fn preempts(claim: &Claim) -> bool {
        claim.preempts.is_some()
    }
}

impl ThingState for ResourceState {
    fn figures(&self, now: f64) -> Option<Figures> {
        let levels = Figures::new().level(&self.usage, now).capacity(&self.supply, now);
        Some(levels.line(&self.line.figures, now))
    }

    fn reset(&mut self, now: f64) {
        self.usage.reset(now);
        self.supply.reset(now);
        self.line.figures.reset(now);
    }

    fn snapshot(&self, core: ThingRef<'_>) {
        core.record(|thing| Record::Capacity { thing, capacity: self.capacity as f64 });
        self.line.snapshot(core, |claim| claim.allocation.is_some());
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

    fn other_places(&self, place: LinePlace) -> Vec<LinePlace> {
        let parts = self.line[place.ticket].request.bundle.iter().flat_map(|bundle| &bundle.parts);
        parts.map(Part::place).filter(|&other| other != place).collect()
    }

    fn inherit_priority(thing: &Thing<Self>, place: LinePlace, priority: i32) {
        let bundle = thing.follow().line[place.ticket].request.bundle.clone();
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
