//! Recording the model's variables, in a build that captures them.

use std::fmt::Debug;
use std::panic::{self, AssertUnwindSafe};

use super::frames::{as_written, with_backoff};
use crate::data::log_line::print_error;
use crate::data::raise::Site;
use crate::kernel::mode::Mode;
use crate::kernel::record::{Allowance, Identity, Local, ScopeId};
use crate::kernel::sim::Sim;
use crate::trace::Record;
use crate::util::brief::brief;
use crate::util::value::{has_cell, has_handle, thing_named_by};

/// The text of a value that has no `Debug`.
const OPAQUE: &str = "…";
const LEFT_OUT: &str = "… (no longer recorded here)";
/// Roughly what a record takes beside its text.
const RECORD_BYTES: u64 = 20;

/// A value, and what its type says of it.
#[derive(Clone, Copy)]
pub struct Seen<'a> {
    pub(crate) value: Option<&'a dyn Debug>,
    pub(crate) identity: Identity,
    /// The type has no cell and no `&mut` in it, however deep.
    pub(crate) is_plain: bool,
    /// The value, if it is known to be an `f64`.
    pub(crate) number: Option<f64>,
}

impl Seen<'_> {
    /// Whether it can change behind a `&`. A handle is a cell too, but its text never changes.
    pub(crate) fn is_shared(&self, text: &str) -> bool {
        let type_name = self.identity.type_name;
        let is_explained = || self.is_plain || has_handle(text) || type_name.contains("&mut ");
        self.value.is_some()
            && (has_cell(text) || !is_explained() || type_name.contains("::atomic::"))
    }
}

impl Debug for Seen<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match (self.value, self.number) {
            // Times are the commonest arguments. Here `Debug` has no exponent, and is far slower.
            (_, Some(number)) if (1e-3..1e15).contains(&number) => {
                f.write_str(zmij::Buffer::new().format_finite(number))
            }
            (Some(value), _) => value.fmt(f),
            (None, _) => f.write_str(OPAQUE),
        }
    }
}

/// Whether variables and traced calls are wanted now. An observer may run in anybody's step.
pub(crate) fn are_wanted(sim: &Sim) -> bool {
    !sim.is(Mode::OBSERVING)
        && !std::thread::panicking()
        && sim.recorder().is_some_and(|recorder| recorder.is_tracing())
}

/// Counts a traced call, and says whether it may be recorded.
pub(crate) fn may_enter(sim: &Sim, site: Site, name: &'static str) -> bool {
    allowance(sim, site, name) == Allowance::Full
}

fn allowance(sim: &Sim, site: Site, name: &'static str) -> Allowance {
    let recorder = sim.recorder().filter(|recorder| !recorder.is_full_of_locals());
    let Some(mut recorder) = recorder else { return Allowance::Spent };
    recorder.locals().visit(site, name, sim.steps())
}

/// The text of a value that the model did not ask to show. If its `Debug` panics, changes the
/// model or draws a number, the run goes on as it would without a trace.
pub(crate) fn describe(sim: &Sim, value: &dyn Debug) -> String {
    let text = || sim.observe("a `Debug` implementation", || brief(value));
    let text = sim.mode.during(Mode::DESCRIBING, || panic::catch_unwind(AssertUnwindSafe(text)));
    text.unwrap_or_else(|_| "… (its `Debug` failed)".to_owned())
}

