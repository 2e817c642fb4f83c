//! The logger: flags, the macros that use them, and the lines that they print.

mod flags;
mod line;
mod macros;

use std::fmt;

pub use flags::{FlagName, Flags, ParseFlagsError};
pub(crate) use line::print_error;
use line::print_line;
pub use macros::{is_logged, log_and_fail, log_message, model_flag};

use crate::kernel::Sim;

/// Which messages a simulation has a use for.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Filter {
    printed: Flags,
    /// A trace keeps every message, so with one this is all flags.
    wanted: Flags,
}

impl Filter {
    pub(crate) fn new(printed: Flags, is_traced: bool) -> Self {
        Self { printed, wanted: if is_traced { Flags::ALL } else { printed } }
    }

    /// Whether the engine should say what it does.
    #[inline]
    pub(crate) fn narrates(&self) -> bool {
        self.printed.intersects(Flags::INFO)
    }
}

/// Prints a line about what the engine does.
pub(crate) fn narrate(sim: &Sim, text: fmt::Arguments<'_>) {
    let process = sim.running_name();
    print_line(Some(sim.now()), process.as_deref(), None, Flags::INFO, &text.to_string());
}
