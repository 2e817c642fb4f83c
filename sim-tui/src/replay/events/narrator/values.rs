//! The events of variables, and the notes of arguments and watched values.

use simstep_core::__cli::trace::Record;

use super::{Detail, Narrator};
use crate::replay::events::step::{Forgotten, Kind, Noted};
use crate::replay::state::{Note, Role, State};
use crate::replay::trace::changes;

/// A closure's variables are in no state, and only this many are looked back through.
const LOOK_BACK: usize = 256;

impl Narrator<'_> {
    pub(super) fn observe_value(&mut self, state: &State, record: &Record) {
        if let Record::Forget { process, local, site, moved } = *record
            && self.is_running(process)
        {
            let mut notes = state.process(process).into_iter().flat_map(|process| &process.notes);
            if let Some(note) = notes.rfind(|note| note.role == Role::Local(local)).cloned() {
                let location = self.trace.location(Some(site));
                self.step.changes.forgotten.push(Forgotten { note, is_moved: moved, location });
            }
        }
        let Some((process, note)) = Note::of(record) else { return };
        if process != self.running() {
            return self.step.changes.processes.extend(process);
        }
        let old = match process.and_then(|process| state.process(process)) {
            Some(process) => process.notes.iter().rfind(|old| old.is_same_as(&note)),
            None => {
                let recent = self.step.changes.notes.iter().rev().take(LOOK_BACK);
                recent.map(|noted| &noted.note).find(|old| old.is_same_as(&note))
            }
        };
        let before = old.map(|old| old.text.clone());
        if let Record::Local { site: site @ Some(_), is_alias: false, .. } = *record {
            let (index, is_worded) =
                (self.step.changes.notes.len(), self.detail > Detail::MainWords);
            let event = self.say(Kind::Local, site, || match &before {
                _ if !is_worded => String::new(),
                Some(old) => changes(&note.name, old, &note.text),
                None => format!("{} = {}", note.name, note.text),
            });
            (event.is_detail, event.note) = (true, Some(index));
        }
        let is_news = !matches!(record, Record::Local { site: None, .. });
        // A new name for a value that was known has had that value all along.
        let before = before.or_else(|| (!is_news).then(|| note.text.clone()));
        self.step.changes.notes.push(Noted { note, before, is_news });
    }
}
