//! How items and processes moved between things, over a whole run.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use simstep_core::__cli::trace::{Record, Removal, ThingId, ThingKind};

use crate::replay::error::Result;
use crate::replay::events::Player;
use crate::replay::state::State;
use crate::replay::trace::Trace;

/// One end of a flow.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Station {
    /// All processes whose names differ only in a number.
    Processes(Arc<str>),
    /// All things of one name.
    Thing(Arc<str>),
}

/// What a run's processes did with its things.
#[derive(Debug, Default)]
pub struct Flows {
    /// How often an item or an amount went from one to the other, or a process went on to a resource.
    pub counts: BTreeMap<(Station, Station), u64>,
    /// The things that have a level, and how many records changed each.
    pub things: BTreeMap<ThingId, (Arc<str>, ThingKind, u64)>,
}

impl Trace {
    /// Reads the whole trace.
    pub fn flows(&self) -> Result<Flows> {
        let (mut flows, mut player) = (Flows::default(), Player::at(self, self.first_step())?);
        // The resource that each live process acquired last.
        let (mut places, mut running) = (HashMap::new(), None);
        // What `put_after` spawns puts on behalf of its sender.
        let mut senders = HashMap::new();
        while player.next_time().is_some() {
            player.play(|state, record| {
                let (thing, is_inward) = match *record {
                    Record::Step { process, .. } => return running = process,
                    Record::Spawn { process, ref name, .. } if name.starts_with("in_flight#") => {
                        return drop(senders.insert(process, kind_of(state, running)));
                    }
                    Record::Exit { process, .. } => {
                        return drop((places.remove(&process), senders.remove(&process)));
                    }
                    // A grant is recorded again when its priority or its holder changes.
                    Record::Acquire { thing, grant, .. } if state.grant(thing, grant).is_none() => {
                        (thing, true)
                    }
                    Record::Put { thing, item, .. } if state.item(thing, item).is_none() => {
                        (thing, true)
                    }
                    Record::Take { thing, how: Removal::Got | Removal::Removed, .. } => {
                        (thing, false)
                    }
                    Record::Level { thing, level } => {
                        match state.thing(thing).and_then(|it| it.figure) {
                            Some(before) => (thing, level > before),
                            None => return,
                        }
                    }
                    _ => return,
                };
                let Some(known) = state.thing(thing) else { return };
                flows
                    .things
                    .entry(thing)
                    .or_insert_with(|| (known.name.clone(), known.kind, 0))
                    .2 += 1;
                let (here, mut actor) =
                    (Station::Thing(known.name.clone()), kind_of(state, running));
                if let Some(sender) = running.and_then(|process| senders.get(&process)) {
                    actor = sender.clone();
                }
                if let (Record::Acquire { .. }, Some(process)) = (record, running) {
                    actor = places
                        .insert(process, here.clone())
                        .filter(|last| *last != here)
                        .unwrap_or(actor);
                }
                if known.kind != ThingKind::Gauge {
                    *flows
                        .counts
                        .entry(if is_inward { (actor, here) } else { (here, actor) })
                        .or_default() += 1;
                }
            })?;
        }
        Ok(flows)
    }
}

fn kind_of(state: &State, process: Option<u64>) -> Station {
    let Some(process) = process else { return Station::Processes("closures".into()) };
    let name = state.process_name(process).name;
    let stem =
        name.trim_end_matches(|c: char| c.is_ascii_digit()).trim_end_matches(['#', ' ', '-', '_']);
    Station::Processes(if stem.is_empty() { "processes" } else { stem }.into())
}
