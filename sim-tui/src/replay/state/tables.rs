//! The state of a run as flat tables, with a journal that takes changes back.
//!
//! Every change replaces one row, or one call or value of a process. The indexes follow the rows, so
//! putting the old row back is all that undoing takes.

use std::collections::BTreeMap;

use simstep_core::__cli::trace::{ProcessId, ThingId, ThingKind, WaitId};

use super::edit::Edit;
use super::indexes::{Indexes, line_key};
use super::ordered::Ordered;
use super::rows::{Frame, Grant, Item, LineEntry, Note, Process, Thing, Wait};
use super::slots::Slots;
use crate::replay::trace::{Clock, IdMap, Name};

/// A row as it was before a change.
#[derive(Debug)]
pub(crate) enum Undo {
    Process(ProcessId, Option<Box<Process>>),
    /// A process without its frames and notes. To copy those for each call would take the square
    /// of the depth of calls.
    Fields(ProcessId, Box<Process>),
    Frame(ProcessId, Edit<Frame>),
    Note(ProcessId, Edit<Note>),
    Thing(ThingId, Option<Box<Thing>>),
    Wait(WaitId, Option<Box<Wait>>),
    Grant(ThingId, u32, Option<Grant>),
    Item(ThingId, u64, Option<Item>),
}

#[derive(Debug, Default)]
pub(crate) struct State {
    pub time: f64,
    pub clock: Clock,
    /// Leaves the processes without notes.
    pub ignores_notes: bool,
    /// Collects the old rows while it is `Some`.
    pub journal: Option<Vec<Undo>>,
    /// Collects the things that may have changed while it is `Some`, with repeats.
    pub changed_things: Option<Vec<ThingId>>,
    serial: u64,
    processes: Ordered<Process>,
    things: Ordered<Thing>,
    waits: Slots<Wait>,
    grants: IdMap<(ThingId, u32), Grant>,
    items: BTreeMap<(ThingId, u64), Item>,

    /// Keeping these up is half the work of a replay, and wording a step does not need them.
    indexes: Option<Indexes>,
}

impl State {
    /// An empty state, with the memory of this one's largest tables.
    pub fn emptied(self) -> Self {
        let Self { mut processes, mut waits, mut grants, .. } = self;
        processes.clear();
        waits.clear();
        grants.clear();
        Self { processes, waits, grants, ..Self::default() }
    }

    /// Makes the calendar, the lines, and the lists of waits and grants readable from now on.
    pub fn index(&mut self) {
        self.indexes.get_or_insert_with(|| Indexes::new(self.waits.iter(), &self.grants));
    }

    /// Does without them until the next [`index`](Self::index).
    pub fn drop_indexes(&mut self) {
        self.indexes = None;
    }

    fn indexes(&self) -> &Indexes {
        self.indexes.as_ref().expect("whoever lists a state has indexed it")
    }

    pub fn process(&self, id: ProcessId) -> Option<&Process> {
        self.processes.get(id)
    }

    pub fn thing(&self, id: ThingId) -> Option<&Thing> {
        self.things.get(id)
    }

    pub fn wait(&self, id: WaitId) -> Option<&Wait> {
        self.waits.get(id)
    }

    pub fn grant(&self, thing: ThingId, grant: u32) -> Option<&Grant> {
        self.grants.get(&(thing, grant))
    }

    pub fn item(&self, thing: ThingId, item: u64) -> Option<&Item> {
        self.items.get(&(thing, item))
    }

    pub fn process_ids(&self) -> impl ExactSizeIterator<Item = ProcessId> + DoubleEndedIterator {
        self.processes.ids()
    }

    pub fn thing_ids(&self) -> impl ExactSizeIterator<Item = ThingId> + DoubleEndedIterator {
        self.things.ids()
    }

    pub fn processes(&self) -> impl Iterator<Item = (ProcessId, &Process)> {
        self.processes.iter()
    }

    pub fn things(&self) -> impl Iterator<Item = (ThingId, &Thing)> {
        self.things.iter()
    }

