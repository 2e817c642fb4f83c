//! The logger: flags, the macros that use them, and the lines that they print.

mod flags;
mod line;

pub use flags::{FlagName, Flags, ParseFlagsError};
pub(crate) use line::{print_error, print_line};

/// Which messages a simulation prints.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Filter {
    printed: Flags,
}

impl Filter {
    pub(crate) fn new(printed: Flags) -> Self {
        Self { printed }
    }

    /// Whether the engine should say what it does.
    #[inline]
    pub(crate) fn narrates(&self) -> bool {
        self.printed.intersects(Flags::INFO)
    }
}

/// Prints a line about what the engine does.
pub(crate) fn narrate(sim: &crate::kernel::Sim, text: std::fmt::Arguments<'_>) {
    print_line(
        Some(sim.now()),
        sim.running_name().as_deref(),
        None,
        Flags::INFO,
        &text.to_string(),
    );
}
