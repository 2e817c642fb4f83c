//! Ending a run early: asserts, misuse and panics all unwind to the step loop.

use std::any::Any;
use std::backtrace::{Backtrace, BacktraceStatus};
use std::cell::{Cell, RefCell};
use std::panic::{self, AssertUnwindSafe, Location, PanicHookInfo};
use std::sync::Once;

use super::{Sim, Site, ambient, misuse_at, mode};
use crate::data::failure::{Facts, Failure, FailureKind, SourceLine};

#[derive(Default)]
pub(super) struct Trouble {
    /// The first failure. Any later one is only its consequence.
    failure: RefCell<Option<Failure>>,
    /// What the hook saw of the last panic, which the model may yet catch.
    panic: Cell<Option<PanicSite>>,
}

struct PanicSite {
    line: Option<SourceLine>,
    backtrace: Backtrace,
}

/// Inside a simulation, a panic's message goes into its failure instead of being printed.
fn install_hook() {
    crate::data::raise::set_handler(|site, kind, message| {
        let store = |sim: &std::rc::Rc<Sim>| {
            sim.store_failure(sim.facts(kind, message.into(), site.map(SourceLine::from)));
            sim.report_before_abort();
        };
        ambient::try_with(store).is_some()
    });
    static INSTALL: Once = Once::new();
    if INSTALL.is_completed() || std::thread::panicking() {
        return;
    }
    INSTALL.call_once(|| {
        let previous = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if ambient::try_with(|sim| sim.note_panic(info)) != Some(true) {
                previous(info);
            }
        }));
    });
}

/// The text of a caught panic.
pub fn panic_message(payload: &(dyn Any + Send)) -> String {
    let text = payload.downcast_ref::<String>().map(String::as_str);
    let text = text.or_else(|| payload.downcast_ref::<&str>().copied());
    text.unwrap_or("a panic whose payload is not text").to_owned()
}

impl Sim {
    /// Runs the model's code, and turns a panic into the run's failure.
    pub(super) fn guarded<R>(&self, action: impl FnOnce() -> R) -> Option<R> {
        install_hook();
        let payload = match panic::catch_unwind(AssertUnwindSafe(action)) {
            Ok(result) => return Some(result),
            Err(payload) => payload,
        };
        self.switch(mode::OBSERVING | mode::TRACKING | mode::GATED, false);
        self.forget_unwinding();
        self.store_panic(panic_message(&*payload));
        None
    }

    /// Says whether the panic can be left to the failure report. A second one in a row may be
    /// about to abort the program, so it cannot.
    fn note_panic(&self, info: &PanicHookInfo<'_>) -> bool {
        let line = info.location().map(SourceLine::from);
        let earlier =
            self.trouble.panic.replace(Some(PanicSite { line, backtrace: Backtrace::capture() }));
        if cfg!(panic = "abort") {
            self.store_panic(panic_message(info.payload()));
            self.report_before_abort();
        }
        earlier.is_none()
    }

    fn store_panic(&self, message: String) {
        let site = self.trouble.panic.take();
        let line = site.as_ref().and_then(|site| site.line.clone());
        let mut facts = self.facts(FailureKind::Panic, message, line);
        let backtrace = site.map(|site| site.backtrace);
        facts.backtrace = backtrace
            .filter(|backtrace| backtrace.status() == BacktraceStatus::Captured)
            .map(|backtrace| backtrace.to_string());
        self.store_failure(facts);
    }

    /// Without unwinding, nobody will get to print the failure.
    fn report_before_abort(&self) {
        if cfg!(panic = "abort")
            && let Some(failure) = self.failure()
        {
            eprintln!("{failure}");
        }
    }

    pub(super) fn facts(
        &self,
        kind: FailureKind,
        message: String,
        line: Option<SourceLine>,
    ) -> Facts {
        Facts {
            kind,
            message,
            seed: self.seed,
            time: self.now(),
            step: self.step_number(),
            process: self.running_name(),
            process_id: self.running().process_id(),
            location: line,
            cycle: Vec::new(),
            backtrace: None,
            command: None,
        }
    }

    pub(super) fn store_failure(&self, facts: Facts) {
        self.trouble.failure.borrow_mut().get_or_insert_with(|| facts.into());
        self.checkpoint.set(0);
    }

    /// Stores a failure that no step of the model raised.
    pub fn fail_from_outside(&self, kind: FailureKind, message: String, site: Option<Site>) {
        self.store_failure(self.facts(kind, message, site.map(SourceLine::from)));
    }

    pub fn failure(&self) -> Option<Failure> {
        self.trouble.failure.borrow().clone()
    }

    #[inline]
    pub(super) fn has_failed(&self) -> bool {
        self.trouble.failure.borrow().is_some()
    }

    /// Runs code that may look at the model but not change it. `observer` says what the code is.
    #[inline]
    pub fn observe<R>(&self, observer: &'static str, action: impl FnOnce() -> R) -> R {
        struct Restore<'a>(&'a Sim, bool, &'static str);
        impl Drop for Restore<'_> {
            fn drop(&mut self) {
                self.0.switch(mode::OBSERVING, self.1);
                self.0.observer.set(self.2);
            }
        }
        let _restore = Restore(self, self.is(mode::OBSERVING), self.observer.replace(observer));
        self.switch(mode::OBSERVING, true);
        action()
    }

    /// Whether the model may be changed, with no more checks.
    #[inline(always)]
    pub fn may_change(&self) -> bool {
        !self.is(mode::OBSERVING | mode::INACTIVE)
    }

    /// Whether a wait may begin or end, with no more checks.
    #[inline(always)]
    pub fn may_wait(&self) -> bool {
        !self.is(mode::OBSERVING | mode::INACTIVE | mode::GATED)
    }

    /// To be called before `what` changes the model.
    #[inline(always)]
    #[track_caller]
    pub fn before_change(&self, what: &str) {
        self.before_change_at(Location::caller(), what);
    }

    #[inline(always)]
    pub fn before_change_at(&self, site: Site, what: &str) {
        if !self.may_change() {
            self.check_change(site, what);
        }
    }

    /// The program that embeds a simulation may change it between steps. Another one may not.
    #[cold]
    pub(super) fn check_change(&self, site: Site, what: &str) {
        if std::thread::panicking() {
            return;
        }
        if self.is(mode::OBSERVING) {
            let observer = self.observer.get();
            misuse_at(
                site,
                format_args!("{what} inside {observer}, which may only look at the model"),
            );
        }
        if ambient::try_with(|_| ()).is_some() {
            misuse_at(site, format_args!("{what}, with a handle from another simulation"));
        }
    }

    /// To be called when a wait is polled.
    #[inline(always)]
    pub fn before_wait(&self, site: Site) {
        if !self.may_change() {
            self.check_wait(site);
        }
    }

    #[cold]
    fn check_wait(&self, site: Site) {
        self.check_change(site, "a wait");
        ambient::with_at(site, |_| ());
    }
}
