//! What the macros expand to. None of it is public API.

use std::fmt;
use std::panic::Location;

pub use inventory::submit as register;

pub use crate::__debug_or_opaque as debug_or_opaque;
use crate::data::failure::FailureKind;
pub use crate::data::flags::FlagName;
use crate::data::raise::fail;
use crate::kernel::{self, as_written};
pub use crate::kernel::{Name, Source};
pub use crate::model::handle::capture::{Captured, Field, Peel, PlainField, lend};
pub use crate::model::locals;
pub use crate::model::log::{is_logged, log_and_fail, log_message, model_flag};
pub use crate::model::machine::{Machine, StateNames};
use crate::model::process::Process;
pub use crate::model::sometimes::{Sometimes, SometimesRef};
pub use crate::run::harness::{Entry, Features, Verdict, run_main, run_test};
use crate::trace::NoteKind;
pub use crate::wait::Kept;
pub use crate::wait::race::{Winner, arm, race};

/// What `#[process]` makes of a body.
#[inline]
#[track_caller]
pub fn process<F: Future + 'static>(
    name: Name,
    source: &'static Source,
    body: F,
) -> Process<F::Output> {
    Process::with_source(name, Some(source), body)
}

/// Gives the trace a file's text.
pub fn source(source: &'static Source) {
    kernel::try_with(|sim| sim.offer_source(source));
}

/// Notes the line of an `.await`.
#[inline]
#[track_caller]
pub fn at<F>(awaited: F) -> F {
    kernel::set_await_line(Some(Location::caller()));
    awaited
}

/// Whether arguments and watched values are wanted.
#[inline]
pub fn noting() -> bool {
    kernel::is_noting()
}

/// Notes an argument of the running process, which `is_mutable` if it is declared `mut`.
#[cold]
#[track_caller]
pub fn argument(name: &'static str, is_mutable: bool, value: locals::Seen<'_>) {
    let note = (NoteKind::Argument, name, Location::caller());
    let is_volatile = |text: &str| is_mutable || value.is_shared(text);
    kernel::try_with(|sim| kernel::note_value(sim, note, &value, is_volatile));
}

/// Notes a watched value.
#[cold]
#[track_caller]
pub fn watch(name: &'static str, value: &dyn fmt::Debug) {
    let note = (NoteKind::Watch, name, Location::caller());
    kernel::try_with(|sim| kernel::note_value(sim, note, value, |_| false));
}

/// Runs code that may look at the model but not change it.
pub fn observe<R>(observer: &'static str, action: impl FnOnce() -> R) -> R {
    match kernel::try_current() {
        Some(sim) => sim.observe(observer, action),
        None => action(),
    }
}

/// Ends the run for a `sim_assert!`.
#[cold]
#[track_caller]
pub fn assertion_failed(condition: &str, message: Option<fmt::Arguments<'_>>) -> ! {
    let condition = as_written(condition);
    let text = message.map_or(condition.to_string(), |message| format!("{condition} ({message})"));
    fail(FailureKind::Assertion, text)
}

/// A value that is shown by `Debug` if its type has that. Method lookup tries [`ShowDebug`] first,
/// since that needs one reference less.
#[derive(Debug)]
pub struct Shown<'a, T: ?Sized>(pub &'a T);

/// See [`Shown`].
pub trait ShowDebug<'a, T: ?Sized> {
    /// The value.
    fn shown(&self) -> &'a T;
}

impl<'a, T: fmt::Debug + ?Sized> ShowDebug<'a, T> for Shown<'a, T> {
    fn shown(&self) -> &'a T {
        self.0
    }
}

/// See [`Shown`].
pub trait ShowOpaque {
    /// A mark in place of the value.
    fn shown(&self) -> fmt::Arguments<'static> {
        format_args!("…")
    }
}

impl<T: ?Sized> ShowOpaque for &Shown<'_, T> {}

/// A `&dyn Debug` for a value of any type, to be used within the statement.
#[doc(hidden)]
#[macro_export]
macro_rules! __debug_or_opaque {
    ($value:expr) => {
        &{
            #[allow(unused_imports)]
            use $crate::__private::{ShowDebug as _, ShowOpaque as _};
            (&$crate::__private::Shown(&$value)).shown()
        }
    };
}