/// Records a variable, if it is new or has changed.
pub(crate) fn note(
    sim: &Sim,
    (scope, index): (ScopeId, u32),
    (name, is_mutable): (&'static str, bool),
    seen: Seen<'_>,
    site: Site,
) {
    let is_fixed = (seen.is_plain && !is_mutable) || seen.value.is_none();
    let is_settled = |it: &Local| !it.is_shared && !it.is_unsure && it.text != LEFT_OUT;
    if is_fixed && is_so(sim, (scope, index), is_settled) {
        return;
    }
    let text = match allowance(sim, site, name) {
        Allowance::Full => with_backoff(sim, site, name, || describe(sim, &seen)),
        Allowance::Last => LEFT_OUT.to_owned(),
        Allowance::Spent => return doubt(sim, (scope, index)),
    };
    if has_cell(&text) && ["<borrowed>", "<locked>"].iter().any(|mark| text.contains(mark)) {
        return doubt(sim, (scope, index));
    }
    let (site, is_shared) = (sim.site(site), seen.is_shared(&text));
    let Some(mut recorder) = sim.recorder() else { return };
    let id = recorder.locals().next_id();
    let (process, locals) = recorder.locals().claim(scope, sim.running().process_id());
    let is_it = |local: &Local| local.is((scope, index));
    let is_same_value = |local: &Local| is_it(local) || local.identity == seen.identity;
    let (mut records, step) = (Vec::new(), sim.steps());
    // A callee's `self` is its caller's variable, which cannot be looked at while it is lent.
    if !locals.iter().rev().any(is_it) {
        let known = locals.iter().rfind(|local| is_same_value(local));
        let (old, step) = known.map_or((String::new(), step), |it| (it.text.clone(), it.step));
        let (frame, name, identity) = (sim.running.frame(), as_written(name).into(), seen.identity);
        let is_unsure = known.is_none();
        let new = Local {
            scope,
            index,
            id,
            frame,
            name,
            text: old,
            identity,
            is_shared,
            is_unsure,
            step,
        };
        records.extend((!is_unsure).then(|| new.record(process, None, false)));
        locals.push(new);
    }
    let Some(it) = locals.iter_mut().rfind(|local| is_it(local)) else { return };
    // Since an earlier step, anybody may have changed a shared value.
    let is_own = !is_shared || it.step == step;
    let is_news =
        is_own && it.text != text && seen.value.is_some() && thing_named_by(&text).is_none();
    it.identity = seen.identity;
    for local in locals.iter_mut().rev().filter(|local| is_same_value(local)) {
        local.step = step;
        if local.is_unsure || local.text != text {
            (local.text, local.is_shared, local.is_unsure) = (text.clone(), is_shared, false);
            records.push(local.record(process, is_news.then_some(site), !is_it(local)));
        }
    }
    recorder.locals().bytes += records.len() as u64 * (text.len() as u64 + RECORD_BYTES);
    if recorder.is_full_of_locals() {
        print_error(&format!(
            "simstep: variables would fill the trace, so they are left out from step {} on; \
             --from records a later part",
            sim.step_number()
        ));
    }
    drop(recorder);
    records.into_iter().for_each(|record| sim.record(|| record));
}

/// Whether a variable has been recorded, and passes `test`.
fn is_so(sim: &Sim, variable: (ScopeId, u32), test: impl FnOnce(&Local) -> bool) -> bool {
    sim.recorder().is_some_and(|mut recorder| {
        let mut locals =
            recorder.locals().find(variable.0).into_iter().flat_map(|(_, locals)| locals);
        locals.rfind(|local| local.is(variable)).is_some_and(|it| test(it))
    })
}

/// Whether others may have changed a variable since this process last looked at it.
pub(crate) fn is_behind(sim: &Sim, variable: (ScopeId, u32)) -> bool {
    is_so(sim, variable, |it| it.is_shared && it.step != sim.steps())
}

/// Records that a variable may change unseen, and so any other name for its value.
pub(crate) fn doubt(sim: &Sim, (scope, index): (ScopeId, u32)) {
    let doubted = sim.recorder().and_then(|mut recorder| {
        let (process, locals) = recorder.locals().find(scope)?;
        let it = locals.iter().rfind(|local| local.is((scope, index)))?;
        let (process, identity) = (process?, it.identity);
        let sure = locals.iter_mut().filter(|local| local.identity == identity && !local.is_unsure);
        let records = sure.map(|local| {
            local.is_unsure = true;
            Record::Unsure { process, local: local.id }
        });
        Some(Vec::from_iter(records))
    });
    doubted.into_iter().flatten().for_each(|record| sim.record(|| record));
}

/// Records that a variable has been moved.
pub(crate) fn forget(sim: &Sim, (scope, index): (ScopeId, u32), site: Site) {
    let moved = sim.recorder().and_then(|mut recorder| {
        let (process, locals) = recorder.locals().find(scope)?;
        let at = locals.iter().rposition(|local| local.is((scope, index)))?;
        let local = locals.remove(at).id;
        Some((process?, local))
    });
    if let Some((process, local)) = moved {
        sim.record(|| Record::Forget { process, local, site: sim.site(site), moved: true });
    }
}

/// Records the end of a scope's variables.
pub(crate) fn close(sim: &Sim, scope: ScopeId, end: Site) {
    let closed = sim.recorder().and_then(|mut recorder| recorder.locals().close(scope));
    let Some((Some(process), locals)) = closed else { return };
    for Local { id: local, .. } in locals {
        sim.record(|| Record::Forget { process, local, site: sim.site(end), moved: false });
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn a_number_reads_as_its_debug_text() {
        let mut rng = rand_sfc::Sfc64::seed_from_u64(1);
        let random =
            (0..20_000).map(|_| rng.random::<f64>() * 10f64.powi(rng.random_range(-6..12)));
        for number in random.chain([0.0, -1.5, 1e-3, 1e-4, 1.0, 1e14, 1e15, 1e16, f64::NAN]) {
            let identity = Identity { address: 0, size: 8, type_name: "f64" };
            let seen =
                Seen { value: Some(&number), identity, is_plain: true, number: Some(number) };
            assert_eq!(format!("{seen:?}"), format!("{number:?}"));
        }
    }
}
