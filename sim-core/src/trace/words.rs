//! Records in words: briefly for the `INFO` log, and exactly for a check that two runs agree.

use std::collections::HashMap;

use super::record::{ProcessId, Record, Removal, ThingId, WaitId, WaitKind};
use crate::util::text::number;
use crate::util::time::{self, TimeUnit};

/// The names of the processes and things that exist, as the records of a run go by.
#[derive(Default)]
pub(crate) struct Names {
    processes: HashMap<ProcessId, String>,
    things: HashMap<ThingId, String>,
}

impl Names {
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

    pub fn process(&self, id: ProcessId) -> String {
        self.processes.get(&id).cloned().unwrap_or_else(|| format!("process {id}"))
    }

    fn thing(&self, id: ThingId) -> String {
        self.things.get(&id).cloned().unwrap_or_else(|| format!("thing {id}"))
    }

    /// What a record does, with every figure in full, so that records which differ read differently.
    pub fn describe(&self, record: &Record) -> String {
        match *record {
            Record::Step { .. } => "runs".into(),
            Record::Suspend { check, .. } => {
                format!("ends its step, with the random draws so far hashing to {check:#06x}")
            }
            Record::Wait { ref kind, .. } => format!("begins a wait ({kind:?})"),
            Record::Due { time, .. } => format!("schedules a step for time {time}"),
            Record::Join { thing, amount, .. } => {
                format!("waits for {amount} of {}", self.thing(thing))
            }
            Record::Spawn { ref name, .. } => format!("spawns {name}"),
            Record::Exit { stopped: false, .. } => "returns".into(),
            Record::Interrupt { target, .. } => format!("interrupts {}", self.process(target)),
            Record::Call { ref name, .. } => format!("calls {name}"),
            Record::Note { ref name, ref text, .. } => format!("has {name} = {text}"),
            Record::State { path: Some(ref path), .. } => format!("is now in {path}"),
            Record::Message { ref text, .. } => format!("logs {text:?}"),
            Record::Create { ref name, .. } => format!("creates {name}"),
            Record::Acquire { thing, units, .. } => {
                format!("acquires {units} of {}", self.thing(thing))
            }
            Record::Release { thing, .. } => format!("releases {}", self.thing(thing)),
            Record::Put { thing, ref text, .. } => {
                format!("puts {} in {}", text.as_deref().unwrap_or("an item"), self.thing(thing))
            }
            Record::Take { thing, item, .. } => {
                format!("takes item {item} from {}", self.thing(thing))
            }
            Record::Level { thing, level } => format!("brings {} to {level}", self.thing(thing)),
            Record::Value { thing, ref text } => format!("sets {} to {text}", self.thing(thing)),
            Record::Sample { thing, value: Some(value), .. } => {
                format!("records {value} in {}", self.thing(thing))
            }
            _ => format!("causes {:?}", *record),
        }
    }
}

/// Follows a run, and says what the `INFO` log says of it.
#[derive(Default)]
pub(crate) struct Narrator {
    names: Names,
    waits: HashMap<WaitId, WaitKind>,
    now: f64,
    pub unit: Option<TimeUnit>,
}

impl Narrator {
    /// Takes every record in order. Those that are only bookkeeping have no words.
    pub fn tell(&mut self, record: &Record) -> Option<String> {
        let text = self.words(record);
        self.names.note(record);
        match record {
            Record::Step { time, .. } | Record::Clock { time } => self.now = *time,
            Record::Join { wait, .. } => drop(self.waits.insert(*wait, WaitKind::Acquire)),
            Record::Wait { wait, kind, .. } => drop(self.waits.insert(*wait, kind.clone())),
            Record::Done { wait, .. } => drop(self.waits.remove(wait)),
            _ => {}
        }
        text
    }

    fn words(&self, record: &Record) -> Option<String> {
        let process = |id| self.names.processes.get(id);
        let thing = |id| self.names.things.get(id);
        let label = |time: &f64| time::label(self.unit, *time, self.now);
        Some(match record {
            Record::Spawn { name, parent: Some(_), .. } => format!("spawns {name}"),
            Record::Exit { stopped: false, .. } => "returns".into(),
            Record::Exit { process: id, .. } => format!("stops {}", process(id)?),
            Record::Due { wait, time, .. } => match self.waits.get(wait)? {
                WaitKind::Hold => format!("holds until {}", label(time)),
                WaitKind::Closure => format!("schedules a closure for {}", label(time)),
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
