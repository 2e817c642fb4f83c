//! The state of a pool, and how it serves its line.

use std::collections::BTreeSet;

use super::choice::Choice;
use crate::data::report::{Figures, Level};
use crate::kernel::{
    Actor, LineKind, LinePlace, Opened, Outlook, ProcessKey, Starved, Thing, ThingCore, ThingRef,
    ThingState, Ticket, findings, wait,
};
use crate::trace::{Record, WaitId};
use crate::wait::line::{Line, Priority, Verdict};
use crate::wait::service::{self, Service};
use crate::wait::starvation::starved_of_units;

/// No waiter wants any idle unit, so only one that comes back is offered to them. If something
/// changes that a filter has read, all idle units are offered again.
pub(crate) struct PoolState<T> {
    units: Vec<Unit<T>>,
    /// By their `turn`.
    idle: BTreeSet<(u64, u32)>,
    offered: Option<u32>,
    turns: u64,
    pub(super) line: Line<Choice<T>>,
    usage: Level,
    supply: Level,
}

struct Unit<T> {
    /// Absent while it is lent.
    value: Option<T>,
    /// Rises with the time at which it last came back.
    turn: u64,
    loan: Option<Lending>,
    usage: Level,
}

#[derive(Clone, Copy)]
struct Lending {
    holder: Actor,
    priority: i32,
    since: f64,
}

impl<T> PoolState<T> {
    pub(super) fn new(values: Vec<T>, now: f64) -> PoolState<T> {
        let unit = |(turn, value)| Unit {
            value: Some(value),
            turn,
            loan: None,
            usage: Level::new(0.0, now),
        };
        let units: Vec<_> = (0..).zip(values).map(unit).collect();
        PoolState {
            idle: units.iter().map(|unit| (unit.turn, unit.turn as u32)).collect(),
            offered: None,
            turns: units.len() as u64,
            line: Line::new(now),
            usage: Level::new(0.0, now),
            supply: Level::new(units.len() as f64, now),
            units,
        }
    }

    pub(super) fn capacity(&self) -> usize {
        self.units.len()
    }

    pub(super) fn in_use(&self) -> usize {
        self.units.len() - self.idle.len()
    }

    pub(super) fn utilization(&self, now: f64) -> f64 {
        match self.supply.area(now) {
            0.0 => self.in_use() as f64 / self.capacity().max(1) as f64,
            supply => self.usage.area(now) / supply,
        }
    }

    fn set_idle(&mut self, number: u32, is_idle: bool, now: f64) {
        let unit = &mut self.units[number as usize];
        _ = if is_idle {
            self.idle.insert((unit.turn, number))
        } else {
            self.idle.remove(&(unit.turn, number))
        };
        unit.usage.set_count(usize::from(!is_idle), now);
        self.usage.set_count(self.in_use(), now);
    }

    /// Hands a unit that is in use to the running process.
    fn lend(&mut self, core: ThingRef<'_>, number: u32, priority: i32) -> (u32, T) {
        core.sim().inspect(|sim| findings::note_grant(sim));
        let holder = core.sim().map_or(Actor::NOBODY, |sim| sim.running());
        let (unit, loan) =
            (&mut self.units[number as usize], Lending { holder, priority, since: core.now() });
        unit.loan = Some(loan);
        record(core, number, loan);
        (number, unit.value.take().expect("a unit that is not lent has its value"))
    }

    pub(super) fn end_loan(&mut self, core: ThingRef<'_>, number: u32, value: Option<T>) {
        let unit = &mut self.units[number as usize];
        (unit.value, unit.loan, unit.turn) = (value, None, self.turns);
        self.turns += 1;
        core.record(|thing| Record::Release { thing, grant: number, preempted: false });
        self.offer(core, number);
    }

    fn offer(&mut self, core: ThingRef<'_>, number: u32) {
        self.set_idle(number, true, core.now());
        self.serve_with(core, number);
    }

    fn serve_with(&mut self, core: ThingRef<'_>, number: u32) {
        self.offered = Some(number);
        service::serve::<Self>(self, core);
        self.offered = None;
    }

    /// To be called when a waiter has joined the line, or has been polled in it.
    pub(super) fn follow_filter(&mut self, core: ThingRef<'_>, ticket: Ticket) {
        let (waiter, Some(sim)) = (&self.line[ticket], core.sim()) else { return };
        let (opened, is_served) = (
            Opened { id: waiter.wait(), arrival: self.line.rank(ticket).1.serial },
            waiter.is_served(),
        );
        let choice = &mut self.line[ticket].request;
        let is_new = choice.wait.replace(opened).is_none();
        if choice.has_read && !is_served && (is_new || wait::has_fired(sim, opened.id)) {
            wait::unschedule(sim, opened.id);
            core.wake_watchers();
            let idle = Vec::from_iter(self.idle.iter().map(|&(_, number)| number));
            idle.into_iter().for_each(|number| self.serve_with(core, number));
        }
    }

