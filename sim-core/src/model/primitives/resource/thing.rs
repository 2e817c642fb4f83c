//! A resource as the kernel sees it: in the report, a snapshot, a deadlock and a change of priority.

use super::state::{Part, ResourceState};
use crate::data::report::Figures;
use crate::kernel::{
    LineKind, LinePlace, Outlook, ProcessKey, Starved, Thing, ThingRef, ThingState,
};
use crate::trace::{Record, WaitId};
use crate::wait::starvation::starved_of_units;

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
        for waiter in self.line.tickets().into_iter().map(|ticket| &self.line[ticket]) {
            if let Some((bundle, 0)) = waiter.request.member() {
                bundle.record_label(waiter.wait());
            }
        }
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
            _ if self.alternatives(place).is_some() => state,
            units => format!("{units} units of {state}"),
        }
    }

    fn alternatives(&self, place: LinePlace) -> Option<String> {
        (place.line == LineKind::Acquire)
            .then(|| self.line[place.ticket].request.bundle()?.alternatives())?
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

    fn is_withdrawn(&self) -> bool {
        self.staffing.as_ref().is_some_and(|staffing| staffing.withdrawn > 0)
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
