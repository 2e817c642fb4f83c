//! Asking for a state by its name. All names in the program are known, so a misspelt one is caught.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;

use crate::data::raise::misuse;
use crate::model::process::ProcessRef;

/// What `#[state_machine]` registers.
#[derive(Debug)]
pub struct StateNames(pub &'static [&'static str]);

inventory::collect!(StateNames);

static NAMES: LazyLock<FxHashSet<&str>> =
    LazyLock::new(|| inventory::iter::<StateNames>().flat_map(|names| names.0).copied().collect());

impl ProcessRef {
    /// Whether its [`state`](Self::state) is `path` or is nested in it: a process in `on/red` is
    /// also in `on`. A name that no machine has as a state is a misuse.
    #[track_caller]
    pub fn is_in(&self, path: &str) -> bool {
        self.0.track();
        let is_within = |rest: &str| rest.is_empty() || rest.starts_with('/');
        let is_in = self.0.state().is_some_and(|it| it.strip_prefix(path).is_some_and(is_within));
        if !is_in && !NAMES.contains(path) {
            check_names(path);
        }
        is_in
    }
}

#[track_caller]
fn check_names(path: &str) {
    if let Some(unknown) = path.split('/').find(|name| !NAMES.contains(name)) {
        let mut known = Vec::from_iter(NAMES.iter().copied());
        known.sort_unstable();
        let known = known.join(", ");
        misuse(format_args!("no machine has a state {unknown:?}; the states are: {known}"));
    }
}
