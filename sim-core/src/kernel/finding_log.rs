//! The findings of a run so far, and what the search for them remembers between steps.

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, BTreeSet};

use crate::data::finding::{Finding, FindingKind};
use crate::data::raise::Site;

/// Items that a wait has got, each of `size` bytes or more.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Got {
    pub count: u64,
    pub size: usize,
}

/// The instants of a run, as the search for near ties knows them.
#[derive(Clone, Copy)]
pub(super) struct Instants {
    pub count: u64,
    /// The time of the latest, and the last serial before it.
    pub time: f64,
    pub serial: u64,
    /// The last two gaps between them.
    pub gaps: [f64; 2],
    /// The latest is known to be nearly tied.
    pub is_noted: bool,
}

pub(super) struct FindingLog {
    /// One for each kind and line.
    noted: RefCell<BTreeMap<(FindingKind, Site), Finding>>,
    allowed: RefCell<BTreeSet<FindingKind>>,
    /// The count of steps when a resource last handed over a grant.
    pub granted_at: Cell<u64>,
    /// What the last wait in the polled part of an `all_of` has got.
    pub got: Cell<Option<Got>>,
    pub instants: Cell<Instants>,
    /// The count of steps from which `settled()` looks for a cycle again.
    pub next_cycle_search: Cell<u64>,
}

impl FindingLog {
    pub fn new() -> FindingLog {
        let (noted, allowed, granted_at, got, next_cycle_search) = Default::default();
        let first =
            Instants { count: 0, time: 0.0, serial: 0, gaps: [f64::INFINITY; 2], is_noted: true };
        FindingLog {
            noted,
            allowed,
            granted_at,
            got,
            instants: Cell::new(first),
            next_cycle_search,
        }
    }

    pub fn allow(&self, kind: FindingKind) {
        self.allowed.borrow_mut().insert(kind);
    }

    pub fn is_allowed(&self, kind: FindingKind) -> bool {
        self.allowed.borrow().contains(&kind)
    }

    /// Adds to the count of a finding, and returns it if it is the first at its line.
    pub fn add(
        &self,
        (kind, site): (FindingKind, Site),
        count: u64,
        step: u64,
        text: impl FnOnce() -> String,
    ) -> Option<Finding> {
        if let Some(known) = self.noted.borrow_mut().get_mut(&(kind, site)) {
            known.count += count;
            return None;
        }
        let finding = Finding { kind, count, step, location: Some(site.into()), text: text() };
        self.noted.borrow_mut().insert((kind, site), finding.clone());
        Some(finding)
    }

    pub fn has(&self, kind: FindingKind) -> bool {
        self.noted.borrow().keys().any(|noted| noted.0 == kind)
    }

    pub fn noted(&self) -> Vec<Finding> {
        self.noted.borrow().values().cloned().collect()
    }
}
