//! Reads the state at the cursor.

use std::collections::BTreeSet;

use simstep_core::__cli::trace::{ProcessId, SiteId, ThingId, ThingKind};

use super::info::{
    Held, HolderInfo, ItemInfo, Pending, ProcessInfo, ThingInfo, WaitInfo, WaiterInfo,
};
use super::position::Replay;
use crate::replay::query::{Hit, Query, vocabulary};
use crate::replay::state::{Grant, MOST_WAITS, Note, Wait};
use crate::replay::trace::{Location, Name, field_names};

impl Replay {
    /// The live processes, in order of spawning.
    pub fn process_ids(&self) -> impl ExactSizeIterator<Item = ProcessId> + DoubleEndedIterator {
        self.state().process_ids()
    }

    /// The things, in order of creation.
    pub fn thing_ids(&self) -> impl ExactSizeIterator<Item = ThingId> + DoubleEndedIterator {
        self.state().thing_ids()
    }

    /// A live process, or the one that ran and ended in this step. Of very many waits it lists
    /// only some, and then gives no `since`.
    pub fn process(&self, id: ProcessId) -> Option<ProcessInfo> {
        self.process_up_to(id, MOST_WAITS)
    }

    /// As [`process`](Self::process), with every wait.
    pub fn whole_process(&self, id: ProcessId) -> Option<ProcessInfo> {
        self.process_up_to(id, usize::MAX)
    }

    fn process_up_to(&self, id: ProcessId, most_waits: usize) -> Option<ProcessInfo> {
        let (state, step) = (self.state(), self.step());
        let ran = step.process.as_ref().is_some_and(|process| process.id == id);
        let ended = step.changes.ended.as_ref().filter(|_| ran);
        let process = state.process(id).or(ended)?;
        let mut waits: Vec<&Wait> = state.waits_of(id).take(most_waits).collect();
        waits.sort_by(|a, b| a.since.total_cmp(&b.since).then_with(|| a.rank().cmp(&b.rank())));
        let failed = self.trace().failure().filter(|failure| failure.step == step.number);
        let failed = ran && failed.is_some_and(|f| f.process == Some(id)) && waits.is_empty();
        let location = if ended.is_some() || failed {
            step.location.clone()
        } else {
            let waiting_at = waits.iter().find_map(|wait| wait.site);
            self.locate(process.site.or(waiting_at).or(process.spawned_at))
        };
        Some(ProcessInfo {
            id,
            name: process.name.to_string(),
            priority: process.priority,
            status: match (ended, failed) {
                (_, true) => "fails".to_owned(),
                (Some(_), _) => "has ended".to_owned(),
                _ => state.status(id),
            },
            activity: state.activity(id),
            since: waits.first().filter(|_| waits.len() < most_waits).map(|wait| wait.since),
            state: process.state.as_deref().map(Into::into),
            stack: self.stack(process, &waits, location.as_ref(), ran),
            location,
            waits: waits.iter().map(|wait| self.wait(wait)).collect(),
            holds: (state.grants_of(id))
                .map(|(thing, number, grant)| Held {
                    number: state
                        .thing(thing)
                        .filter(|it| it.kind == ThingKind::Pool)
                        .map(|_| number),
                    thing: state.thing_name(thing),
                    units: grant.units,
                    since: grant.since,
                })
                .collect(),
            ended: ended.is_some(),
            changed: step.changed_process(id),
        })
    }