    /// A grant or a wait can outlive its process, whose name is then gone from the state.
    pub fn process_name(&self, id: ProcessId) -> Name {
        let name = self.process(id).map(|process| process.name.clone());
        Name { id, name: name.unwrap_or_else(|| format!("ended process {id}").into()) }
    }

    pub fn thing_name(&self, id: ThingId) -> Name {
        let name = self.thing(id).map(|thing| thing.name.clone());
        Name { id, name: name.unwrap_or_else(|| format!("dropped thing {id}").into()) }
    }

    /// The waits on the calendar, in the order in which they will run.
    pub fn calendar(&self) -> impl ExactSizeIterator<Item = WaitId> {
        self.indexes().calendar.values().copied()
    }

    /// The line at a thing, from its front, and then the line of those who wait for room.
    pub fn line(&self, thing: ThingId) -> impl Iterator<Item = (&Wait, &LineEntry)> {
        let range =
            (thing, false, i32::MIN, None, 0)..=(thing, true, i32::MAX, Some(i64::MAX), u64::MAX);
        self.indexes().lines.range(range).filter_map(move |(_, &wait)| {
            let wait = self.wait(wait)?;
            Some((wait, wait.places.iter().find(|place| place.thing == thing)?))
        })
    }

    /// The waits that stand before a place in its own line.
    pub fn ahead_of(&self, place: &LineEntry) -> impl Iterator<Item = WaitId> {
        let range = (place.thing, place.puts, i32::MIN, None, 0)..line_key(place);
        self.indexes().lines.range(range).map(|(_, &wait)| wait)
    }

    /// A process's waits, in no useful order.
    pub fn waits_of(&self, process: ProcessId) -> impl Iterator<Item = &Wait> {
        let range = (process, 0)..=(process, WaitId::MAX);
        self.indexes().waits_by_process.range(range).filter_map(|&(_, wait)| self.wait(wait))
    }

    pub fn grants_of(&self, process: ProcessId) -> impl Iterator<Item = (ThingId, u32, &Grant)> {
        self.indexes()
            .grants_by_process
            .range((process, 0, 0)..=(process, ThingId::MAX, u32::MAX))
            .filter_map(|&(_, thing, grant)| Some((thing, grant, self.grant(thing, grant)?)))
    }

    pub fn grants_at(&self, thing: ThingId) -> impl Iterator<Item = (u32, &Grant)> {
        let grants = self.indexes().grants.range((thing, 0)..=(thing, u32::MAX));
        grants.map(|(&(_, id), grant)| (id, grant))
    }

    /// As [`grants_at`](Self::grants_at), without the indexes. It looks at the grants of all things.
    pub(super) fn find_grants(&self, thing: ThingId) -> Vec<u32> {
        self.grants.keys().filter(|(own, _)| *own == thing).map(|&(_, id)| id).collect()
    }

    /// A queue's items, in order of arrival.
    pub fn items_at(&self, thing: ThingId) -> impl Iterator<Item = (u64, &Item)> {
        self.items.range((thing, 0)..=(thing, u64::MAX)).map(|(&(_, id), item)| (id, item))
    }

    /// Roughly how much work it takes to rebuild this state.
    pub fn size(&self) -> usize {
        self.process_ids().len() + self.thing_ids().len() + self.waits.len() + self.items.len()
    }

    /// Only the order of serial numbers matters, so undoing leaves the counter alone.
    pub fn next_serial(&mut self) -> u64 {
        self.serial += 1;
        self.serial
    }

    pub fn set_process(&mut self, id: ProcessId, new: Option<Process>) {
        let old = self.processes.replace(id, new);
        self.note(|| Undo::Process(id, old.map(Box::new)));
    }

    /// The caller leaves the frames and the notes alone.
    pub fn edit_process(&mut self, id: ProcessId) -> Option<&mut Process> {
        let process = self.processes.get_mut(id)?;
        if let Some(journal) = &mut self.journal {
            let (name, state) = (process.name.clone(), process.state.clone());
            let old = Process { name, state, frames: Vec::new(), notes: Vec::new(), ..*process };
            journal.push(Undo::Fields(id, Box::new(old)));
        }
        Some(process)
    }

