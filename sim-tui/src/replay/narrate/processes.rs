//! The events of processes: spawning, ending, interrupts, calls and states.

use simstep_core::trace::{ProcessId, Record, SiteId};

use super::Narrator;
use crate::replay::model::Note;
use crate::replay::state::State;
use crate::replay::{Event, Kind, Name};

impl Narrator<'_> {
    pub(super) fn hear_of_process(&mut self, state: &State, record: &Record) {
        let name = |id| state.process_name(id);
        match *record {
            Record::Spawn { process, ref name, site, .. } => {
                let event = self.of(state, process, Kind::Spawn, site, || format!("spawns {name}"));
                event.target = Some(Name { id: process, name: name.as_str().into() });
            }
            Record::Exit { process, stopped } if self.is_running(process) => {
                self.step.changes.ended = state.process(process).cloned();
                let (kind, text) =
                    if stopped { (Kind::Stop, "stops itself") } else { (Kind::Finish, "finishes") };
                self.say(kind, None, || text.into());
            }
            Record::Exit { process, .. } => {
                self.of(state, process, Kind::Stop, None, || format!("stops {}", name(process)));
            }
            Record::Priority { process, priority } => {
                let text = || format!("gives {} priority {priority}", name(process));
                self.of(state, process, Kind::Priority, None, text);
            }
            // An eviction has said so already.
            Record::Interrupt { target, ref cause } if !self.last_was(Kind::Preempt, target) => {
                let text = || format!("interrupts {}: {cause}", name(target));
                self.of(state, target, Kind::Interrupt, None, text);
            }
            Record::Interrupted { process, by, ref cause, preempted } => {
                let text = || {
                    let by = by.map(|by| format!(" by {}", name(by))).unwrap_or_default();
                    match preempted {
                        true => format!("is preempted{by}"),
                        false => format!("is interrupted{by}: {cause}"),
                    }
                };
                self.of(state, process, Kind::Interrupted, None, text).target = by.map(name);
            }
            Record::State { process, path: Some(ref path) } if self.is_running(process) => {
                self.entering = Some(self.step.events.len());
                self.say(Kind::State, None, || format!("enters {path}"));
            }
            Record::Call { process, ref name, site, .. } => {
                let path = state.process(process).and_then(|process| process.state.as_deref());
                let is_state = path.and_then(|path| path.rsplit('/').next()) == Some(name);
                let entering = self.entering.take();
                if entering.is_none() || !is_state {
                    self.void.extend(entering);
                    self.of(state, process, Kind::Call, site, || format!("calls {name}"));
                }
            }
            Record::Return { process, frame } if self.is_running(process) => {
                let Some(process) = state.process(process) else { return };
                // Leaving a state goes without saying, since the next is entered.
                let states = || process.state.iter().flat_map(|path| path.split('/'));
                if let Some(call) = process.frames.iter().find(|call| call.id == frame)
                    && !states().any(|name| *name == *call.name)
                {
                    self.say(Kind::Return, call.called_at, || format!("leaves {}", call.name));
                }
            }
            Record::Note { process, frame, kind, ref name, ref text }
                if self.is_running(process) =>
            {
                let (name, text) = (name.as_str().into(), text.as_str().into());
                self.step.changes.notes.push(Note { frame, kind, name, text });
            }
            Record::State { process, .. }
            | Record::Return { process, .. }
            | Record::Note { process, .. } => self.step.changes.processes.push(process),
            _ => {}
        }
    }

    /// Says something that changes a process, which may be another than the one that runs.
    fn of(
        &mut self,
        state: &State,
        process: ProcessId,
        kind: Kind,
        site: Option<SiteId>,
        text: impl FnOnce() -> String,
    ) -> &mut Event {
        self.step.changes.processes.push(process);
        let target = self.other(state, Some(process));
        let event = self.say(kind, site, text);
        event.target = target;
        event
    }
}
