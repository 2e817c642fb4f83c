//! Turns the records of a step into events.

mod processes;
mod things;
mod values;
mod waits;

use simstep_core::__cli::trace::{ProcessId, Record, SiteId, ThingId, WaitId, WaitKind};

use super::step::{Event, Kind, Step};
use crate::replay::state::State;
use crate::replay::trace::{IdMap, Name, Trace, caused_by};

/// How much to narrate. Formatting is most of the cost of a scan that does not read the words.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd)]
pub(crate) enum Detail {
    /// Events have no text, except for messages.
    Facts,
    /// All have text but those of variables.
    MainWords,
    Words,
    /// Each changed thing also has its summary from before the step.
    Everything,
}

/// Tables that are empty between steps, and keep their memory.
#[derive(Debug, Default)]
pub(crate) struct Scratch {
    /// The place of each changed thing among those of the step.
    things: IdMap<ThingId, usize>,
    /// Events that are worded last, once all the records of their waits are in.
    unworded: IdMap<WaitId, usize>,
    /// Events that turned out to say nothing.
    void: Vec<usize>,
}

impl Scratch {
    /// Clearing takes as long as a table is large, so one busy step must not leave it large.
    const KEPT: usize = 14;

    fn clear(&mut self) {
        self.things.clear();
        self.things.shrink_to(Self::KEPT);
        self.unworded.clear();
        self.unworded.shrink_to(Self::KEPT);
        self.void.clear();
    }
}

/// Sees each record of a step just before it is applied, while what it removes is still there.
pub(crate) struct Narrator<'a> {
    trace: &'a Trace,
    detail: Detail,
    step: &'a mut Step,
    scratch: &'a mut Scratch,
    /// The thing whose first figures may still follow, and the event of its creation.
    new_thing: Option<(ThingId, usize)>,
    /// The event of a new state path. Only if the state's own frame follows was a state entered:
    /// the end of a machine also uncovers the path of one that runs beside it.
    entering: Option<usize>,
    /// The event of a machine's end, which goes without saying if a state or an exit comes next.
    leaving: Option<usize>,
    /// The line of the change in the next record.
    acting_at: Option<SiteId>,
    suspended_at: Option<SiteId>,
    resumed_at: Option<SiteId>,
}

impl<'a> Narrator<'a> {
    pub fn new(
        trace: &'a Trace,
        detail: Detail,
        step: &'a mut Step,
        scratch: &'a mut Scratch,
    ) -> Self {
        Self {
            trace,
            detail,
            step,
            scratch,
            new_thing: None,
            entering: None,
            leaving: None,
            acting_at: None,
            suspended_at: None,
            resumed_at: None,
        }
    }

    pub fn observe(&mut self, state: &State, record: &Record) {
        if let Record::At { site } = *record {
            self.acting_at = Some(site);
            return;
        }
        if self.new_thing.is_none() || !self.is_first_figure(state, record) {
            self.narrate(state, record);
        }
        self.acting_at = None;
    }

    fn narrate(&mut self, state: &State, record: &Record) {
        if self.entering.is_some() && !matches!(record, Record::Due { .. } | Record::Call { .. }) {
            self.scratch.void.extend(self.entering.take());
        }
        match *record {
            Record::Step { time, process, wait, cause } => {
                self.step.time = time;
                self.step.process = process.map(|id| state.process_name(id));
                self.step.cause = caused_by(self.step.number, cause);
                self.step.wait = wait;
                self.step.changes.processes.extend(process);
                self.resume(state, process, wait);
            }
            Record::Suspend { site, .. } => self.suspended_at = site,
            Record::Message { flags, site, ref text } => {
                let event = self.say(Kind::Log, site, String::new);
                (event.flags, event.text) = (flags, text.clone());
            }
            Record::Finding { ref kind, site, ref text } => {
                let what = text.lines().next().unwrap_or_default();
                self.say(Kind::Finding, site, || format!("has the finding {kind}: {what}"));
            }
            Record::Overtake { ref others } => {
                self.say(Kind::Overtake, None, || format!("runs before {others}: a reversed tie"));
            }
            Record::Draw { ref name, ref text, site } => {
                let event =
                    self.say(Kind::Draw, Some(site), || format!("draws {text} from {name}"));
                (event.is_detail, event.value) = (true, text.parse().ok());
            }
            Record::Reset => drop(self.say(Kind::Reset, None, || "resets the statistics".into())),
            Record::Spawn { .. }
            | Record::Exit { .. }
            | Record::Priority { .. }
            | Record::Interrupt { .. }
            | Record::Interrupted { .. }
            | Record::State { .. }
            | Record::Call { .. }
            | Record::Enter { .. }
            | Record::Return { .. } => self.observe_process(state, record),
            Record::Note { .. } | Record::Local { .. } | Record::Forget { .. } => {
                self.observe_value(state, record)
            }
            Record::Wait { .. }
            | Record::Due { .. }
            | Record::Reorder { .. }
            | Record::Join { .. }
            | Record::Aside { .. }
            | Record::Done { .. }
            | Record::Handover { .. } => self.observe_wait(state, record),
            _ => self.observe_thing(state, record),
        }
    }

