//! The orders in which the waits and grants of a [`State`](super::State) are listed.

use std::collections::{BTreeMap, BTreeSet};

use simstep_core::__cli::trace::{ProcessId, ThingId, WaitId};

use super::rows::{Grant, LineEntry, Wait};
use crate::replay::trace::IdMap;

/// Time, whether it comes after all else at that time, priority, and order of scheduling.
type CalendarKey = (u64, bool, i32, u64);
/// The thing, whether the line is for room, priority, and order of arrival.
type LineKey = (ThingId, bool, i32, Option<i64>, u64);

#[derive(Debug)]
pub(crate) struct Indexes {
    pub calendar: BTreeMap<CalendarKey, WaitId>,
    pub lines: BTreeMap<LineKey, WaitId>,
    pub waits_by_process: BTreeSet<(ProcessId, WaitId)>,
    pub grants: BTreeMap<(ThingId, u32), Grant>,
    pub grants_by_process: BTreeSet<(ProcessId, ThingId, u32)>,
}

impl Indexes {
    pub fn new<'a>(
        waits: impl Iterator<Item = (WaitId, &'a Wait)> + Clone,
        grants: &IdMap<(ThingId, u32), Grant>,
    ) -> Self {
        let places =
            |(id, wait): (_, &'a Wait)| wait.places.iter().map(move |at| (line_key(at), id));
        let held = grants.iter().filter_map(|(&(thing, id), it)| Some((it.process?, thing, id)));
        Self {
            calendar: waits.clone().filter_map(|(id, it)| Some((calendar_key(it)?, id))).collect(),
            lines: waits.clone().flat_map(places).collect(),
            waits_by_process: waits.filter_map(|(id, wait)| Some((wait.process?, id))).collect(),
            grants: grants.iter().map(|(&key, &grant)| (key, grant)).collect(),
            grants_by_process: held.collect(),
        }
    }

    pub fn schedule(&mut self, id: WaitId, wait: &Wait) {
        self.calendar.extend(calendar_key(wait).map(|key| (key, id)));
    }

    pub fn unschedule(&mut self, wait: &Wait) {
        if let Some(key) = calendar_key(wait) {
            self.calendar.remove(&key);
        }
    }
}

pub(crate) fn line_key(place: &LineEntry) -> LineKey {
    (place.thing, place.puts, place.priority, place.key, place.serial)
}

fn calendar_key(wait: &Wait) -> Option<CalendarKey> {
    let due = wait.due?;
    // Times are never negative, so their bits sort as they do. Adding 0 turns -0 into 0.
    let time = (due.time + 0.0).to_bits();
    Some((time, due.is_last, due.priority, due.serial))
}
