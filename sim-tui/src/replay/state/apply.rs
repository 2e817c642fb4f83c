//! What each record does to the state.

use simstep_core::__cli::trace::{ProcessId, Record, ThingId, WaitId, WaitKind};

use super::edit::Edit;
use super::rows::{Due, Frame, Grant, Item, Label, LineEntry, Note, Process, Role, Thing, Wait};
use super::tables::State;

/// Applying fails with the reason why the record cannot be true.
type Applied<T = ()> = Result<T, String>;

impl State {
    /// Applies a record. `running` is the process of the step that it belongs to.
    pub(in crate::replay) fn apply(
        &mut self,
        record: &Record,
        running: Option<ProcessId>,
    ) -> Applied {
        match *record {
            Record::Step { time, process, wait, .. } => {
                if time < self.time {
                    return Err(format!("the clock goes back from {} to {time}", self.time));
                }
                if let Some(process) = process {
                    self.known_process(process)?;
                }
                self.set_clock(time)?;
                self.change_wait(wait, |wait| wait.due = None)?;
            }
            Record::Suspend { site, .. } => {
                if site.is_some()
                    && let Some(process) = running.and_then(|id| self.edit_process(id))
                {
                    process.site = site;
                }
            }
            Record::Clock { time } => self.set_clock(time)?,

            Record::Wait { wait, process, ref kind, site, frame } => {
                if self.wait(wait).is_some() {
                    return Err(format!("wait {wait} begins twice"));
                }
                let new = Wait {
                    process,
                    kind: kind.clone(),
                    site,
                    frame,
                    since: self.time,
                    label: None,
                    due: None,
                    places: Vec::new(),
                    reads: Vec::new(),
                };
                self.begin_wait(wait, new);
            }
            Record::Due { wait, time, priority } => {
                if time.is_nan() || time < 0.0 {
                    return Err(format!("wait {wait} is due at {time}"));
                }
                let serial = self.next_serial();
                self.change_wait(wait, |wait| {
                    let is_last = wait.kind == WaitKind::EndOfInstant;
                    wait.due = Some(Due { time, is_last, priority, serial });
                })?;
            }
            Record::Last { wait } => self.change_wait(wait, |wait| {
                wait.due = wait.due.map(|due| Due { is_last: true, ..due });
            })?,
            Record::Reorder { wait, priority } => self.change_wait(wait, |wait| {
                wait.due = wait.due.map(|due| Due { priority, ..due });
            })?,
            Record::Undue { wait } => self.change_wait(wait, |wait| wait.due = None)?,
            Record::Done { wait, .. } => self.end_wait(wait).ok_or_else(|| no_wait(wait))?,
            Record::Join { wait, thing, amount, priority } => {
                self.known_thing(thing)?;
                if self.wait(wait).is_some_and(|wait| wait.kind == WaitKind::Hold) {
                    let since = self.time;
                    self.change_wait(wait, |work| {
                        (work.kind, work.since) = (WaitKind::Acquire, since)
                    })?;
                }
                let place = match self.place(wait, thing) {
                    Some(old) => LineEntry { amount, priority, ..old },
                    None => {
                        let puts = self.wait(wait).is_some_and(|wait| {
                            matches!(wait.kind, WaitKind::Put | WaitKind::Withdraw)
                        });
                        let serial = self.next_serial();
                        LineEntry { thing, puts, amount, priority, key: None, serial, aside: false }
                    }
                };
                self.set_place(wait, place).ok_or_else(|| no_wait(wait))?;
            }
            Record::Place { wait, thing, key, serial } => {
                self.change_place(wait, thing, |place| LineEntry {
                    key: Some(key),
                    serial,
                    ..place
                })?;
            }
            Record::Aside { wait, thing, aside } => {
                self.change_place(wait, thing, |place| LineEntry { aside, ..place })?;
            }
            Record::Reads { wait, ref things } => {
                self.change_wait(wait, |wait| wait.reads.clone_from(things))?;
            }

            Record::Handover { wait, process, frame } => {
                let old = self.wait(wait).ok_or_else(|| no_wait(wait))?;
                let new = Wait { process, frame, ..old.clone() };
                self.end_wait(wait);
                self.begin_wait(wait, new);
            }
            Record::Label { wait, ref name, subject, object } => {
                let label = Label { name: name.as_str().into(), subject, object };
                self.change_wait(wait, |wait| wait.label = Some(label.into()))?;
            }

            Record::Spawn { process, ref name, priority, site, .. } => {
                if self.process(process).is_some() {
                    return Err(format!("process {process} is spawned twice"));
                }
                let new = Process {
                    name: name.as_str().into(),
                    priority,
                    is_background: false,
                    spawned_at: site,
                    site: None,
                    state: None,
                    frames: Vec::new(),
                    notes: Vec::new(),
                };
                self.set_process(process, Some(new));
            }
            Record::Exit { process, .. } => {
                self.known_process(process)?;
                self.set_process(process, None);
            }
            Record::Priority { process, priority } => {
                self.change_process(process)?.priority = priority;
            }
            Record::Background { process } => self.change_process(process)?.is_background = true,
            Record::Line { process, site } => self.change_process(process)?.site = Some(site),
            Record::Call { process, frame, parent, ref name, site }
            | Record::Enter { process, frame, parent, ref name, site } => {
                let (name, is_traced) = (name[..].into(), record.is_captured());
                let call = Frame { id: frame, parent, name, called_at: site, is_traced };
                let end = self.known_process(process)?.frames.len();
                self.edit_frames(process, Edit::Insert(end, call));
            }
            Record::Return { process, frame } => {
                // A subroutine that was kept elsewhere may be dropped after its process has ended.
                let frames = self.process(process).map_or(&[][..], |process| &process.frames);
                if let Some(at) = frames.iter().rposition(|call| call.id == frame) {
                    self.edit_frames(process, Edit::Remove(at));
                }
                self.change_notes(process, |at, note| {
                    (note.frame == frame).then_some(Edit::Remove(at))
                });
            }
            Record::Note { .. } | Record::Local { .. } if self.ignores_notes => {}
            Record::Note { .. } | Record::Local { .. } => self.set_note(record)?,
            Record::Unsure { process, local } => {
                self.doubt(process, |note| note.role == Role::Local(local))
            }
            Record::Volatile { process, frame, ref name } => self.doubt(process, |note| {
                (note.frame, note.role, &*note.name) == (frame, Role::Argument, name)
            }),
            Record::Forget { process, local, .. } => self.change_notes(process, |at, note| {
                (note.role == Role::Local(local)).then_some(Edit::Remove(at))
            }),
            Record::State { process, ref path } => {
                self.change_process(process)?.state = path.as_deref().map(Into::into);
            }

            Record::Create { thing, kind, ref name, site } => {
                if self.thing(thing).is_some() {
                    return Err(format!("thing {thing} is created twice"));
                }
                let new = Thing {
                    name: name.as_str().into(),
                    kind,
                    site,
                    capacity: None,
                    figure: None,
                    value: None,
                    samples: 0,
                    reserved: 0,
                    in_use: 0,
                    holders: 0,
                    items: 0,
                    waiting: 0,
                    aside: 0.0,
                };
                self.set_thing(thing, Some(new));
            }
            Record::Free { thing } => self.free(thing)?,
            Record::Capacity { thing, capacity } => {
                self.change_thing(thing)?.capacity = Some(capacity).filter(|c| c.is_finite());
            }
            Record::Acquire { thing, grant, process, units, priority } => {
                self.known_thing(thing)?;
                let since = self.grant(thing, grant).map_or(self.time, |old| old.since);
                self.set_grant(thing, grant, Some(Grant { process, units, priority, since }));
            }
            Record::Release { thing, grant, .. } => {
                if self.grant(thing, grant).is_none() {
                    return Err(format!("grant {grant} of thing {thing} is not held"));
                }
                self.set_grant(thing, grant, None);
            }
            Record::Put { thing, item, ref text } => {
                self.known_thing(thing)?;
                let text = text.as_deref().map(Into::into);
                self.set_item(thing, item, Some(Item { text }));
            }
            Record::Item { thing, item, ref text } => {
                self.item(thing, item).ok_or_else(|| no_item(thing, item))?;
                self.set_item(thing, item, Some(Item { text: Some(text[..].into()) }));
            }
            Record::Take { thing, item, .. } => {
                self.item(thing, item).ok_or_else(|| no_item(thing, item))?;
                self.set_item(thing, item, None);
            }
            Record::Reserved { thing, places } => self.change_thing(thing)?.reserved = places,
            Record::Level { thing, level } => self.change_thing(thing)?.figure = Some(level),
            Record::Value { thing, ref text } => {
                self.change_thing(thing)?.value = Some(text.as_str().into());
            }
            Record::Sample { thing, count, mean, .. } => {
                let tally = self.change_thing(thing)?;
                (tally.samples, tally.figure) = (count, mean);
            }
            Record::Open { thing } => self.known_thing(thing)?,
            Record::Interrupt { .. }
            | Record::Interrupted { .. }
            | Record::Message { .. }
            | Record::Finding { .. }
            | Record::Lost { .. }
            | Record::Overtake { .. }
            | Record::Draw { .. }
            | Record::At { .. }
            | Record::Reset => {}
        }
        Ok(())
    }

