//! The state at the cursor, as values that are ready to show. They are also the JSON of `state`.

use serde::{Serialize, Serializer};
use simstep_core::__cli::trace::{ProcessId, ThingId, ThingKind};

use crate::replay::state::Activity;
use crate::replay::trace::{Location, Name, kind_name};

/// A process.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct ProcessInfo {
    /// Its id.
    pub id: ProcessId,
    /// Its name.
    pub name: String,
    /// Its priority.
    pub priority: i32,
    /// What it is doing, such as `holds until 97.20`.
    pub status: String,
    /// Whether it holds or waits.
    pub activity: Activity,
    /// When its oldest wait began.
    pub since: Option<f64>,
    /// Its state path, such as `on/red`.
    pub state: Option<String>,
    /// The line on which it is suspended, or on which it was spawned if it has yet to run.
    pub location: Option<Location>,
    /// Its waits, oldest first.
    pub waits: Vec<WaitInfo>,
    /// The resources that it holds.
    pub holds: Vec<Held>,
    /// Its own body, and then each subroutine after its caller.
    pub stack: Vec<FrameInfo>,
    /// Whether it ended in this step.
    #[serde(skip)]
    pub ended: bool,
    /// Whether this step ran or changed it.
    pub changed: bool,
}

/// One wait of a process.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct WaitInfo {
    /// The wait in words.
    pub text: String,
    /// When it began.
    pub since: f64,
    /// When it is due, if it is on the calendar.
    pub due: Option<f64>,
    /// The things in whose lines it stands, or that its condition read.
    pub things: Vec<Name>,
    /// Where it began.
    pub location: Option<Location>,
}

/// Units that a process holds.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Held {
    /// The resource.
    pub thing: Name,
    /// How many.
    pub units: u64,
    /// When it took them.
    pub since: f64,
    /// Which unit, if the thing is a pool.
    #[serde(skip)]
    pub number: Option<u32>,
}

/// The body of a process, or of a subroutine that it called.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct FrameInfo {
    /// The name of the process or the subroutine.
    pub name: String,
    /// How many calls deep it is. Joined subroutines have the same depth.
    pub depth: usize,
    /// The line that it has reached.
    pub location: Option<Location>,
    /// Its arguments.
    pub arguments: Vec<NoteInfo>,
    /// What it gave to `watch!`.
    pub watches: Vec<NoteInfo>,
    /// Its parameters and `let` bindings that are in scope, oldest first.
    pub locals: Vec<NoteInfo>,
    /// The plain `async fn` in which it waits, which has no frame of its own.
    pub helper: Option<Helper>,
    /// Whether it is a `#[traced]` function.
    #[serde(skip)]
    pub is_traced: bool,
}

impl FrameInfo {
    /// The arguments that no variable gives a later value for, and then the variables.
    pub fn variables(&self) -> impl DoubleEndedIterator<Item = &NoteInfo> {
        let is_replaced = |it: &NoteInfo| self.locals.iter().any(|local| local.name == it.name);
        self.arguments.iter().filter(move |it| !is_replaced(it)).chain(&self.locals)
    }

    /// The watched values that say more than a variable does.
    pub fn other_watches(&self) -> impl Iterator<Item = &NoteInfo> {
        let is_like = |a: &NoteInfo, b: &NoteInfo| (&a.name, &a.text) == (&b.name, &b.text);
        self.watches.iter().filter(move |it| !self.locals.iter().any(|local| is_like(local, it)))
    }
}

/// A plain `async fn`.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Helper {
    /// Its name.
    pub name: String,
    /// The line that it has reached.
    pub location: Location,
}

/// An argument, a variable or a watched value.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct NoteInfo {
    /// The parameter or the expression.
    pub name: String,
    /// Its value, as `Debug` wrote it.
    pub text: String,
    /// Whether this step gave it a new value.
    pub changed: bool,
    /// Its text before this step, if that was different.
    pub before: Option<String>,
    /// Whether it may have changed since it was recorded.
    pub stale: bool,
}

impl NoteInfo {
    /// Whether there is a value to show. An argument without `Debug` is recorded as an ellipsis.
    pub fn is_shown(&self) -> bool {
        self.text != "…"
    }
}

/// A primitive, a statistic or a state machine.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct ThingInfo {
    /// Its id.
    pub id: ThingId,
    /// Its name.
    pub name: String,
    /// Its kind.
    #[serde(serialize_with = "kind_as_name")]
    pub kind: ThingKind,
    /// Its state in a few characters, such as `2/2`.
    pub summary: String,
    /// Its summary before this step, if that was different.
    pub before: Option<String>,
    /// Units in use, the number of items, a level, a numeric value, or a tally's mean.
    pub level: Option<f64>,
    /// Its capacity, if it is bounded.
    pub capacity: Option<f64>,
    /// The value of a `Var`, the outcome of an event, or the state of a machine.
    pub value: Option<String>,
    /// How many values a tally has recorded.
    pub count: u64,
    /// How many places in a queue are reserved.
    pub reserved: u64,
    /// The holders of a resource, oldest first.
    pub holders: Vec<HolderInfo>,
    /// How many holders there are, listed or not.
    pub holder_count: usize,
    /// Its line, from the front.
    pub waiters: Vec<WaiterInfo>,
    /// How many wait, listed or not. Those for whom something is set aside no longer count.
    pub waiting: usize,
    /// The items of a queue, in order of arrival.
    pub items: Vec<ItemInfo>,
    /// Where it was created.
    pub location: Option<Location>,
    /// Whether this step changed it.
    pub changed: bool,
}

/// A holder of a resource.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct HolderInfo {
    /// The process; none for a closure.
    pub process: Option<Name>,
    /// How many units it holds.
    pub units: u64,
    /// The priority of its grant.
    pub priority: i32,
    /// When it took them.
    pub since: f64,
}

/// A place in a thing's line.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct WaiterInfo {
    /// Who waits.
    pub process: Option<Name>,
    /// What for, in words.
    pub wants: String,
    /// For how much.
    pub amount: f64,
    /// The priority of the request.
    pub priority: i32,
    /// When it began to wait.
    pub since: f64,
    /// Whether what it wants is set aside for it.
    pub aside: bool,
}

/// An item in a queue.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct ItemInfo {
    /// Its number among all that were put in this queue.
    pub id: u64,
    /// Its text, if the queue shows its items.
    pub text: Option<String>,
}

/// An entry of the calendar.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Pending {
    /// When it is due. It is infinite for `settled()`.
    pub time: f64,
    /// Its priority.
    pub priority: i32,
    /// The process that will run; none for a closure.
    pub process: Option<Name>,
    /// The wait in words, or the closure's name with its subject and object.
    pub text: String,
    /// The closure's name alone.
    #[serde(skip)]
    pub closure: String,
    /// Where it was scheduled.
    pub location: Option<Location>,
    /// Whether this step scheduled it.
    pub changed: bool,
}

impl Pending {
    /// What follows the name of its process or closure.
    pub fn phrase(&self) -> String {
        match self.process {
            Some(_) => self.text.clone(),
            None => format!("runs{}", self.text.strip_prefix(&self.closure).unwrap_or_default()),
        }
    }
}

fn kind_as_name<S: Serializer>(kind: &ThingKind, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(kind_name(*kind))
}
