//! The events of waits: beginning, waking, timing out and leaving.

use simstep_core::__cli::trace::{Record, WaitId, WaitKind};

use super::{Detail, Narrator, difference};
use crate::replay::events::step::Kind;
use crate::replay::state::{State, Wait};

impl Narrator<'_> {
    pub(super) fn observe_wait(&mut self, state: &State, record: &Record) {
        match *record {
            Record::Wait { wait, process, ref kind, site, .. } => {
                self.step.changes.processes.extend(process);
                let kind = match kind {
                    WaitKind::Start | WaitKind::Wake | WaitKind::Patience => return,
                    WaitKind::Hold => Kind::Hold,
                    WaitKind::Closure => Kind::Schedule,
                    _ => Kind::Wait,
                };
                self.scratch.unworded.insert(wait, self.step.events.len());
                self.say(kind, site, String::new).wait = Some(wait);
            }
            Record::Due { wait: id, time, .. } => {
                self.step.changes.due.push(id);
                if let Some(wait) = state.wait(id) {
                    self.due(state, id, wait, time);
                }
            }
            Record::Reorder { wait: id, priority } => {
                self.step.changes.due.push(id);
                let moved = |wait: &&Wait| wait.kind == WaitKind::Closure && !self.is_new(id);
                if let Some(wait) = state.wait(id).filter(moved) {
                    let text = || format!("gives {} priority {priority}", state.describe(wait));
                    self.say(Kind::Priority, None, text);
                }
            }
            Record::Join { wait: id, thing, priority, .. } => {
                self.touch(state, thing);
                let Some(wait) = state.wait(id) else { return };
                self.step.changes.processes.extend(wait.process);
                if wait.places.iter().any(|at| at.thing == thing && at.priority != priority) {
                    let name = self.touch(state, thing).clone();
                    let target = self.other(state, wait.process);
                    let whose = target.as_ref().map_or("its".into(), |name| format!("{name}'s"));
                    let text = || format!("gives {whose} request for {name} priority {priority}");
                    let event = self.say(Kind::Priority, None, text);
                    (event.thing, event.target) = (Some(name), target);
                }
            }
            Record::Aside { wait, thing, aside } => {
                self.touch(state, thing);
                let process = state.wait(wait).and_then(|wait| wait.process);
                self.step.changes.processes.extend(process);
                if !aside && let Some(loser) = self.other(state, process) {
                    let name = self.touch(state, thing).clone();
                    let text = || format!("takes back what {name} had set aside for {loser}");
                    let event = self.say(Kind::Preempt, None, text);
                    (event.thing, event.target) = (Some(name), Some(loser));
                }
            }
            Record::Done { wait: id, completed } => {
                let Some(wait) = state.wait(id) else { return };
                match self.scratch.unworded.remove(&id) {
                    // A wait that ends in the step in which it began was no wait at all.
                    Some(event) if wait.kind != WaitKind::Closure => self.scratch.void.push(event),
                    begun => {
                        begun.into_iter().for_each(|event| self.word_wait(state, id, event));
                        self.done(state, wait, completed);
                    }
                }
            }
            Record::Handover { wait, process, .. } => {
                let before = state.wait(wait).and_then(|wait| wait.process);
                self.step.changes.processes.extend(before.into_iter().chain(process));
            }
            _ => {}
        }
    }

    fn is_new(&self, wait: WaitId) -> bool {
        self.scratch.unworded.contains_key(&wait)
    }

    fn due(&mut self, state: &State, id: WaitId, wait: &Wait, time: f64) {
        self.step.changes.processes.extend(wait.process);
        let is_deadline =
            wait.kind == WaitKind::Get && wait.places.iter().all(|place| !place.aside);
        if self.is_new(id) || wait.kind == WaitKind::Patience || is_deadline {
            return;
        }
        let Some(process) = wait.process else {
            let text = || format!("moves {} to {}", state.describe(wait), state.clock.show(time));
            self.say(Kind::Schedule, None, text).wait = Some(id);
            return;
        };
        // A spawn or an interrupt says enough, and only needs tying to the step that follows.
        let implied = [Kind::Spawn, Kind::Interrupt, Kind::Preempt];
        if implied.into_iter().any(|kind| self.last_was(kind, process)) {
            self.step.events.last_mut().into_iter().for_each(|event| event.wait = Some(id));
        } else if wait.kind != WaitKind::Start && !self.is_running(process) {
            let target = state.process_name(process);
            let event = self.say(Kind::Wake, None, || format!("wakes {target}"));
            let mut things = wait.things().map(|thing| state.thing_name(thing));
            (event.thing, event.also) = (things.next(), things.collect());
            (event.target, event.wait) = (Some(target), Some(id));
            event.awaited = Some(wait.kind.clone());
        }
    }

    fn done(&mut self, state: &State, wait: &Wait, completed: bool) {
        self.step.changes.processes.extend(wait.process);
        for place in &wait.places {
            self.touch(state, place.thing);
        }
        match wait.kind {
            WaitKind::Patience if completed => {
                self.say(Kind::Timeout, wait.site, || "times out".into());
            }
            WaitKind::Closure if !completed => {
                self.say(Kind::Cancel, None, || format!("cancels {}", state.describe(wait)));
            }
            _ if !completed && wait.things().next().is_some() => self.leave(state, wait),
            _ => {}
        }
    }

    fn leave(&mut self, state: &State, wait: &Wait) {
        let target = self.other(state, wait.process);
        let object = || state.object(wait, false);
        let timeout = (self.step.events.last_mut())
            .filter(|last| last.kind == Kind::Timeout && last.thing.is_none() && target.is_none());
        let event = if let Some(timeout) = timeout {
            if self.detail != Detail::Facts {
                timeout.text = format!("times out waiting for {}", object());
            }
            timeout
        } else {
            self.say(Kind::Leave, wait.site, || match &target {
                Some(target) => format!("ends {target}'s wait for {}", object()),
                None => format!("stops waiting for {}", object()),
            })
        };
        let mut things = wait.things().map(|thing| state.thing_name(thing));
        (event.thing, event.also, event.target) = (things.next(), things.collect(), target);
        event.awaited = Some(wait.kind.clone());
    }

    /// Fills in the event of a wait that began in this step.
    pub(super) fn word_wait(&mut self, state: &State, id: WaitId, event: usize) {
        let (Some(wait), event) = (state.wait(id), &mut self.step.events[event]) else { return };
        let mut things = wait.things().map(|thing| state.thing_name(thing));
        (event.thing, event.also) = (things.next(), things.collect());
        let due = wait.due.map_or(f64::INFINITY, |due| due.time);
        event.awaited = Some(wait.kind.clone());
        event.value = wait.places.first().map(|place| place.amount);
        match wait.kind {
            WaitKind::Hold | WaitKind::Closure => event.value = Some(difference(wait.since, due)),
            WaitKind::Finish { process } => event.target = Some(state.process_name(process)),
            _ => {}
        }
        if self.detail != Detail::Facts {
            event.text = match wait.kind {
                WaitKind::Hold => state.describe(wait),
                WaitKind::Closure => {
                    format!("schedules {} for {}", state.describe(wait), state.clock.show(due))
                }
                _ => format!("waits for {}", state.object(wait, true)),
            };
        }
    }
}
