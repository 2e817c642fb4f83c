//! Timers that do not keep a run going: those of background processes, and of rosters.
//!
//! They fire in their turn while anything else is scheduled, or while a waiter needs one of them.
//! After that, the run is as settled or as deadlocked as it would be without them.

use std::collections::HashSet;

use crate::kernel::calendar::{Entry, Moment, TimerPlace};
use crate::kernel::ids::{ProcessKey, ThingKey};
use crate::kernel::mode::Mode;
use crate::kernel::sim::Sim;
use crate::trace::WaitId;

/// To be called when the running process has given a wait a timer.
#[inline]
pub(super) fn mark_timer(sim: &Sim, wait: WaitId) {
    if sim.is(Mode::BACKGROUND) {
        mark_if_background(sim, wait);
    }
}

#[cold]
fn mark_if_background(sim: &Sim, wait: WaitId) {
    let mut scheduler = sim.scheduler.borrow_mut();
    let process = sim.running().key.and_then(|key| scheduler.processes.get(key));
    let is_timed = scheduler.waits[wait].moment().is_some_and(|due| due != Moment::SETTLED);
    if is_timed && process.is_some_and(|process| process.is_background()) {
        scheduler.waits.set_background(wait, true);
    }
}

/// Puts an entry that has just been popped back on the calendar, if it is not to move the clock.
#[cold]
pub(in crate::kernel) fn puts_off(sim: &Sim, entry: Entry) -> bool {
    let TimerPlace::Wait(wait) = entry.timer.place() else { return false };
    let is_put_off = sim.scheduler.borrow().waits[wait].is_background()
        && entry.moment.time() > sim.now()
        && is_idle_without(sim, 1);
    if is_put_off {
        sim.scheduler.borrow_mut().push(entry);
    }
    is_put_off
}

/// When the next step is due. With only background timers left, that is as if there were none.
pub(in crate::kernel) fn first_moment(sim: &Sim) -> Option<Moment> {
    let first = sim.scheduler.borrow_mut().first_moment()?;
    if first.time() > sim.now()
        && sim.scheduler.borrow().waits.background().len() > 0
        && is_idle(sim)
    {
        return sim.scheduler.borrow().is_awaiting_settlement().then_some(Moment::SETTLED);
    }
    Some(first)
}

/// Whether nothing that is scheduled keeps the run going.
pub(super) fn is_idle(sim: &Sim) -> bool {
    is_idle_without(sim, 0)
}

fn is_idle_without(sim: &Sim, popped: usize) -> bool {
    let scheduler = sim.scheduler.borrow();
    !scheduler.has_foreground(popped)
        && (scheduler.waits.background().len() == 0 || !is_needed(sim))
}

/// Whether a foreground process waits for a coming shift or for a background process that has a
/// timer. It may do so through other background processes, which hold what it needs and wait too.
fn is_needed(sim: &Sim) -> bool {
    let mut search = Search { sim, needed: HashSet::new() };
    let last = sim.things.borrow().last_needy;
    if last.is_some_and(|thing| search.visit(thing)) {
        return true;
    }
    let things: Vec<_> = sim.things.borrow().live().iter().map(|live| live.key).collect();
    loop {
        let known = search.needed.len();
        let needy = things.iter().copied().find(|&thing| search.visit(thing));
        sim.things.borrow_mut().last_needy = needy;
        if needy.is_some() {
            return true;
        } else if search.needed.len() == known {
            return sim
                .scheduler
                .borrow()
                .waits
                .background()
                .flatten()
                .any(|it| search.matters(it));
        }
    }
}

struct Search<'a> {
    sim: &'a Sim,
    /// Processes that hold what one who matters waits for.
    needed: HashSet<ProcessKey>,
}

impl Search<'_> {
    /// Whether a process is in the foreground, or holds up one that is.
    fn matters(&self, key: ProcessKey) -> bool {
        let scheduler = self.sim.scheduler.borrow();
        let is_known = |key| {
            self.needed.contains(&key)
                || scheduler.processes.get(key).is_some_and(|it| !it.is_background())
        };
        let joiners = scheduler.processes.get(key).and_then(|it| it.extras()?.joiners.as_ref());
        is_known(key)
            || joiners.is_some_and(|joiners| {
                joiners.any(|wait| scheduler.waits[wait].owner().is_some_and(is_known))
            })
    }

    /// Whether a background timer stands between a thing and a waiter who matters.
    fn visit(&mut self, thing: ThingKey) -> bool {
        let (scheduler, thing) = (self.sim.scheduler.borrow(), self.sim.things.borrow().get(thing));
        let matters = |wait| scheduler.waits[wait].owner().is_some_and(|owner| self.matters(owner));
        let Some(thing) = thing.filter(|thing| thing.has_waiter(&matters)) else { return false };
        // First, since to list the holders takes time for each piece of work that was evicted.
        if thing.will_serve() {
            return true;
        }
        let holders: Vec<_> = thing.holders().into_iter().flatten().collect();
        self.needed.extend(&holders);
        holders.into_iter().any(|it| scheduler.waits.has_background_timer(it))
    }
}
