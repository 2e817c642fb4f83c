//! The names of the processes and things that exist, as the records of a run go by.

use std::collections::HashMap;

use super::{ProcessId, Record, ThingId};

#[derive(Default)]
pub(crate) struct Cast {
    processes: HashMap<ProcessId, String>,
    things: HashMap<ThingId, String>,
}

impl Cast {
    pub fn note(&mut self, record: &Record) {
        match record {
            Record::Spawn { process, name, .. } => {
                drop(self.processes.insert(*process, name.clone()))
            }
            Record::Exit { process, .. } => drop(self.processes.remove(process)),
            Record::Create { thing, name, .. } => drop(self.things.insert(*thing, name.clone())),
            Record::Free { thing } => drop(self.things.remove(thing)),
            _ => {}
        }
    }

    pub fn process(&self, id: ProcessId) -> Option<&String> {
        self.processes.get(&id)
    }

    pub fn thing(&self, id: ThingId) -> Option<&String> {
        self.things.get(&id)
    }
}
