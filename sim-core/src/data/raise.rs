//! Raising a failure from anywhere. In a run it unwinds to the step loop, and elsewhere it panics.

use std::fmt;
use std::panic::{self, Location};
use std::sync::OnceLock;

use super::failure::{FailureKind, SourceLine};

/// A place in the model's source.
pub(crate) type Site = &'static Location<'static>;

/// Stores a failure in the run of this thread, and says whether there is one.
pub(crate) type Handler = fn(Option<Site>, FailureKind, &str) -> bool;

static HANDLER: OnceLock<Handler> = OnceLock::new();

/// The payload of an unwinding whose failure is already stored.
struct Stored;

/// The kernel calls this, so that plain data can fail a run without knowing of one.
pub(crate) fn set_handler(handler: Handler) {
    HANDLER.get_or_init(|| handler);
}

/// Ends the run at the caller's line.
#[cold]
#[track_caller]
pub(crate) fn fail(kind: FailureKind, message: String) -> ! {
    fail_at(Some(Location::caller()), kind, message)
}

#[cold]
#[track_caller]
pub(crate) fn fail_at(site: Option<Site>, kind: FailureKind, message: String) -> ! {
    if HANDLER.get().is_some_and(|store| store(site, kind, &message)) {
        panic::resume_unwind(Box::new(Stored));
    }
    match site {
        Some(site) => panic!("simstep: {message} (at {})", SourceLine::from(site)),
        None => panic!("simstep: {message}"),
    }
}

#[cold]
#[track_caller]
pub(crate) fn misuse(message: fmt::Arguments<'_>) -> ! {
    misuse_at(Location::caller(), message)
}

#[cold]
pub(crate) fn misuse_at(site: Site, message: fmt::Arguments<'_>) -> ! {
    fail_at(Some(site), FailureKind::Misuse, message.to_string())
}