    fn set_note(&mut self, record: &Record) -> Applied {
        let Some((Some(process), new)) = Note::of(record) else { return Ok(()) };
        // A future that was handed to another process may outlive the one that it began in.
        if new.is_local() && self.process(process).is_none() {
            return Ok(());
        }
        let notes = &self.known_process(process)?.notes;
        let edit = match notes.iter().rposition(|old| old.is_same_as(&new)) {
            Some(at) => Edit::Replace(at, new),
            None => Edit::Insert(notes.len(), new),
        };
        self.edit_notes(process, edit);
        Ok(())
    }

    fn doubt(&mut self, process: ProcessId, is_it: impl Fn(&Note) -> bool) {
        self.change_notes(process, |at, note| {
            is_it(note).then(|| Edit::Replace(at, Note { is_unsure: true, ..note.clone() }))
        });
    }

    /// Offers each note to `change` with its index, from the last to the first.
    fn change_notes(&mut self, id: ProcessId, change: impl Fn(usize, &Note) -> Option<Edit<Note>>) {
        let mut end = usize::MAX;
        while let Some(process) = self.process(id)
            && let mut notes = process.notes.iter().enumerate().take(end).rev()
            && let Some((at, edit)) = notes.find_map(|(at, note)| Some((at, change(at, note)?)))
        {
            self.edit_notes(id, edit);
            end = at;
        }
    }

