//! Prints what the engine does, for the `INFO` flag. It reads the same records as a trace.

use super::Sim;
use crate::data::flags::Flags;
use crate::data::log_line::print_line;
use crate::trace::{self, Record};

#[derive(Default)]
pub(super) struct Narrator(trace::Narrator);

impl Narrator {
    pub fn tell(&mut self, sim: &Sim, record: &Record) {
        if let Some(text) = self.0.tell(record) {
            print_line(Some(sim.now()), sim.running_name().as_deref(), None, Flags::INFO, &text);
        }
    }
}
