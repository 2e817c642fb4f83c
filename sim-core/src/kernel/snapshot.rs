//! The whole state of a run, told in the records that would rebuild it.

use super::Sim;
use super::agenda::Purpose;
use super::notes::WaitNotes;
use super::processes::ProcessKey;
use crate::trace::Record;
use crate::util::sort;

impl Sim {
    pub(super) fn snapshot(&self) {
        let things = self.live_things();
        for thing in &things {
            thing.core().record_creation(self);
        }
        let living = self.processes.borrow().living();
        living.into_iter().for_each(|key| self.snapshot_process(key));
        self.snapshot_waits();
        for thing in &things {
            self.record(|| Record::Clock { time: self.now() });
            thing.contents().borrow().snapshot(thing.core());
        }
        self.record(|| Record::Clock { time: self.now() });
        let due = self.agenda.borrow_mut().due(&self.processes);
        for entry in due {
            let (time, priority) = (entry.moment.time(), entry.priority());
            self.record(|| Record::Due { wait: entry.alarm(), time, priority });
        }
    }

    fn snapshot_process(&self, key: ProcessKey) {
        let notes =
            self.with_recorder(|recorder| recorder.notes.processes[key.slot() as usize].clone());
        let Some(notes) = notes else { return };
        let (process, line, state) = {
            let slot = &self.processes.borrow().slots[key.slot() as usize];
            (slot.id, slot.line, slot.extras.as_ref().and_then(|extras| extras.state()))
        };
        self.record(|| Record::Clock { time: notes.spawned });
        self.record(|| self.spawn_record(key, notes.parent, notes.site));
        if let Some(line) = line {
            self.record(|| Record::Line { process, site: self.site(line) });
        }
        if state.is_some() {
            self.record(|| Record::State { process, path: state });
        }
        let mut frames = Vec::from_iter(notes.frames);
        sort::by_number(&mut frames, |(frame, _)| *frame);
        for (frame, notes) in frames {
            if let Some((parent, name, site)) = notes.call {
                self.record(|| Record::Call {
                    process,
                    frame,
                    parent,
                    name,
                    site: Some(self.site(site)),
                });
            }
            for (kind, name, text) in notes.values {
                self.record(|| Record::Note { process, frame, kind, name, text });
            }
        }
    }

    fn snapshot_waits(&self) {
        let agenda = self.agenda.borrow();
        for (wait, slot) in agenda.alarms_by_age() {
            let notes = self.with_recorder(|recorder| recorder.notes.waits[wait as usize].clone());
            let Some(WaitNotes { since, frame, process, kind: Some(kind), reads, .. }) = notes
            else {
                continue;
            };
            let own = !matches!(slot.purpose, Purpose::Start | Purpose::Wake);
            let site = own.then(|| self.site(slot.site));
            self.record(|| Record::Clock { time: since });
            self.record(|| Record::Wait { wait, process, kind, site, frame });
            if let Some(things) = reads {
                self.record(|| Record::Reads { wait, things });
            }
            if slot.purpose == Purpose::Closure {
                self.record(|| self.closures.borrow().table[slot.link.0].label().record(wait));
            }
        }
    }
}