    fn set_clock(&mut self, time: f64) -> Applied {
        if !time.is_finite() || time < 0.0 {
            return Err(format!("the time is {time}"));
        }
        self.time = time;
        Ok(())
    }

    fn free(&mut self, thing: ThingId) -> Applied {
        self.known_thing(thing)?;
        for item in self.items_at(thing).map(|(id, _)| id).collect::<Vec<_>>() {
            self.set_item(thing, item, None);
        }
        if self.thing(thing).is_some_and(|thing| thing.holders > 0) {
            self.find_grants(thing).into_iter().for_each(|id| self.set_grant(thing, id, None));
        }
        self.set_thing(thing, None);
        Ok(())
    }

    fn place(&self, wait: WaitId, thing: ThingId) -> Option<LineEntry> {
        self.wait(wait)?.places.iter().find(|place| place.thing == thing).copied()
    }

    fn change_place(
        &mut self,
        wait: WaitId,
        thing: ThingId,
        edit: impl FnOnce(LineEntry) -> LineEntry,
    ) -> Applied {
        (self.place(wait, thing).and_then(|place| self.set_place(wait, edit(place))))
            .ok_or_else(|| format!("wait {wait} is not in the line of thing {thing}"))
    }

    fn known_process(&self, id: ProcessId) -> Applied<&Process> {
        self.process(id).ok_or_else(|| no_process(id))
    }

    fn known_thing(&self, id: ThingId) -> Applied {
        self.thing(id).map(drop).ok_or_else(|| no_thing(id))
    }

    fn change_process(&mut self, id: ProcessId) -> Applied<&mut Process> {
        self.edit_process(id).ok_or_else(|| no_process(id))
    }

    fn change_thing(&mut self, id: ThingId) -> Applied<&mut Thing> {
        self.edit_thing(id).ok_or_else(|| no_thing(id))
    }

    #[inline]
    fn change_wait(&mut self, id: WaitId, edit: impl FnOnce(&mut Wait)) -> Applied {
        self.edit_wait(id, edit).ok_or_else(|| no_wait(id))
    }
}

fn no_process(id: ProcessId) -> String {
    format!("process {id} is not alive")
}

fn no_thing(id: ThingId) -> String {
    format!("thing {id} does not exist")
}

fn no_item(thing: ThingId, item: u64) -> String {
    format!("item {item} is not in thing {thing}")
}

fn no_wait(id: WaitId) -> String {
    format!("wait {id} is not in progress")
}