    pub(super) fn edit_frames(&mut self, id: ProcessId, edit: Edit<Frame>) {
        let Some(process) = self.processes.get_mut(id) else { return };
        let back = edit.apply(&mut process.frames);
        self.note(|| Undo::Frame(id, back));
    }

    pub(super) fn edit_notes(&mut self, id: ProcessId, edit: Edit<Note>) {
        let Some(process) = self.processes.get_mut(id) else { return };
        let back = edit.apply(&mut process.notes);
        self.note(|| Undo::Note(id, back));
    }

    pub fn set_thing(&mut self, id: ThingId, new: Option<Thing>) {
        self.mark_changed(id);
        let old = self.things.replace(id, new);
        self.note(|| Undo::Thing(id, old.map(Box::new)));
    }

    /// The caller leaves the name and the counts alone.
    pub fn edit_thing(&mut self, id: ThingId) -> Option<&mut Thing> {
        if let Some(journal) = &mut self.journal {
            journal.push(Undo::Thing(id, Some(Box::new(self.things.get(id)?.clone()))));
        }
        self.thing_mut(id)
    }

    /// No wait must have the id.
    #[inline(always)]
    pub fn begin_wait(&mut self, id: WaitId, new: Wait) {
        self.waits.insert(id, new);
        self.each_place(id, |state, place| state.enter_line(id, place));
        if let Some(indexes) = &mut self.indexes
            && let Some(new) = self.waits.get(id)
        {
            indexes.schedule(id, new);
            indexes.waits_by_process.extend(new.process.map(|process| (process, id)));
        }
        self.note(|| Undo::Wait(id, None));
    }

    pub fn end_wait(&mut self, id: WaitId) -> Option<()> {
        let old = self.waits.get(id)?;
        if let Some(journal) = &mut self.journal {
            journal.push(Undo::Wait(id, Some(Box::new(old.clone()))));
        }
        if let Some(indexes) = &mut self.indexes {
            indexes.unschedule(old);
            if let Some(process) = old.process {
                indexes.waits_by_process.remove(&(process, id));
            }
        }
        self.each_place(id, Self::leave_line);
        self.waits.remove(id);
        Some(())
    }

    #[inline]
    fn each_place(&mut self, id: WaitId, visit: impl Fn(&mut Self, &LineEntry)) {
        for at in 0.. {
            let Some(&place) = self.wait(id).and_then(|wait| wait.places.get(at)) else { break };
            visit(self, &place);
        }
    }

    /// Changes anything of a wait but its process and its places.
    pub fn edit_wait(&mut self, id: WaitId, edit: impl FnOnce(&mut Wait)) -> Option<()> {
        let wait = self.waits.get_mut(id)?;
        if let Some(journal) = &mut self.journal {
            journal.push(Undo::Wait(id, Some(Box::new(wait.clone()))));
        }
        self.indexes.iter_mut().for_each(|indexes| indexes.unschedule(wait));
        edit(wait);
        self.indexes.iter_mut().for_each(|indexes| indexes.schedule(id, wait));
        Some(())
    }

    /// Gives a wait a place in a line, instead of the one that it had there.
    pub fn set_place(&mut self, id: WaitId, place: LineEntry) -> Option<()> {
        let wait = self.waits.get_mut(id)?;
        if let Some(journal) = &mut self.journal {
            journal.push(Undo::Wait(id, Some(Box::new(wait.clone()))));
        }
        match wait.places.iter_mut().find(|old| old.thing == place.thing) {
            Some(old) => {
                let old = std::mem::replace(old, place);
                self.leave_line(&old);
            }
            None => {
                wait.places.reserve_exact(1);
                let at = wait.places.partition_point(|other| other.thing < place.thing);
                wait.places.insert(at, place);
            }
        }
        self.enter_line(id, &place);
        Some(())
    }

