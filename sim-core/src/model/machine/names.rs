//! Asking for a state by its name. All names in the program are known, so a misspelt one is caught.

use std::collections::HashSet;
use std::sync::LazyLock;

use crate::kernel::misuse;
use crate::model::process::ProcessRef;
use crate::util::sort;

/// What `#[state_machine]` registers.
#[derive(Debug)]
pub struct StateNames(pub &'static [&'static str]);

inventory::collect!(StateNames);

static NAMES: LazyLock<HashSet<&str>> =
    LazyLock::new(|| inventory::iter::<StateNames>().flat_map(|names| names.0).copied().collect());

impl ProcessRef {
    /// Whether its [`state`](Self::state) is `path` or is nested in it: a process in `on/red` is
    /// also in `on`. A name that no machine has as a state is a misuse.
    #[track_caller]
    #[inline]
    pub fn is_in(&self, path: &str) -> bool {
        if let Some(unknown) = path.split('/').find(|name| !NAMES.contains(name)) {
            let known = sort::sorted(NAMES.iter().copied().collect()).join(", ");
            misuse(format_args!("no machine has a state {unknown:?}; the states are: {known}"));
        }
        let is_within = |rest: &str| rest.is_empty() || rest.starts_with('/');
        self.state().is_some_and(|state| state.strip_prefix(path).is_some_and(is_within))
    }
}