    /// A thing, with each of its lists cut to `limit`.
    pub fn thing(&self, id: ThingId, limit: usize) -> Option<ThingInfo> {
        let state = self.state();
        let thing = state.thing(id)?;
        let name = |process: Option<ProcessId>| process.map(|id| state.process_name(id));
        let grants = state.grants_at(id).take_while(|_| limit > 0);
        let mut grants: Vec<_> = grants.map(|(_, grant)| grant).collect();
        let older =
            |a: &&Grant, b: &&Grant| a.since.total_cmp(&b.since).then(a.process.cmp(&b.process));
        // Every frame asks for the first few of what may be a crowd.
        if limit < grants.len() {
            grants.select_nth_unstable_by(limit, older);
            grants.truncate(limit);
        }
        grants.sort_by(older);
        let summary = thing.summary();
        let before = self.step().changes.before.iter().find(|(thing, _)| *thing == id);
        Some(ThingInfo {
            id,
            name: thing.name.to_string(),
            kind: thing.kind,
            before: before.map(|(_, before)| before.clone()).filter(|before| *before != summary),
            summary,
            level: thing.level(),
            capacity: thing.capacity,
            value: thing.value.as_deref().map(Into::into),
            count: thing.samples,
            reserved: thing.reserved,
            holders: (grants.into_iter())
                .map(|grant| HolderInfo {
                    process: name(grant.process),
                    units: grant.units,
                    priority: grant.priority,
                    since: grant.since,
                })
                .collect(),
            holder_count: thing.holders,
            waiters: (state.line(id).take(limit))
                .map(|(wait, place)| WaiterInfo {
                    process: name(wait.process),
                    wants: state.want(&wait.kind, place, false),
                    amount: place.amount,
                    priority: place.priority,
                    since: wait.since,
                    aside: place.aside,
                })
                .collect(),
            waiting: thing.waiting,
            items: (state.items_at(id).take(limit))
                .map(|(id, item)| ItemInfo { id, text: item.text.as_deref().map(Into::into) })
                .collect(),
            location: self.locate(thing.site),
            changed: self.step().changed_thing(id),
        })
    }

    /// How many entries the calendar has.
    pub fn calendar_len(&self) -> usize {
        self.state().calendar().len()
    }

    /// Part of the calendar, in the order in which it will run.
    pub fn calendar(&self, skip: usize, limit: usize) -> Vec<Pending> {
        let state = self.state();
        let entry = |id| {
            let wait = state.wait(id)?;
            Some(Pending {
                time: wait.due?.time,
                priority: wait.due?.priority,
                process: wait.process.map(|id| state.process_name(id)),
                text: state.describe(wait),
                closure: wait.label.as_ref().map_or("closure", |label| &label.name).to_owned(),
                location: self.locate(wait.site),
                changed: self.step().changes.due.binary_search(&id).is_ok(),
            })
        };
        state.calendar().skip(skip).take(limit).filter_map(entry).collect()
    }

    /// Words to complete in an expression: its own, and the names in use at the cursor.
    pub fn names(&self) -> Vec<String> {
        const OF_EACH: usize = 1000;
        let mut names: BTreeSet<String> = vocabulary().map(Into::into).collect();
        names.extend(self.trace().flags().into_iter().map(|(_, name)| name));
        names.extend(self.state().things().take(OF_EACH).map(|(_, thing)| thing.name.to_string()));
        for (_, process) in self.state().processes().take(OF_EACH) {
            names.insert(process.name.to_string());
            for Note { name, text, .. } in &process.notes {
                names.insert(name.to_string());
                names.extend(field_names(text).iter().map(|field| format!("{name}.{field}")));
            }
        }
        names.into_iter().collect()
    }

    /// What an expression hits in this step.
    pub fn hit(&self, query: &Query) -> Option<Hit> {
        query.hit(self.step(), self.player())
    }

    /// The process of this name. Another run may have given it another id.
    pub fn process_like(&self, Name { id, name }: &Name) -> Option<Name> {
        let (state, running) = (self.state(), self.step().process.as_ref());
        let same = state.process(*id).map(|process| (*id, process));
        let mut named =
            same.into_iter().chain(state.processes()).filter(|(_, it)| it.name == *name);
        let live = named.next().map(|(id, _)| state.process_name(id));
        live.or(running.filter(|running| running.name == *name).cloned())
    }

    /// The same for a thing.
    pub fn thing_like(&self, Name { id, name }: &Name) -> Option<Name> {
        let same = self.state().thing(*id).map(|thing| (*id, thing));
        let mut named =
            same.into_iter().chain(self.state().things()).filter(|(_, it)| it.name == *name);
        named.next().map(|(id, _)| self.state().thing_name(id))
    }

    pub(in crate::replay) fn locate(&self, site: Option<SiteId>) -> Option<Location> {
        self.trace().location(site)
    }

    fn wait(&self, wait: &Wait) -> WaitInfo {
        WaitInfo {
            text: self.state().describe(wait),
            since: wait.since,
            due: wait.due.map(|due| due.time),
            things: wait.things().map(|thing| self.state().thing_name(thing)).collect(),
            location: self.locate(wait.site),
        }
    }
}
