//! A step, and its events in plain words.

use std::sync::Arc;

use simstep_core::__cli::trace::{ProcessId, ThingId, WaitId, WaitKind};

use crate::replay::state::{Note, Process};
use crate::replay::trace::{Location, Name};

macro_rules! kinds {
    ($($(#[$doc:meta])* $variant:ident $name:literal,)*) => {
        /// What kind of thing happened. The names are part of the command line.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Kind {
            $($(#[$doc])* $variant,)*
        }

        impl Kind {
            /// Every kind.
            pub const ALL: &[Kind] = &[$(Kind::$variant),*];

            /// Its name in expressions and in JSON.
            pub fn name(self) -> &'static str {
                match self {
                    $(Kind::$variant => $name,)*
                }
            }
        }
    };
}

kinds! {
    /// A process is spawned.
    Spawn "spawn",
    /// A process returns.
    Finish "finish",
    /// A process is stopped.
    Stop "stop",
    /// A process runs and does nothing else that the trace shows.
    Resume "resume",
    /// A hold begins.
    Hold "hold",
    /// Any other wait begins.
    Wait "wait",
    /// Another process's wait becomes ready.
    Wake "wake",
    /// A `within` runs out.
    Timeout "timeout",
    /// A wait leaves a line unserved, for another reason than a timeout.
    Leave "leave",
    /// Units of a resource are taken.
    Acquire "acquire",
    /// Units are given back.
    Release "release",
    /// A holder is evicted.
    Preempt "preempt",
    /// An interrupt is sent.
    Interrupt "interrupt",
    /// An interrupt is delivered.
    Interrupted "interrupted",
    /// An item or an amount goes in.
    Put "put",
    /// An item or an amount is taken out.
    Get "get",
    /// An item is removed from a queue.
    Remove "remove",
    /// A full queue turns an item away.
    Discard "discard",
    /// A wait is dropped, and destroys the items that it has.
    Lose "lose",
    /// A `Var` or a gauge is set.
    Set "set",
    /// A tally records a value.
    Record "record",
    /// An event succeeds or is cancelled, or a barrier opens.
    Signal "signal",
    /// A thing is created.
    Create "create",
    /// A capacity changes.
    Capacity "capacity",
    /// The priority of a process, a request or a closure changes.
    Priority "priority",
    /// A closure is scheduled or rescheduled.
    Schedule "schedule",
    /// A scheduled closure is cancelled.
    Cancel "cancel",
    /// A scheduled closure runs.
    Run "run",
    /// A process is called as a subroutine.
    Call "call",
    /// A subroutine ends.
    Return "return",
    /// A variable is bound, or changes.
    Local "local",
    /// A distribution gives a value. Only `simstep blame` records these.
    Draw "draw",
    /// A timer runs ahead of others of its time and priority.
    Overtake "overtake",
    /// A state machine changes state.
    State "state",
    /// A message of the model.
    Log "log",
    /// The statistics are reset.
    Reset "reset",
    /// Something legal happens that probably makes a number wrong.
    Finding "finding",
    /// The run fails.
    Fail "fail",
}

/// One thing that happened in a step.
#[derive(Clone, Debug, PartialEq)]
pub struct Event {
    /// What kind of thing it was.
    pub kind: Kind,
    /// A phrase that follows the name of the step's process, or a message as the model wrote it.
    pub text: String,
    /// The thing concerned.
    pub thing: Option<Name>,
    /// The other process concerned: the one spawned, woken, stopped, interrupted or awaited.
    pub target: Option<Name>,
    /// The number concerned: units, an amount, a new level, a sample, or the length of a hold.
    pub value: Option<f64>,
    /// The flags of a message.
    pub flags: u32,
    /// Where in the source it happened, if the trace knows.
    pub location: Option<Location>,
    /// Whether it only says how the model's code ran: a variable's value, or a `#[traced]` call.
    pub is_detail: bool,
    /// The item that goes in or out of `thing`.
    pub(in crate::replay) item: Option<ItemRef>,
    /// Of a variable, its place among the step's notes.
    pub(in crate::replay) note: Option<usize>,
    /// Further things, of an `acquire_all` or a condition.
    pub(in crate::replay) also: Vec<Name>,
    /// The wait that it began or made due, which ties it to the step that follows from it.
    pub(in crate::replay) wait: Option<WaitId>,
    /// What the wait is for that it begins, wakes or ends.
    pub(in crate::replay) awaited: Option<WaitKind>,
}

/// An item of a queue.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ItemRef {
    /// Its order of arrival. One that was lost never arrived.
    pub serial: Option<u64>,
    pub text: Option<Arc<str>>,
}

impl Event {
    pub(in crate::replay) fn new(kind: Kind) -> Self {
        Event {
            kind,
            text: String::new(),
            thing: None,
            target: None,
            value: None,
            flags: 0,
            location: None,
            is_detail: false,
            item: None,
            note: None,
            also: Vec::new(),
            wait: None,
            awaited: None,
        }
    }

    /// The text for a list of events, where a message stands in quotes.
    pub fn phrase(&self) -> String {
        if self.kind == Kind::Log { format!("\"{}\"", self.text) } else { self.text.clone() }
    }

    pub(in crate::replay) fn things(&self) -> impl Iterator<Item = &Name> {
        self.thing.iter().chain(&self.also)
    }
}

/// One resumption of a process, or one scheduled closure.
#[derive(Clone, Debug, Default)]
pub struct Step {
    /// Its number in the run.
    pub number: u64,
    /// When it ran.
    pub time: f64,
    /// The process that ran; none for a closure.
    pub process: Option<Name>,
    /// The step that brought it about.
    pub cause: Option<u64>,
    /// Where it ended: the line on which it suspended or failed, or else the last line known.
    pub location: Option<Location>,
    /// What happened, in order. There is always at least one event.
    pub events: Vec<Event>,
    /// The things that it changed, by id.
    pub things: Vec<Name>,
    /// Its priority, if a timer began it. Such steps of one time and priority are tied.
    pub timer_priority: Option<i32>,
    pub(in crate::replay) closure: Option<Arc<str>>,
    /// The wait that left the calendar.
    pub(in crate::replay) wait: WaitId,
    pub(in crate::replay) changes: Changes,
}

/// What a step changed besides things. The lists of ids are sorted.
#[derive(Clone, Debug, Default)]
pub(crate) struct Changes {
    pub processes: Vec<ProcessId>,
    /// The waits that it put on the calendar, or moved there.
    pub due: Vec<WaitId>,
    /// The values that it noted, in order, even of subroutines that have returned.
    pub notes: Vec<Noted>,
    /// The variables that it moved or dropped.
    pub forgotten: Vec<Forgotten>,
    /// The step's own process, if it ended.
    pub ended: Option<Process>,
    /// Each changed thing's summary before the step.
    pub before: Vec<(ThingId, String)>,
}

#[derive(Clone, Debug)]
pub(crate) struct Noted {
    pub note: Note,
    /// Its text until then, if it had one.
    pub before: Option<Arc<str>>,
    /// Whether this step gave it the value, and has not only seen what others did.
    pub is_news: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Forgotten {
    pub note: Note,
    pub is_moved: bool,
    pub location: Option<Location>,
}

impl Step {
    /// Clears all that narrating may not set. The lists keep their memory.
    pub(super) fn reset(&mut self, number: u64) {
        (self.number, self.timer_priority, self.closure) = (number, None, None);
        self.events.clear();
        self.things.clear();
        let Changes { processes, due, notes, forgotten, ended, before } = &mut self.changes;
        processes.clear();
        due.clear();
        notes.clear();
        forgotten.clear();
        before.clear();
        *ended = None;
    }

    /// Its events without the [details](Event::is_detail). There is always at least one.
    pub fn main_events(&self) -> impl DoubleEndedIterator<Item = &Event> + Clone {
        self.events.iter().filter(|event| !event.is_detail)
    }

    /// The name of the process or of the closure that ran.
    pub fn actor(&self) -> &str {
        match &self.process {
            Some(process) => &process.name,
            None => self.closure.as_deref().unwrap_or("closure"),
        }
    }

    /// Whether it changed a thing.
    pub fn changed_thing(&self, id: ThingId) -> bool {
        self.things.binary_search_by_key(&id, |thing| thing.id).is_ok()
    }

    /// Whether it ran or changed a process.
    pub fn changed_process(&self, id: ProcessId) -> bool {
        self.changes.processes.binary_search(&id).is_ok()
    }

    /// Whether nothing but the order in which their timers were set puts one before the other.
    pub fn is_tied_with(&self, other: &Step) -> bool {
        let tie = |step: &Step| step.timer_priority.map(|priority| (step.time, priority));
        tie(self).is_some() && tie(self) == tie(other)
    }

    /// Whether the run failed here.
    pub fn failed(&self) -> bool {
        self.events.last().is_some_and(|event| event.kind == Kind::Fail)
    }
}
