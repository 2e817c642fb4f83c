//! The events of processes: spawning, ending, interrupts, calls and states.

use simstep_core::__cli::trace::{ProcessId, Record, SiteId};

use super::Narrator;
use crate::replay::events::step::{Event, Kind};
use crate::replay::state::{Frame, Process, State};
use crate::replay::trace::Name;

impl Narrator<'_> {
    pub(super) fn observe_process(&mut self, state: &State, record: &Record) {
        let name = |id| state.process_name(id);
        match *record {
            Record::Spawn { process, ref name, site, .. } => {
                let event = self.of(state, process, Kind::Spawn, site, || format!("spawns {name}"));
                event.target = Some(Name { id: process, name: name.as_str().into() });
            }
            Record::Exit { process, stopped } if self.is_running(process) => {
                self.forget_leaving();
                let changes = &mut self.step.changes;
                changes.ended = state.process(process).cloned().map(|mut ended| {
                    // Its last variables are still worth seeing.
                    let dropped =
                        changes.forgotten.iter().filter(|it| !it.is_moved && it.note.frame == 0);
                    ended.notes.extend(dropped.map(|it| it.note.clone()));
                    ended
                });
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
            Record::Interrupted { process, by, ref cause, ref sender, preempted } => {
                // The sender may have ended, and then the state no longer has its name.
                let by = by.zip(sender.as_deref()).map(|(id, name)| Name { id, name: name.into() });
                let text = || {
                    let by = by.as_ref().map(|by| format!(" by {by}")).unwrap_or_default();
                    match preempted {
                        true => format!("is preempted{by}"),
                        false => format!("is interrupted{by}: {cause}"),
                    }
                };
                self.of(state, process, Kind::Interrupted, None, text).target = by.clone();
            }
            Record::State { process, ref path } if self.is_running(process) => {
                let old = state.process(process).and_then(|process| process.state.as_deref());
                self.change_state(old, path.as_deref());
            }
            Record::Call { process, ref name, site, .. } => {
                let path = state.process(process).and_then(|process| process.state.as_deref());
                let is_state = path.and_then(|path| path.rsplit('/').next()) == Some(name);
                let entering = self.entering.take();
                if entering.is_none() || !is_state {
                    self.scratch.void.extend(entering);
                    self.of(state, process, Kind::Call, site, || format!("calls {name}"));
                }
            }
            Record::Enter { ref name, site, .. } => {
                self.say(Kind::Call, site, || format!("calls {name}")).is_detail = true;
            }
            Record::Return { process, frame } if self.is_running(process) => {
                let Some(process) = state.process(process) else { return };
                // Leaving a state goes without saying, since the next is entered.
                if let Some(call) = process.frames.iter().rfind(|call| call.id == frame)
                    && !call.is_traced
                    && !is_state(process, call)
                {
                    self.say(Kind::Return, call.called_at, || format!("leaves {}", call.name));
                }
            }
            Record::State { process, .. } | Record::Return { process, .. } => {
                self.step.changes.processes.push(process)
            }
            _ => {}
        }
    }

    fn change_state(&mut self, old: Option<&str>, new: Option<&str>) {
        let encloses = |old: &&str| {
            new.is_none_or(|new| old.strip_prefix(new).is_some_and(|rest| rest.starts_with('/')))
        };
        if let Some(old) = old.filter(encloses) {
            self.forget_leaving();
            self.leaving = Some(self.step.events.len());
            self.say(Kind::State, None, || format!("leaves {old}"));
        } else if let Some(new) = new {
            self.forget_leaving();
            self.entering = Some(self.step.events.len());
            self.say(Kind::State, None, || format!("enters {new}"));
        }
    }

    fn forget_leaving(&mut self) {
        let last = self.step.events.iter().rposition(|event| !event.is_detail);
        self.scratch.void.extend(self.leaving.take().filter(|&event| Some(event) == last));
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

/// Whether a frame is a state in the process's path, and not a subroutine of the same name in it.
fn is_state(process: &Process, call: &Frame) -> bool {
    let caller = |call: &&Frame| process.frames.iter().rfind(|other| other.id == call.parent);
    // Only a damaged trace could hold a loop of frames.
    let chain = std::iter::successors(Some(call), caller).take(process.frames.len());
    let states = process.state.iter().flat_map(|path| path.split('/'));
    let namesakes = states.filter(|name| **name == *call.name).count();
    namesakes > 0 && chain.filter(|frame| frame.name == call.name).nth(namesakes).is_none()
}
