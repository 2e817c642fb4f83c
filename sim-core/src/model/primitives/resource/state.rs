//! The state of a resource, and the figures and records of its units.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use super::allocations::{Allocations, Origin, Standing};
use super::staffing::Staffing;
use crate::data::raise::Site;
use crate::data::report::Level;
use crate::kernel::{LineKind, LinePlace, Thing, ThingCore, ThingRef, Ticket};
use crate::trace::{Record, WaitId};
use crate::wait::line::{Line, Priority, Request, Shape};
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
    /// The `acquire_all` that it belongs to, and which of its parts it is.
    pub member: Option<(Rc<Bundle>, usize)>,
    pub key: i64,
    /// That of its first place, if it is coming back.
    pub first_serial: Option<u64>,
    /// The waits of its `acquire_any`. Once one of them is served, it evicts nobody.
    pub siblings: Option<Rc<RefCell<Vec<WaitId>>>>,
}

/// An `acquire_all`. It stands in every line and lets others pass. Whichever resource is freed last
/// finds that all of an alternative is to be had, and sets that aside.
#[derive(Clone)]
pub(crate) struct Bundle {
    /// One for each resource.
    pub parts: Vec<Part>,
    /// The alternatives, as written.
    pub choices: Vec<Vec<Need>>,
    /// The alternative that is set aside.
    pub chosen: Cell<Option<usize>>,
    pub shape: Shape,
    /// Its number among all arrivals, if it is coming back.
    pub first_arrival: Option<u64>,
    pub site: Site,
}

#[derive(Clone)]
pub(crate) struct Need {
    pub part: usize,
    pub units: usize,
}

#[derive(Clone)]
pub(crate) struct Part {
    pub thing: Rc<Thing<ResourceState>>,
    pub key: i64,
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

impl Claim {
    pub fn new(units: usize) -> Claim {
        Claim { units, preempts: None, allocation: None, extras: None }
    }

    pub fn with(self, extras: Extras) -> Claim {
        Claim { extras: Some(Box::new(extras)), ..self }
    }

    pub fn bundle(&self) -> Option<&Rc<Bundle>> {
        Some(&self.member()?.0)
    }

    pub fn siblings(&self) -> Option<&RefCell<Vec<WaitId>>> {
        self.extras.as_ref()?.siblings.as_deref()
    }

    pub fn member(&self) -> Option<&(Rc<Bundle>, usize)> {
        self.extras.as_ref()?.member.as_ref()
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

    /// The serial in this line of the request that came as number `arrival`.
    pub fn serial_of(&self, arrival: u64) -> u64 {
        self.line.order_of(&Claim::new(1), arrival).serial
    }

    pub(super) fn staffing(&mut self) -> &mut Staffing {
        self.staffing.get_or_insert_with(|| Staffing::new(self.capacity))
    }

    pub(super) fn off_shift(&self) -> usize {
        self.staffing.as_ref().map_or(0, |staffing| staffing.off_shift)
    }

    pub(super) fn last_off_shift(&self) -> u64 {
        self.staffing.as_ref().map_or(0, |staffing| staffing.last_off_shift)
    }

    pub(super) fn update_capacity(&mut self, core: ThingRef<'_>) {
        let staffing = self.staffing();
        staffing.note_outage(core.now());
        let capacity = staffing.scheduled.saturating_sub(staffing.withdrawn);
        self.limit = if staffing.withdrawals.is_empty() {
            capacity.saturating_add(staffing.off_shift)
        } else {
            0
        };
        if std::mem::replace(&mut self.capacity, capacity) != capacity {
            core.record(|thing| Record::Capacity { thing, capacity: capacity as f64 });
        }
        self.update_supply(core.now());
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

    #[inline(always)]
    pub(super) fn allocate(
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
    #[inline]
    pub(super) fn terms_of(&self, ticket: Ticket) -> (Priority, Origin) {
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

    #[cold]
    pub(super) fn begin_visit(&mut self, core: &ThingCore, grant: u32) {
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

    #[cold]
    pub(super) fn record(&self, core: ThingRef<'_>, grant: u32) {
        let (allocation, priority) = (&self.allocations[grant], self.allocations.priority(grant));
        if allocation.standing == Standing::Held {
            let (process, units) = (allocation.holder.process_id(), allocation.units as u64);
            core.record(|thing| Record::Acquire { thing, grant, process, units, priority });
        }
    }
}
