//! The failure of a run, and the panic that may become it.

use std::backtrace::Backtrace;
use std::cell::{Cell, OnceCell};

use crate::data::failure::{Facts, Failure, SourceLine};

/// Gives the command that repeats a run which failed at this step.
pub(crate) type Command = Box<dyn Fn(u64) -> Option<String>>;

pub(super) struct Failures {
    /// For a failure to name.
    seed: u64,
    /// Any later one is only its consequence.
    first: OnceCell<Failure>,
    command: OnceCell<Command>,
    /// What the hook saw of the last panic, which the model may yet catch.
    panic: Cell<Option<PanicSite>>,
}

pub(super) struct PanicSite {
    pub line: Option<SourceLine>,
    pub backtrace: Backtrace,
}

impl Failures {
    pub fn new(seed: u64) -> Failures {
        Failures { seed, first: OnceCell::new(), command: OnceCell::new(), panic: Cell::new(None) }
    }

    pub fn seed(&self) -> u64 {
        self.seed
    }

    pub fn first(&self) -> Option<&Failure> {
        self.first.get()
    }

    pub fn set_command(&self, command: Command) {
        self.command.get_or_init(|| command);
    }

    /// The failure as users see it, with its command.
    pub fn report(&self) -> Option<Failure> {
        let mut failure = self.first()?.clone();
        failure.0.command = self.command.get().and_then(|command| command(failure.step()));
        Some(failure)
    }

    pub fn add(&self, facts: Facts) {
        self.first.get_or_init(|| facts.into());
    }

    pub fn replace_panic(&self, panic: Option<PanicSite>) -> Option<PanicSite> {
        self.panic.replace(panic)
    }
}
