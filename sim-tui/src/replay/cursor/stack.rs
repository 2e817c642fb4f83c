//! The calls of a process, and the values in each.

use std::collections::HashMap;

use simstep_core::__cli::trace::{FrameId, SiteId};

use super::info::{FrameInfo, Helper, NoteInfo};
use super::position::Replay;
use crate::replay::events::Noted;
use crate::replay::state::{Frame, Note, Process, Role, Wait};
use crate::replay::trace::Location;

impl Replay {
    pub(super) fn stack(
        &self,
        process: &Process,
        waits: &[&Wait],
        innermost: Option<&Location>,
        ran: bool,
    ) -> Vec<FrameInfo> {
        let mut calls = HashMap::<FrameId, Vec<&Frame>>::new();
        process.frames.iter().for_each(|call| calls.entry(call.parent).or_default().push(call));
        let mut notes = HashMap::<FrameId, Vec<&Note>>::new();
        process.notes.iter().for_each(|note| notes.entry(note.frame).or_default().push(note));
        let mut noted = HashMap::<FrameId, Vec<&Noted>>::new();
        for it in self.step().changes.notes.iter().take_while(|_| ran) {
            noted.entry(it.note.frame).or_default().push(it);
        }

        let (mut stack, mut to_visit) = (Vec::new(), vec![(0, &process.name, false, 0)]);
        while let Some((frame, name, is_traced, depth)) = to_visit.pop() {
            // Taking them out also ends a loop of frames, which only a damaged trace could hold.
            let (calls, notes) = (calls.remove(&frame).unwrap_or_default(), notes.remove(&frame));
            let waiting_at =
                waits.iter().find(|wait| wait.frame == frame).and_then(|wait| wait.site);
            // The process's own line is that of a caller, or of one of several joined calls.
            let has_own_line = waiting_at.is_some() && (is_traced || process.frames.len() > depth);
            let noted = noted.get(&frame).map_or(&[][..], Vec::as_slice);
            let infos = |is_wanted: fn(&Note) -> bool| {
                let wanted = notes.iter().flatten().filter(|note| is_wanted(note));
                Vec::from_iter(wanted.map(|note| info(note, noted)))
            };
            stack.push(FrameInfo {
                name: name.to_string(),
                depth,
                location: match calls.first() {
                    Some(call) => self.locate(call.called_at),
                    None if has_own_line => self.locate(waiting_at),
                    None => innermost.cloned(),
                },
                arguments: infos(|note| note.role == Role::Argument),
                watches: infos(|note| note.role == Role::Watch),
                locals: unshadowed(infos(Note::is_local)),
                helper: (calls.is_empty() && !has_own_line)
                    .then(|| self.helper(waiting_at?, process.site?))
                    .flatten(),
                is_traced,
            });
            to_visit.extend(
                calls.iter().rev().map(|call| (call.id, &call.name, call.is_traced, depth + 1)),
            );
        }
        stack
    }

    /// The `async fn` that began a wait, if that is not the function that is suspended.
    fn helper(&self, wait: SiteId, suspended: SiteId) -> Option<Helper> {
        let (location, own) = (self.locate(Some(wait))?, self.locate(Some(suspended))?);
        let function = self.trace().function(wait).filter(|function| function.is_async)?;
        let is_other =
            location.path != own.path || self.trace().function(suspended) != Some(function);
        is_other.then(|| Helper { name: function.name.clone(), location })
    }

    /// The variables that this step had noted by one of its events, in that event's function.
    /// The latest comes first.
    pub fn values_at(&self, event: usize) -> Vec<NoteInfo> {
        const MOST: usize = 256;
        let step = self.step();
        let Some(last) = step.events.get(event).and_then(|event| event.note) else {
            return Vec::new();
        };
        let (earlier, frame) = (&step.changes.notes[..=last], step.changes.notes[last].note.frame);
        let recent =
            (last.saturating_sub(MOST)..=last).filter(|&at| earlier[at].note.frame == frame);
        let infos = recent.map(|at| {
            let noted = if at == last { &[&earlier[at]][..] } else { &[] };
            NoteInfo { stale: false, ..info(&earlier[at].note, noted) }
        });
        unshadowed(infos.collect()).into_iter().rev().collect()
    }
}

/// `noted` is what the step has noted in the note's frame.
fn info(note: &Note, noted: &[&Noted]) -> NoteInfo {
    let own = || noted.iter().filter(|it| it.note.is_same_as(note));
    let first = own().find(|it| it.is_news);
    let before = first.map(|first| first.before.as_deref()).filter(|&it| it != Some(&note.text));
    NoteInfo {
        name: note.name.to_string(),
        text: note.text.to_string(),
        changed: before.is_some(),
        before: before.flatten().map(Into::into),
        stale: note.is_unsure || (note.is_shared() && own().next().is_none()),
    }
}

/// The last of each name.
fn unshadowed(all: Vec<NoteInfo>) -> Vec<NoteInfo> {
    let mut kept: Vec<NoteInfo> = Vec::new();
    for note in all {
        kept.retain(|earlier| earlier.name != note.name);
        kept.push(note);
    }
    kept
}
