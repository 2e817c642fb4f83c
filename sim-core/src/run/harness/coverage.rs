//! Judging the `sometimes!` of a model over a whole hunt.

mod functions;

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use self::functions::Reach;
use super::control::{Note, tell_launcher};
use super::origin::Origin;
use crate::data::log_line::print_error;
use crate::model::sometimes::Sometimes;
use crate::util::text::escape;

/// For each that was reached, the lowest seed with which it was true.
#[derive(Default)]
pub(crate) struct Coverage(Mutex<BTreeMap<&'static Sometimes, Option<u64>>>);

impl Coverage {
    /// Adds what `run` reaches on this thread.
    pub fn collect<R>(&self, seed: u64, run: impl FnOnce() -> R) -> R {
        Sometimes::take_reached();
        let result = run();
        for (site, is_true) in Sometimes::take_reached() {
            let mut sites = self.0.lock().unwrap_or_else(PoisonError::into_inner);
            let lowest = sites.entry(site).or_default();
            *lowest = lowest.iter().copied().chain(is_true.then_some(seed)).min();
        }
        result
    }

    /// Prints a seed for each that was true. The error names the others. The model is that of the
    /// function at `root`, a file and a line.
    pub fn judge(self, origin: &Origin, root: (&str, u32), tried: u128) -> Result<(), String> {
        let reached = self.0.into_inner().unwrap_or_else(PoisonError::into_inner);
        let title = |site: &Sometimes| {
            format!("sometimes!({:?}) at {}:{}", site.name, escape(site.file), site.line)
        };
        let mut unmet = Vec::new();
        for (site, seed) in &reached {
            match seed {
                Some(seed) => {
                    print_error(&format!("simstep: {} is true with seed {seed:#x}", title(site)))
                }
                None => {
                    unmet.push(format!("simstep: {} was never true in {tried} seeds", title(site)))
                }
            }
        }
        let mut unreached = Vec::from_iter(Sometimes::all().filter(|it| !reached.contains_key(it)));
        if !unreached.is_empty() {
            unreached.sort_unstable();
            let reach = Reach::of(
                origin.package_folder().as_deref(),
                root,
                Sometimes::all().map(|it| it.file),
            );
            // Without the source, all that is known is that a program has one model and tests have many.
            let is_own = |it: &&Sometimes| {
                reach.as_ref().map_or(origin.test().is_none(), |reach| reach.has(it.file, it.line))
            };
            let text =
                |site| format!("simstep: {} was never reached in {tried} seeds", title(site));
            unmet.extend(unreached.into_iter().filter(is_own).map(text));
        }
        if unmet.is_empty() {
            return Ok(());
        }
        tell_launcher(Note::Unclean, "");
        Err(unmet.join("\n"))
    }
}
