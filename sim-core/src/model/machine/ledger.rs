//! The time that a machine, and those nested in it, have spent in each state.

use std::iter;
use std::rc::Rc;

use crate::data::report::Figures;
use crate::kernel::{Contents, ThingCore};
use crate::trace::Record;
use crate::util::sort;

pub(super) type StateIndex = usize;

#[derive(Default)]
pub(super) struct Ledger {
    /// In order of declaration.
    accounts: Vec<Account>,
    /// The state that the debugger shows.
    shown: Option<StateIndex>,
}

struct Account {
    parent: Option<StateIndex>,
    name: &'static str,
    path: Rc<str>,
    entries: u64,
    /// How many machines are in it: a state may nest several side by side.
    present: u32,
    /// The time spent in it up to `changed`.
    time: f64,
    changed: f64,
}

impl Account {
    fn time_until(&self, now: f64) -> f64 {
        self.time + f64::from(self.present) * (now - self.changed)
    }

    fn settle(&mut self, now: f64) -> &mut Account {
        (self.time, self.changed) = (self.time_until(now), now);
        self
    }
}

impl Ledger {
    /// The account of a state, which is opened if it has none.
    #[inline]
    pub fn account(
        &mut self,
        parent: Option<StateIndex>,
        name: &'static str,
        now: f64,
    ) -> StateIndex {
        let known =
            self.accounts.iter().position(|state| state.parent == parent && state.name == name);
        known.unwrap_or_else(|| {
            let path = match parent {
                Some(parent) => format!("{}/{name}", self.accounts[parent].path).into(),
                None => name.into(),
            };
            self.accounts.push(Account {
                parent,
                name,
                path,
                entries: 0,
                present: 0,
                time: 0.0,
                changed: now,
            });
            self.accounts.len() - 1
        })
    }

    #[inline]
    pub fn enter(
        &mut self,
        parent: Option<StateIndex>,
        name: &'static str,
        now: f64,
    ) -> StateIndex {
        let state = self.account(parent, name, now);
        let account = self.accounts[state].settle(now);
        account.present += 1;
        account.entries += 1;
        state
    }

    #[inline]
    pub fn leave(&mut self, state: StateIndex, now: f64) {
        self.accounts[state].settle(now).present -= 1;
    }

    /// Makes `state` the machine's value in the trace, and returns its path.
    #[inline]
    pub fn show(&mut self, state: StateIndex, core: &ThingCore) -> Rc<str> {
        self.shown = Some(state);
        self.snapshot(core);
        self.accounts[state].path.clone()
    }

    /// The states from the outermost down to `state`.
    #[inline]
    fn lineage(&self, state: StateIndex) -> Vec<StateIndex> {
        let mut lineage: Vec<_> =
            iter::successors(Some(state), |&state| self.accounts[state].parent).collect();
        lineage.reverse();
        lineage
    }
}

impl Contents for Ledger {
    #[inline]
    fn figures(&self, now: f64) -> Option<Figures> {
        let states = (0..self.accounts.len()).map(|state| (self.lineage(state), state));
        let states = sort::sorted(states.collect());
        let accounts = states.iter().map(|&(_, state)| &self.accounts[state]);
        Some(accounts.fold(Figures::new(), |figures, account| {
            figures.state(&account.path, account.time_until(now), account.entries)
        }))
    }

    #[inline]
    fn reset(&mut self, now: f64) {
        for account in &mut self.accounts {
            (account.time, account.changed, account.entries) = (0.0, now, 0);
        }
    }

    #[inline]
    fn snapshot(&self, core: &ThingCore) {
        if let Some(state) = self.shown {
            core.record(|thing| Record::Value {
                thing,
                text: self.accounts[state].path.to_string(),
            });
        }
    }
}