    pub fn finish(&mut self, state: &State) {
        self.word_new_thing(state);
        let unworded = std::mem::take(&mut self.scratch.unworded);
        unworded.iter().for_each(|(&wait, &event)| self.word_wait(state, wait, event));
        self.scratch.unworded = unworded;
        let void = &mut self.scratch.void;
        void.extend(self.entering.take());
        if !void.is_empty() {
            void.sort_unstable();
            let mut kept = (0..).map(|index| void.binary_search(&index).is_err());
            self.step.events.retain(|_| kept.next() == Some(true));
        }
        let last_known = || self.step.main_events().rev().find_map(|event| event.location.clone());
        self.step.location = (self.trace.location(self.suspended_at))
            .or_else(last_known)
            .or_else(|| self.trace.location(self.resumed_at));
        self.tell_failure();
        if self.step.main_events().next().is_none() {
            // It has tested a condition in vain, or has only run code that the trace does not see.
            let wait = state.wait(self.step.wait);
            let event = self.say(Kind::Resume, self.suspended_at, || match wait {
                Some(wait) => format!("still {}", state.describe(wait)),
                None => "runs".into(),
            });
            event.thing = wait.and_then(|wait| wait.things().next()).map(|id| state.thing_name(id));
        }
        self.scratch.clear();
        let step = &mut *self.step;
        step.things.sort_unstable_by_key(|thing| thing.id);
        step.changes.processes.sort_unstable();
        step.changes.processes.dedup();
        step.changes.due.sort_unstable();
    }

    fn resume(&mut self, state: &State, process: Option<ProcessId>, wait: WaitId) {
        let Some(wait) = state.wait(wait) else { return };
        let is_timer = matches!(wait.kind, WaitKind::Hold | WaitKind::Patience | WaitKind::Closure);
        self.step.timer_priority = wait.due.filter(|_| is_timer).map(|due| due.priority);
        if let Some(process) = process {
            self.resumed_at = state.process(process).and_then(|process| process.site);
        } else {
            self.step.closure = wait.label.as_ref().map(|label| label.name.clone());
            // An unnamed one would read `closure runs closure`.
            let text = || match state.describe(wait) {
                name if name == "closure" => "runs".into(),
                name => format!("runs {name}"),
            };
            self.say(Kind::Run, wait.site, text);
        }
    }

    fn tell_failure(&mut self) {
        let trace = self.trace;
        let Some(failure) = trace.failure().filter(|f| f.step == self.step.number) else { return };
        let target = failure.process.zip(failure.process_name.as_deref());
        let target = target.map(|(id, name)| Name { id, name: name.into() });
        let is_own = failure.process == self.running();
        let event = self.say(Kind::Fail, None, || failure.headline());
        event.location = failure.location.clone();
        event.target = target.filter(|_| !is_own);
        if is_own && failure.location.is_some() {
            self.step.location = failure.location.clone();
        }
    }

    fn say(
        &mut self,
        kind: Kind,
        site: Option<SiteId>,
        text: impl FnOnce() -> String,
    ) -> &mut Event {
        let event = self.step.events.push_mut(Event::new(kind));
        event.location = self.trace.location(site.or(self.acting_at));
        if self.detail != Detail::Facts {
            event.text = text();
        }
        event
    }

    /// Marks a thing as changed, and gives its name.
    fn touch(&mut self, state: &State, id: ThingId) -> &mut Name {
        let at = *self.scratch.things.entry(id).or_insert_with(|| {
            if self.detail == Detail::Everything {
                self.step.changes.before.extend(state.thing(id).map(|it| (id, it.summary())));
            }
            self.step.things.push(state.thing_name(id));
            self.step.things.len() - 1
        });
        &mut self.step.things[at]
    }

    fn running(&self) -> Option<ProcessId> {
        self.step.process.as_ref().map(|process| process.id)
    }

    fn is_running(&self, process: ProcessId) -> bool {
        self.running() == Some(process)
    }

    /// The name of a process, unless it is the one that runs.
    fn other(&self, state: &State, process: Option<ProcessId>) -> Option<Name> {
        process.filter(|&id| !self.is_running(id)).map(|id| state.process_name(id))
    }

    fn last_was(&self, kind: Kind, target: ProcessId) -> bool {
        let last = self.step.events.last().filter(|event| event.kind == kind);
        last.and_then(|event| event.target.as_ref()).is_some_and(|name| name.id == target)
    }
}

/// What was added to `from` to give `to`. Subtracting alone would turn a hold of 0.1 that began at
/// time 1 into 0.10000000000000009.
fn difference(from: f64, to: f64) -> f64 {
    let rounded = [1e3, 1e6, 1e9].map(|scale| ((to - from) * scale).round() / scale);
    rounded.into_iter().find(|amount| from + amount == to).unwrap_or(to - from)
}
