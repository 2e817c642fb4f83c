//! Who holds what a waiting process needs.

use std::collections::{HashSet, VecDeque};

use serde::Serialize;
use simstep_core::__cli::trace::{ProcessId, WaitKind};

use super::position::Replay;
use crate::replay::state::Wait;
use crate::replay::trace::{Location, Name, list};

/// No more than this many waits, or holders of one thing, are followed.
const LIMIT: usize = 100;

/// A wait that cannot end yet, and who stands in its way.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Blocker {
    /// Who waits.
    pub waiter: Name,
    /// A phrase that follows the waiter's name: `waits for fork (1/1), held by kant`.
    pub text: String,
    /// What it waits for, if that is a thing.
    pub thing: Option<Name>,
    /// Who holds the thing, or the process that has yet to finish.
    pub holders: Vec<Name>,
    /// Where it waits.
    pub location: Option<Location>,
}

impl Replay {
    /// What a process waits for and who holds it, then what they wait for, and so on.
    pub fn blockers(&self, process: ProcessId) -> Vec<Blocker> {
        let mut blockers = Vec::new();
        let mut seen = HashSet::from([process]);
        let mut to_visit = VecDeque::from([process]);
        while let Some(process) = to_visit.pop_front().filter(|_| blockers.len() < LIMIT) {
            for blocker in self.own_blockers(process).take(LIMIT - blockers.len()) {
                let holders = blocker.holders.iter().map(|holder| holder.id);
                to_visit.extend(holders.filter(|&holder| seen.insert(holder)));
                blockers.push(blocker);
            }
        }
        blockers
    }

    /// At the step of a deadlock, the waits of its cycle, each held up by the next.
    pub fn cycle(&self) -> Vec<Blocker> {
        let failure = self.trace().failure().filter(|failure| failure.step == self.step().number);
        let cycle = failure.map_or(&[][..], |failure| &failure.cycle);
        let link = |(&process, &next): (&ProcessId, &ProcessId)| {
            let by_next = |blocker: &Blocker| blocker.holders.iter().any(|name| name.id == next);
            self.own_blockers(process).find(by_next).or_else(|| self.own_blockers(process).next())
        };
        cycle.iter().zip(cycle.iter().cycle().skip(1)).filter_map(link).collect()
    }

    /// What a process itself waits for, and who holds it.
    pub fn own_blockers(&self, process: ProcessId) -> impl Iterator<Item = Blocker> {
        let timers = [WaitKind::Hold, WaitKind::Patience];
        (self.state().waits_of(process))
            .filter(move |wait| wait.due.is_none() && !timers.contains(&wait.kind))
            .flat_map(move |wait| self.blockers_of_wait(process, wait))
    }

    fn blockers_of_wait(&self, process: ProcessId, wait: &Wait) -> Vec<Blocker> {
        let state = self.state();
        let blocker = |text, thing, holders| Blocker {
            waiter: state.process_name(process),
            text,
            thing,
            holders,
            location: self.locate(wait.site),
        };
        if wait.places.is_empty() {
            let holders = match wait.kind {
                WaitKind::Finish { process } => vec![state.process_name(process)],
                _ => Vec::new(),
            };
            let thing = wait.reads.first().map(|&thing| state.thing_name(thing));
            return vec![blocker(state.describe(wait), thing, holders)];
        }
        let of_place = wait.places.iter().map(|place| {
            let mut ids: Vec<_> =
                state.grants_at(place.thing).filter_map(|g| g.1.process).collect();
            ids.sort_unstable();
            ids.dedup();
            let holders: Vec<_> =
                ids.iter().take(LIMIT).map(|&id| state.process_name(id)).collect();
            let mut text = format!("waits for {}", state.want(&wait.kind, place, true));
            if !holders.is_empty() {
                text += &format!(", held by {}", list(&holders, ids.len()));
            }
            if let count @ 1.. = state.ahead_of(place).count() {
                let ahead = state.ahead_of(place).filter_map(|id| state.wait(id)?.process);
                let names = ahead.map(|id| state.process_name(id));
                text += &format!(", behind {}", list(names, count));
            }
            blocker(text, Some(state.thing_name(place.thing)), holders)
        });
        of_place.collect()
    }
}
