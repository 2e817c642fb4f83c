//! The time that a machine, and those nested in it, have spent in each state.

use std::iter;
use std::rc::Rc;

use crate::data::report::Figures;
use crate::kernel::{ThingRef, ThingState};

pub(super) type StateIndex = usize;

#[derive(Default)]
pub(super) struct StateTimes {
    /// In order of declaration.
    states: Vec<StateTotal>,
    /// The state that the debugger shows.
    shown: Option<StateIndex>,
}

struct StateTotal {
    parent: Option<StateIndex>,
    path: Rc<str>,
    entries: u64,
    /// How many machines are in it: a state may nest several side by side.
    present: f64,
    /// The time spent in it up to `changed`.
    time: f64,
    changed: f64,
}

impl StateTotal {
    fn time_until(&self, now: f64) -> f64 {
        self.time + self.present * (now - self.changed)
    }

    fn settle(&mut self, now: f64) -> &mut StateTotal {
        (self.time, self.changed) = (self.time_until(now), now);
        self
    }
}

impl StateTimes {
    /// The index of a state, which is added if it is new.
    pub fn declare(&mut self, parent: Option<StateIndex>, name: &str, now: f64) -> StateIndex {
        let start = parent.map_or(0, |parent| self.path(parent).len() + 1);
        let is_it = |state: &StateTotal| state.parent == parent && state.path[start..] == *name;
        let known = self.states.iter().position(is_it);
        known.unwrap_or_else(|| {
            let path = match parent {
                Some(parent) => format!("{}/{name}", self.states[parent].path).into(),
                None => name.into(),
            };
            self.states.push(StateTotal {
                parent,
                path,
                entries: 0,
                present: 0.0,
                time: 0.0,
                changed: now,
            });
            self.states.len() - 1
        })
    }

    pub fn path(&self, state: StateIndex) -> &Rc<str> {
        &self.states[state].path
    }

    /// A machine goes from one state, or from none, to another.
    #[inline]
    pub fn change(&mut self, from: Option<StateIndex>, to: StateIndex, now: f64) {
        if let Some(from) = from {
            self.leave(from, now);
        }
        let total = self.states[to].settle(now);
        total.present += 1.0;
        total.entries += 1;
    }

    #[inline]
    pub fn leave(&mut self, state: StateIndex, now: f64) {
        self.states[state].settle(now).present -= 1.0;
    }

    /// Makes `state` the machine's value in the trace.
    pub fn show(&mut self, state: StateIndex, core: ThingRef<'_>) {
        self.shown = Some(state);
        self.snapshot(core);
    }

    /// The states from the outermost down to `state`.
    fn lineage(&self, state: StateIndex) -> Vec<StateIndex> {
        let mut lineage: Vec<_> =
            iter::successors(Some(state), |&state| self.states[state].parent).collect();
        lineage.reverse();
        lineage
    }
}

impl ThingState for StateTimes {
    fn figures(&self, now: f64) -> Option<Figures> {
        let states = (0..self.states.len()).map(|state| (self.lineage(state), state));
        let mut states: Vec<_> = states.collect();
        states.sort_unstable();
        let states = states.iter().map(|&(_, state)| &self.states[state]);
        Some(states.fold(Figures::new(), |figures, total| {
            figures.state(&total.path, total.time_until(now), total.entries)
        }))
    }

    fn reset(&mut self, now: f64) {
        for total in &mut self.states {
            (total.time, total.changed, total.entries) = (0.0, now, 0);
        }
    }

    fn snapshot(&self, core: ThingRef<'_>) {
        if let Some(state) = self.shown {
            core.record_value(self.path(state));
        }
    }
}
