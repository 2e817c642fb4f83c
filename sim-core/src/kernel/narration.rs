//! Says what the engine does, for the `INFO` flag. It reads the same records as a trace.

use std::collections::HashMap;

use super::Sim;
use crate::data::flags::Flags;
use crate::data::log_line::print_line;
use crate::trace::{Cast, Record, Removal, WaitId, WaitKind};
use crate::util::text::number;

#[derive(Default)]
pub(super) struct Narrator {
    cast: Cast,
    waits: HashMap<WaitId, WaitKind>,
}

impl Narrator {
    pub fn tell(&mut self, sim: &Sim, record: &Record) {
        if let Some(text) = self.words(record) {
            print_line(Some(sim.now()), sim.running_name().as_deref(), None, Flags::INFO, &text);
        }
        self.cast.note(record);
        match record {
            Record::Wait { wait, kind, .. } => drop(self.waits.insert(*wait, kind.clone())),
            Record::Done { wait, .. } => drop(self.waits.remove(wait)),
            _ => {}
        }
    }

    fn words(&self, record: &Record) -> Option<String> {
        let process = |&id| self.cast.process(id);
        let thing = |&id| self.cast.thing(id);
        Some(match record {
            Record::Spawn { name, parent: Some(_), .. } => format!("spawns {name}"),
            Record::Exit { stopped: false, .. } => "returns".into(),
            Record::Exit { process: id, .. } => format!("stops {}", process(id)?),
            Record::Due { wait, time, .. } => match self.waits.get(wait)? {
                WaitKind::Hold => format!("holds until {}", number(*time)),
                WaitKind::Closure => format!("schedules a closure for {}", number(*time)),
                _ => return None,
            },
            Record::Wait { kind: WaitKind::Finish { process: id }, .. } => {
                format!("waits for {} to finish", process(id)?)
            }
            Record::Wait { kind: WaitKind::Condition, .. } => "waits for a condition".into(),
            Record::Done { wait, completed: true }
                if self.waits.get(wait)? == &WaitKind::Patience =>
            {
                "times out".into()
            }
            Record::Join { thing: id, .. } => format!("is in line for {}", thing(id)?),
            Record::Acquire { thing: id, units, .. } => format!("holds {units} of {}", thing(id)?),
            Record::Release { thing: id, preempted: false, .. } => {
                format!("releases {}", thing(id)?)
            }
            Record::Release { thing: id, .. } => format!("preempts a holder of {}", thing(id)?),
            Record::Put { thing: id, .. } => format!("puts an item in {}", thing(id)?),
            Record::Take { thing: id, how: Removal::Discarded, .. } => {
                format!("discards an item of {}", thing(id)?)
            }
            Record::Take { thing: id, .. } => format!("takes an item from {}", thing(id)?),
            Record::Level { thing: id, level } => {
                format!("{} is at {}", thing(id)?, number(*level))
            }
            Record::Value { thing: id, text } => format!("{} is {text}", thing(id)?),
            Record::Open { thing: id } => format!("releases {}", thing(id)?),
            Record::Interrupt { target, cause } => {
                format!("interrupts {} ({cause})", process(target)?)
            }
            Record::Interrupted { cause, .. } => format!("is interrupted ({cause})"),
            Record::State { path: Some(path), .. } => format!("enters {path}"),
            Record::Reset => "resets the statistics".into(),
            _ => return None,
        })
    }
}