    /// Makes the running process the holder of a unit that is lent.
    pub(super) fn adopt(&mut self, core: ThingRef<'_>, number: u32) {
        if let Some((loan, sim)) = self.units[number as usize].loan.as_mut().zip(core.sim()) {
            loan.holder = sim.running();
            record(core, number, *loan);
        }
    }

    /// The loans, oldest first.
    fn loans(&self) -> Vec<(u32, Lending)> {
        let mut loans: Vec<_> = (0..)
            .zip(&self.units)
            .filter_map(|(number, unit)| Some((number, unit.loan?)))
            .collect();
        loans.sort_by(|a, b| a.1.since.total_cmp(&b.1.since));
        loans
    }
}

fn record(core: ThingRef<'_>, grant: u32, Lending { holder, priority, .. }: Lending) {
    core.record(|thing| Record::Acquire {
        thing,
        grant,
        process: holder.process_id(),
        units: 1,
        priority,
    });
}

impl<T> Service for PoolState<T> {
    type State = Self;
    type Request = Choice<T>;
    type Output = (u32, T);
    const LINE: LineKind = LineKind::Acquire;

    fn line(state: &mut Self) -> &mut Line<Choice<T>> {
        &mut state.line
    }

    fn at_once(
        state: &mut Self,
        core: ThingRef<'_>,
        choice: &mut Choice<T>,
        priority: Priority,
    ) -> Option<(u32, T)> {
        let mut idle = state.idle.iter().map(|&(_, number)| number);
        let number = idle.find(|&number| {
            choice.accepts(core.core(), number, state.units[number as usize].value.as_ref())
        })?;
        state.set_idle(number, false, core.now());
        Some(state.lend(core, number, priority.value))
    }

    fn may_serve(state: &Self) -> bool {
        state.offered.is_some()
    }

    fn find_non_blocking(state: &mut Self, core: &ThingCore) -> Option<Ticket> {
        let number = state.offered?;
        let unit = state.units[number as usize].value.as_ref();
        state.line.find_non_blocking(|choice| {
            if choice.accepts(core, number, unit) { Verdict::Serve } else { Verdict::Pass }
        })
    }

    fn set_aside(state: &mut Self, core: ThingRef<'_>, ticket: Ticket) -> bool {
        let Some(number) = state.offered.take() else { return false };
        state.set_idle(number, false, core.now());
        state.line[ticket].request.aside = Some((number, state.line.rank(ticket).0));
        true
    }

    fn take(state: &mut Self, core: ThingRef<'_>, choice: Choice<T>) -> (u32, T) {
        let (number, priority) = choice.aside.expect("a served waiter has a unit");
        state.lend(core, number, priority)
    }

    fn give_back(state: &mut Self, core: ThingRef<'_>, choice: &mut Choice<T>) {
        if let Some((number, _)) = choice.aside.take() {
            state.offer(core, number);
        }
    }
}

impl<T: 'static> ThingState for PoolState<T> {
    fn figures(&self, now: f64) -> Option<Figures> {
        let units = self.units.iter().map(|unit| (unit.usage.area(now), now - unit.usage.since()));
        let levels = Figures::new().level(&self.usage, now).capacity(&self.supply, now);
        Some(levels.units(units.collect()).line(self.line.totals(now)))
    }

    fn reset(&mut self, now: f64) {
        self.units.iter_mut().for_each(|unit| unit.usage.reset(now));
        self.usage.reset(now);
        self.supply.reset(now);
        self.line.figures.reset(now);
    }

    fn snapshot(&self, core: ThingRef<'_>) {
        core.record(|thing| Record::Capacity { thing, capacity: self.capacity() as f64 });
        self.line.snapshot(core, |_| true);
        for (number, loan) in self.loans() {
            core.record(|_| Record::Clock { time: loan.since });
            record(core, number, loan);
        }
        if self.in_use() > 0 {
            core.record(|_| Record::Clock { time: core.now() });
        }
    }

    fn explain(&self, name: &str, place: LinePlace) -> String {
        let which = if self.line[place.ticket].request.filter.is_some() {
            "a matching unit of "
        } else {
            ""
        };
        format!("{which}{name} ({} of {} in use)", self.in_use(), self.capacity())
    }

    fn holders(&self) -> Vec<Option<ProcessKey>> {
        self.loans().into_iter().map(|(_, loan)| loan.holder.key).collect()
    }

    fn has_waiter(&self, test: &dyn Fn(WaitId) -> bool) -> bool {
        self.line.any_waiter(test)
    }

    fn starved(&self, outlook: Outlook) -> Option<Starved> {
        starved_of_units(&self.line, outlook, self.usage.area(outlook.now))
    }

    fn inherit_priority(thing: &Thing<Self>, place: LinePlace, priority: i32) {
        service::inherit::<Self>(thing, place.ticket, priority);
    }
}
