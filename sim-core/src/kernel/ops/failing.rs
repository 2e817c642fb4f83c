//! Ending a run early: asserts, misuse and panics all unwind to the driver.

use std::any::Any;
use std::backtrace::{Backtrace, BacktraceStatus};
use std::panic::{self, AssertUnwindSafe, PanicHookInfo};
use std::rc::Rc;
use std::sync::Once;

use crate::data::failure::{Facts, FailureKind, SourceLine};
use crate::data::raise::{self, Site};
use crate::kernel::ambient;
use crate::kernel::failures::PanicSite;
use crate::kernel::mode::Mode;
use crate::kernel::sim::Sim;
use crate::trace::End;

/// Runs the model's code, and turns a panic into the run's failure.
pub(in crate::kernel) fn guarded<R>(sim: &Sim, action: impl FnOnce() -> R) -> Option<R> {
    install_hooks();
    let payload = match panic::catch_unwind(AssertUnwindSafe(action)) {
        Ok(result) => return Some(result),
        Err(payload) => payload,
    };
    sim.mode.set(Mode::INTERRUPTED, false);
    if let Some(mut recorder) = sim.recorder() {
        recorder.drop_held();
    }
    store_panic(sim, panic_message(&*payload));
    None
}

/// Inside a simulation, what is raised and a panic's message go into its failure.
fn install_hooks() {
    static INSTALL: Once = Once::new();
    if INSTALL.is_completed() {
        return;
    }
    raise::set_handler(|site, kind, message| {
        let store = |sim: &Rc<Sim>| {
            if !is_harmless(sim) {
                store_at(sim, kind, message.to_owned(), site);
                report_before_abort(sim);
            }
        };
        ambient::try_with(store).is_some()
    });
    if !std::thread::panicking() {
        INSTALL.call_once(|| {
            let previous = panic::take_hook();
            panic::set_hook(Box::new(move |info| {
                if ambient::try_with(|sim| note_panic(sim, info)) != Some(true) {
                    previous(info);
                }
            }));
        });
    }
}

/// Whether the engine itself is about to catch a failure, and go on.
fn is_harmless(sim: &Sim) -> bool {
    sim.is(Mode::DESCRIBING) && cfg!(panic = "unwind")
}

/// The text of a caught panic.
pub(crate) fn panic_message(payload: &(dyn Any + Send)) -> String {
    let text = payload.downcast_ref::<String>().map(String::as_str);
    let text = text.or_else(|| payload.downcast_ref::<&str>().copied());
    text.unwrap_or("a panic whose payload is not text").to_owned()
}

/// Says whether the panic can be left to the failure report. A second one in a row may be
/// about to abort the program, so it cannot.
fn note_panic(sim: &Sim, info: &PanicHookInfo<'_>) -> bool {
    if is_harmless(sim) {
        return true;
    }
    let line = info.location().map(SourceLine::from);
    let earlier =
        sim.failures.replace_panic(Some(PanicSite { line, backtrace: Backtrace::capture() }));
    if cfg!(panic = "abort") {
        store_panic(sim, panic_message(info.payload()));
        report_before_abort(sim);
    }
    earlier.is_none()
}

fn store_panic(sim: &Sim, message: String) {
    let mut facts = facts(sim, FailureKind::Panic, message, None);
    if let Some(PanicSite { line, backtrace }) = sim.failures.replace_panic(None) {
        let is_captured = backtrace.status() == BacktraceStatus::Captured;
        (facts.location, facts.backtrace) = (line, is_captured.then(|| backtrace.to_string()));
    }
    store(sim, facts);
}

/// Without unwinding, nobody will get to end the trace or to print the failure.
fn report_before_abort(sim: &Sim) {
    if cfg!(panic = "abort")
        && let Some(failure) = sim.failures.report()
    {
        let recorder = sim.recorder.try_borrow_mut().ok().and_then(|mut recorder| recorder.take());
        if let Some(writer) = recorder.and_then(|recorder| recorder.into_writer()) {
            let fingerprint = sim.generators.try_borrow().map_or(0, |_| sim.fingerprint());
            let (steps, time, failure) = (sim.steps(), sim.now(), Some(failure.note()));
            if let Err(error) = writer.finish(&End { steps, time, fingerprint, failure }) {
                eprintln!("simstep: the trace is incomplete: {error}");
            }
        }
        eprintln!("{failure}");
    }
}

/// A failure of whoever is running.
pub(super) fn facts(sim: &Sim, kind: FailureKind, message: String, site: Option<Site>) -> Facts {
    Facts {
        kind,
        message,
        seed: sim.failures.seed(),
        time: sim.now(),
        unit: sim.clock.unit(),
        step: sim.step_number(),
        process: sim.running_name(),
        process_id: sim.running().process_id(),
        location: site.map(SourceLine::from),
        cycle: Vec::new(),
        backtrace: None,
        command: None,
    }
}

pub(super) fn store(sim: &Sim, facts: Facts) {
    sim.failures.add(facts);
    sim.clock.pause();
}

/// Fails the run without unwinding.
pub(in crate::kernel) fn store_at(
    sim: &Sim,
    kind: FailureKind,
    message: String,
    site: Option<Site>,
) {
    store(sim, facts(sim, kind, message, site));
}