    pub fn set_grant(&mut self, thing: ThingId, id: u32, new: Option<Grant>) {
        let old = match new {
            Some(new) => self.grants.insert((thing, id), new),
            None => self.grants.remove(&(thing, id)),
        };
        if let Some(Indexes { grants, grants_by_process, .. }) = &mut self.indexes {
            replace(grants, (thing, id), new);
            let key = |grant: Option<Grant>| Some((grant?.process?, thing, id));
            if let Some(old) = key(old) {
                grants_by_process.remove(&old);
            }
            grants_by_process.extend(key(new));
        }
        if let Some(thing) = self.thing_mut(thing) {
            let units = |grant: Option<Grant>| grant.map_or(0, |grant| grant.units);
            thing.in_use = thing.in_use.wrapping_sub(units(old)).wrapping_add(units(new));
            recount(&mut thing.holders, old.is_some(), new.is_some());
        }
        self.note(|| Undo::Grant(thing, id, old));
    }

    pub fn set_item(&mut self, thing: ThingId, id: u64, new: Option<Item>) {
        let added = new.is_some();
        let old = replace(&mut self.items, (thing, id), new);
        if let Some(thing) = self.thing_mut(thing) {
            recount(&mut thing.items, old.is_some(), added);
        }
        self.note(|| Undo::Item(thing, id, old));
    }

    /// Takes back the changes that a journal collected. The journal must be off.
    pub fn undo(&mut self, changes: Vec<Undo>) {
        for change in changes.into_iter().rev() {
            match change {
                Undo::Process(id, old) => self.set_process(id, old.map(|old| *old)),
                Undo::Fields(id, old) => {
                    if let Some(Process { frames, notes, .. }) = self.processes.replace(id, None) {
                        self.set_process(id, Some(Process { frames, notes, ..*old }));
                    }
                }
                Undo::Frame(id, edit) => self.edit_frames(id, edit),
                Undo::Note(id, edit) => self.edit_notes(id, edit),
                Undo::Thing(id, old) => self.set_thing(id, old.map(|old| *old)),
                Undo::Wait(id, old) => {
                    self.end_wait(id);
                    old.into_iter().for_each(|old| self.begin_wait(id, *old));
                }
                Undo::Grant(thing, id, old) => self.set_grant(thing, id, old),
                Undo::Item(thing, id, old) => self.set_item(thing, id, old),
            }
        }
    }

    fn mark_changed(&mut self, id: ThingId) {
        if let Some(changed) = &mut self.changed_things {
            changed.push(id);
        }
    }

    fn thing_mut(&mut self, id: ThingId) -> Option<&mut Thing> {
        self.mark_changed(id);
        self.things.get_mut(id)
    }

    fn enter_line(&mut self, wait: WaitId, place: &LineEntry) {
        if let Some(indexes) = &mut self.indexes {
            indexes.lines.insert(line_key(place), wait);
        }
        if let Some(thing) = self.thing_mut(place.thing) {
            let is_waiting = is_waiting(thing, place);
            recount(&mut thing.waiting, false, is_waiting);
            thing.aside += units_aside(thing, place);
        }
    }

    fn leave_line(&mut self, place: &LineEntry) {
        if let Some(indexes) = &mut self.indexes {
            indexes.lines.remove(&line_key(place));
        }
        if let Some(thing) = self.thing_mut(place.thing) {
            let is_waiting = is_waiting(thing, place);
            recount(&mut thing.waiting, is_waiting, false);
            thing.aside -= units_aside(thing, place);
        }
    }

    fn note(&mut self, change: impl FnOnce() -> Undo) {
        if let Some(journal) = &mut self.journal {
            journal.push(change());
        }
    }
}

fn replace<K: Ord, V>(table: &mut BTreeMap<K, V>, key: K, new: Option<V>) -> Option<V> {
    match new {
        Some(new) => table.insert(key, new),
        None => table.remove(&key),
    }
}

/// A withdrawal is no request.
fn is_waiting(thing: &Thing, place: &LineEntry) -> bool {
    !(place.aside || (place.puts && thing.kind == ThingKind::Resource))
}

fn units_aside(thing: &Thing, place: &LineEntry) -> f64 {
    if place.aside && !place.puts && matches!(thing.kind, ThingKind::Resource | ThingKind::Pool) {
        place.amount
    } else {
        0.0
    }
}

fn recount(count: &mut usize, before: bool, after: bool) {
    *count = (*count + usize::from(after)).saturating_sub(usize::from(before));
}
