//! Taking units from their holders: for a more urgent request, a breakdown or the end of a shift.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::allocations::{Allocation, Standing, Worker};
use super::state::{Claim, Extras, ResourceState};
use crate::data::raise::Site;
use crate::kernel::{
    LineKind, LinePlace, ProcessKey, ProcessRc, Sim, ThingCore, ThingRef, Ticket, wait,
};
use crate::model::process::{Preempted, ProcessRef, send_interrupt};
use crate::trace::Record;
use crate::wait::line::Priority;

/// On whose behalf units are taken.
pub(super) struct Evictor {
    /// It is never its own victim. The end of a shift has none.
    pub process: Option<ProcessKey>,
    /// If it has one, victims must be less urgent.
    pub priority: Option<i32>,
    pub site: Site,
}

impl ResourceState {
    /// Frees enough units for a waiter that preempts, or evicts nobody.
    #[inline(never)]
    pub(super) fn evict_for(&mut self, core: &ThingCore, ticket: Ticket, site: Site) -> Option<()> {
        let (sim, waiter) = (core.sim()?, &self.line[ticket]);
        let siblings = waiter.request.siblings();
        if siblings.is_some_and(|all| all.borrow().iter().any(|&it| wait::is_over(sim, it))) {
            return None;
        }
        let process = Some(wait::owner(sim, waiter.wait())?);
        let evictor = Evictor { process, priority: Some(self.line.rank(ticket).0), site };
        let units = waiter.request.units;
        // With more units than there are, every holder would be looked at in vain.
        if self.limit > 0 {
            return self.evict_down_to(core, self.capacity.checked_sub(units)?, evictor);
        }
        // A withdrawal may be waiting. It keeps the free units, and gets any that are left over.
        let room = self.capacity.min(self.in_use - self.off_shift()).checked_sub(units)?;
        self.evict_down_to(core, room, evictor)?;
        self.in_use += units;
        self.serve_withdrawals(core.get());
        self.in_use -= units;
        Some(())
    }

    /// Evicts until at most `units` of the present crew are in use, or evicts nobody.
    pub(super) fn evict_down_to(
        &mut self,
        core: &ThingCore,
        units: usize,
        evictor: Evictor,
    ) -> Option<()> {
        let (sim, line, last_off_shift) = (core.sim()?, &self.line, self.last_off_shift());
        let core = ThingRef::new(core, sim);
        let is_spared = |number: u64, allocation: &Allocation| {
            let holder = match allocation.standing {
                Standing::SetAside(waiter) => wait::owner(sim, line[waiter].wait()),
                _ => allocation.holder.key,
            };
            number <= last_off_shift || (holder.is_some() && holder == evictor.process)
        };
        let excess = (self.in_use - self.off_shift()).saturating_sub(units);
        let by = if evictor.process.is_some() {
            ProcessRc::of(sim, evictor.process)
        } else {
            ProcessRc::root(sim)
        };
        let by = ProcessRef(by?);
        let victims = self.allocations.choose_victims(excess, evictor.priority, is_spared)?;
        let mut told = BTreeSet::new();
        for &grant in &victims {
            let Allocation { holder, since, .. } = self.allocations[grant];
            if self.evict(sim, core, grant)
                && let Some(holder) =
                    holder.key.filter(|&key| victims.len() == 1 || told.insert(key))
            {
                send_interrupt(sim, holder, Preempted { by: by.clone(), since }, evictor.site);
            }
        }
        self.allocations.spare = victims;
        Some(())
    }

    /// Says whether the holder has to be interrupted.
    fn evict(&mut self, sim: &Rc<Sim>, core: ThingRef<'_>, grant: u32) -> bool {
        let Allocation { units, standing, work, .. } = self.allocations[grant];
        self.set_in_use(core, self.in_use - units);
        if let Standing::SetAside(waiter) = standing {
            self.allocations.remove(grant);
            self.take_back(sim, core, waiter);
            return false;
        }
        self.allocations[grant].standing = Standing::Evicted;
        // Work that ends at this very instant loses nothing.
        let is_waiting = work.is_some_and(|work| wait::is_in_line(sim, work.timer()));
        let preempted = is_waiting || !work.is_some_and(|work| wait::is_over(sim, work.timer()));
        self.preempted += u64::from(preempted);
        core.record(|thing| Record::Release { thing, grant, preempted });
        self.end_visit(core.core(), grant, if preempted { "preempted" } else { "done" });
        if let Some(work) = work.filter(|_| preempted && !is_waiting) {
            self.requeue(sim, core, grant, work);
        }
        work.is_none()
    }

    fn take_back(&mut self, sim: &Sim, core: ThingRef<'_>, ticket: Ticket) {
        let waiter = &mut self.line[ticket];
        waiter.request.allocation = None;
        let wait = waiter.wait();
        let has_siblings = waiter.request.siblings().is_some();
        if waiter.request.bundle().is_some() {
            // It has units elsewhere too. Its waiter, who is about to run, gives them back.
            core.record(|thing| Record::Aside { wait, thing, aside: false });
        } else {
            // One with siblings still runs, since they may have held back for its sake.
            if !has_siblings {
                wait::unschedule(sim, wait);
            }
            self.line.take_back(core, ticket);
        }
    }

    /// Puts evicted work back in the line at once, so that nobody behind it can slip past.
    fn requeue(&mut self, sim: &Sim, core: ThingRef<'_>, grant: u32, work: Worker) {
        let ticket = self.line.next_ticket();
        let place = LinePlace { thing: core.key(), line: LineKind::Acquire, ticket };
        let (wait, site) = wait::send_to_line(sim, work.timer(), place);
        let (mut claim, priority) = self.claim_again(grant, site);
        let is_flexible = matches!(work, Worker::Flexible(_));
        if is_flexible {
            // It only keeps the place until the work has run, and has joined its other lines.
            claim.preempts = None;
            claim.extras.get_or_insert_default().siblings = Some(Rc::default());
        }
        self.line.join(core, wait, priority, claim);
        if is_flexible {
            wait::signal(sim, wait.id);
        }
        let allocation = &mut self.allocations[grant];
        (allocation.standing, allocation.since) = (Standing::Requeued(ticket), sim.now());
    }

    /// The request that takes the holder of a grant back to its first place.
    pub(super) fn claim_again(&self, grant: u32, site: Site) -> (Claim, Priority) {
        let Allocation { units, origin, inherits, .. } = self.allocations[grant];
        let preempts = origin.preempts.then_some(site);
        let (key, first_serial) = (origin.order.key, Some(origin.order.serial));
        let claim = Claim { preempts, ..Claim::new(units) }.with(Extras {
            key,
            first_serial,
            ..Extras::default()
        });
        (claim, Priority { value: self.allocations.priority(grant), is_inherited: inherits })
    }
}
