//! The variables that are in scope, as they were last recorded.

use rustc_hash::FxHashMap;

use crate::data::raise::Site;
use crate::trace::{FrameId, LocalId, ProcessId, Record, SiteId};
use crate::util::brief::Backoff;

/// A loop may give a name this many values in one step. Later ones are left out.
const MOST_IN_A_STEP: usize = 10_000;
/// And this much text.
const MOST_BYTES_IN_A_STEP: usize = 2 << 20;

/// Names one run through a block, and is never used again.
pub(crate) type ScopeId = u64;

/// Two variables that agree in all of this are names for one value.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Identity {
    pub address: usize,
    pub size: usize,
    pub type_name: &'static str,
}

pub(in crate::kernel) struct Local {
    pub scope: ScopeId,
    /// Its place among the variables of its scope.
    pub index: u32,
    pub id: LocalId,
    pub frame: FrameId,
    pub name: String,
    pub text: String,
    pub identity: Identity,
    pub is_shared: bool,
    pub is_unsure: bool,
    /// The step that looked at it last.
    pub step: u64,
}

impl Local {
    pub fn is(&self, (scope, index): (ScopeId, u32)) -> bool {
        (self.scope, self.index) == (scope, index)
    }

    pub fn record(
        &self,
        process: Option<ProcessId>,
        site: Option<SiteId>,
        is_alias: bool,
    ) -> Record {
        let Local { frame, id: local, is_shared, .. } = *self;
        let (name, text) = (self.name.clone(), self.text.clone());
        Record::Local { process, frame, local, name, text, site, is_shared, is_alias }
    }
}

/// How much one line has recorded of one name.
#[derive(Default)]
pub(in crate::kernel) struct Usage {
    step: u64,
    count: usize,
    pub bytes: usize,
    is_spent: bool,
    pub backoff: Backoff,
}

/// What may be recorded at a line.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::kernel) enum Allowance {
    Full,
    /// Only that this value and those after it are left out.
    Last,
    Spent,
}

#[derive(Default)]
pub(in crate::kernel) struct Locals {
    /// Oldest first. Closures have no process.
    by_process: FxHashMap<Option<ProcessId>, Vec<Local>>,
    /// Whose each scope is, once it has a variable.
    owners: FxHashMap<ScopeId, Option<ProcessId>>,
    /// By the addresses of the line and the name.
    usage: FxHashMap<(usize, usize), Usage>,
    count: LocalId,
    /// How much text has been recorded.
    pub bytes: u64,
}

impl Locals {
    pub fn usage(&mut self, site: Site, name: &'static str) -> &mut Usage {
        self.usage.entry((std::ptr::from_ref(site).addr(), name.as_ptr().addr())).or_default()
    }

    /// Counts a visit to a line in this step.
    pub fn visit(&mut self, site: Site, name: &'static str, step: u64) -> Allowance {
        let usage = self.usage(site, name);
        if usage.step != step {
            *usage = Usage { step, backoff: usage.backoff, ..Usage::default() };
        }
        usage.count += 1;
        let is_over = usage.count > MOST_IN_A_STEP || usage.bytes > MOST_BYTES_IN_A_STEP;
        match (is_over, std::mem::replace(&mut usage.is_spent, is_over)) {
            (false, _) => Allowance::Full,
            (true, false) => Allowance::Last,
            (true, true) => Allowance::Spent,
        }
    }

    pub fn next_id(&mut self) -> LocalId {
        self.count += 1;
        self.count
    }

    /// The owner of a scope, which is `process` if it has none yet, and all its variables.
    pub fn claim(
        &mut self,
        scope: ScopeId,
        process: Option<ProcessId>,
    ) -> (Option<ProcessId>, &mut Vec<Local>) {
        let owner = *self.owners.entry(scope).or_insert(process);
        (owner, self.by_process.entry(owner).or_default())
    }

    /// The owner of a scope and all its variables, if the scope has had any.
    pub fn find(&mut self, scope: ScopeId) -> Option<(Option<ProcessId>, &mut Vec<Local>)> {
        let owner = *self.owners.get(&scope)?;
        Some((owner, self.by_process.get_mut(&owner)?))
    }

    /// Ends a scope, and returns its owner and its variables.
    pub fn close(&mut self, scope: ScopeId) -> Option<(Option<ProcessId>, Vec<Local>)> {
        let owner = self.owners.remove(&scope)?;
        let all = self.by_process.get_mut(&owner)?;
        let closed = all.extract_if(.., |local| local.scope == scope).collect();
        if all.is_empty() {
            self.by_process.remove(&owner);
        }
        Some((owner, closed))
    }

    /// The records that give a process its variables in a snapshot.
    pub fn snapshot(&self, process: ProcessId) -> Vec<Record> {
        let records = |local: &Local| {
            let unsure = local.is_unsure.then_some(Record::Unsure { process, local: local.id });
            std::iter::once(local.record(Some(process), None, false)).chain(unsure)
        };
        self.by_process.get(&Some(process)).into_iter().flatten().flat_map(records).collect()
    }
}
