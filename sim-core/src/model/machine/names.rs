//! Asking for a state by its name. All names in the program are known, so a misspelt one is caught.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use crate::data::raise::misuse;
use crate::model::process::ProcessRef;

/// What `#[state_machine]` registers.
#[derive(Debug)]
pub struct StateNames(pub &'static [&'static str]);

inventory::collect!(StateNames);

static NAMES: LazyLock<BTreeSet<&str>> =
    LazyLock::new(|| inventory::iter::<StateNames>().flat_map(|names| names.0).copied().collect());

impl ProcessRef {
    /// Whether its [`state`](Self::state) is `path` or is nested in it: a process in `on/red` is
    /// also in `on`. A name that no machine has as a state is a misuse.
    #[track_caller]
    pub fn is_in(&self, path: &str) -> bool {
        if let Some(unknown) = path.split('/').find(|name| !NAMES.contains(name)) {
            let known = Vec::from_iter(NAMES.iter().copied()).join(", ");
            misuse(format_args!("no machine has a state {unknown:?}; the states are: {known}"));
        }
        let is_within = |rest: &str| rest.is_empty() || rest.starts_with('/');
        self.state().is_some_and(|state| state.strip_prefix(path).is_some_and(is_within))
    }
}
