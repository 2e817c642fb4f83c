//! What a trace says about a run.
//!
//! Applying the records in order to an empty state gives the state of the run. A snapshot is a
//! list of the same records that rebuilds the state from nothing, so there is one way to replay.
//!
//! The order of variants and fields is the file format: only ever append variants.

use serde::{Deserialize, Serialize};

use crate::util::time::TimeUnit;

/// Processes count from 0, the root, in the order of spawning.
pub type ProcessId = u64;
/// Things count from 0 in the order in which they join the simulation.
pub type ThingId = u64;
/// Names a wait from its [`Record::Wait`] to its [`Record::Done`], and is then used again.
pub type WaitId = u32;
/// Names a line of source, given by a [`Definition::Site`].
pub type SiteId = u32;
/// Names a call of a process as a subroutine. Frame 0 is each process's own body.
pub type FrameId = u64;
/// Names a variable, from its binding to the end of its scope.
pub type LocalId = u64;

/// A fact that holds for the whole trace, written before the first record that needs it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs)]
pub enum Definition {
    /// A line of source.
    Site { site: SiteId, path: String, line: u32 },
    /// The text of a source file. A later one for the same path replaces an earlier one.
    Source { path: String, text: String },
    /// The name of a logger flag, by the index of its bit.
    Flag { bit: u8, name: String },
    /// What the model's times stand for. A later one replaces an earlier one.
    TimeUnit { unit: TimeUnit },
    /// A finding of the run, which may lie before the first recorded step.
    Finding { kind: String, step: u64, location: Option<(String, u32)>, text: String },
    /// The shell command that repeats the run.
    Command { text: String },
    /// A source file was read from the disk, and is newer than the program.
    Edited { path: String },
    /// The report at the end, as it prints: the lines of each table, the headings first. So many of
    /// its rows are `hidden`.
    Report { title: String, tables: Vec<Vec<Vec<String>>>, hidden: u64 },
}

/// One change to the state of a run. It belongs to the last [`Record::Step`] before it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs)]
pub enum Record {
    /// A step begins: `wait` leaves the calendar, and `process` (none for a closure) runs.
    /// `cause` is how many steps back lies the step that brought this one about.
    Step { time: f64, process: Option<ProcessId>, wait: WaitId, cause: Option<u64> },
    /// The step ends, with its process suspended at `site` if that is known. `check` is the low
    /// bits of the fingerprint so far. A step that fails has no such record.
    Suspend { site: Option<SiteId>, check: u16 },
    /// The records that follow happened at `time`: in a snapshot, or between two steps.
    Clock { time: f64 },

    /// A wait begins. Only a scheduled closure has no process.
    Wait {
        wait: WaitId,
        process: Option<ProcessId>,
        kind: WaitKind,
        site: Option<SiteId>,
        frame: FrameId,
    },
    /// The wait goes on the calendar, behind all others of its time and priority.
    Due { wait: WaitId, time: f64, priority: i32 },
    /// The wait changes its priority on the calendar, and keeps its order of scheduling.
    Reorder { wait: WaitId, priority: i32 },
    /// The wait leaves the calendar without a step.
    Undue { wait: WaitId },
    /// The wait is over, and leaves the calendar and every line. If it is not `completed`, it
    /// was dropped. A completed [`WaitKind::Patience`] is a timeout.
    Done { wait: WaitId, completed: bool },
    /// The wait joins the line at `thing`, ordered by priority and then by its first `Join`.
    /// Sent again, it changes the priority. `acquire_all` joins several lines. A hold that joins
    /// is preempted work, and becomes a [`WaitKind::Acquire`].
    Join { wait: WaitId, thing: ThingId, amount: f64, priority: i32 },
    /// What the wait asked of `thing` is set aside for it, or is taken back.
    Aside { wait: WaitId, thing: ThingId, aside: bool },
    /// The things that a condition read when it was last tested.
    Reads { wait: WaitId, things: Vec<ThingId> },

    /// A process is spawned.
    Spawn {
        process: ProcessId,
        name: String,
        priority: i32,
        parent: Option<ProcessId>,
        site: Option<SiteId>,
    },
    /// A process returns or is stopped. Waits and grants that it left elsewhere outlive it.
    Exit { process: ProcessId, stopped: bool },
    /// A process changes its priority.
    Priority { process: ProcessId, priority: i32 },
    /// Where a process is suspended. Only snapshots need it.
    Line { process: ProcessId, site: SiteId },
    /// An interrupt is sent to `target`. `cause` is its text or the name of its type.
    Interrupt { target: ProcessId, cause: String },
    /// An interrupt is delivered to `process`.
    Interrupted {
        process: ProcessId,
        by: Option<ProcessId>,
        cause: String,
        sender: Option<String>,
        preempted: bool,
    },
    /// `process` calls a process as a subroutine, at `site` in the frame `parent`.
    Call { process: ProcessId, frame: FrameId, parent: FrameId, name: String, site: Option<SiteId> },
    /// A subroutine returns or is dropped, and its notes go with it.
    Return { process: ProcessId, frame: FrameId },
    /// An argument or a watched value. It replaces one of the same frame, kind and name
    /// in place.
    Note { process: ProcessId, frame: FrameId, kind: NoteKind, name: String, text: String },
    /// A process changes its state path, such as `on/red`.
    State { process: ProcessId, path: Option<String> },
    /// A message of the model, with the mask of its flags.
    Message { flags: u32, site: Option<SiteId>, text: String },

    /// A thing joins the simulation: empty, at level 0 and without a bound.
    Create { thing: ThingId, kind: ThingKind, name: String, site: Option<SiteId> },
    /// A thing's last handle is dropped.
    Free { thing: ThingId },
    /// The capacity of a resource, queue or container.
    Capacity { thing: ThingId, capacity: f64 },
    /// Units of a resource are taken. `grant` is unique among the resource's current holders.
    /// Sent again, it changes the holder, the units or the priority, and keeps the time.
    Acquire { thing: ThingId, grant: u32, process: Option<ProcessId>, units: u64, priority: i32 },
    /// A grant ends.
    Release { thing: ThingId, grant: u32, preempted: bool },
    /// An item enters a queue. Items count from 0 for each queue, in order of arrival.
    /// Sent again for an item that is there, it changes the text.
    Put { thing: ThingId, item: u64, text: Option<String> },
    /// An item leaves a queue. One that a full queue turns away is put and then discarded.
    Take { thing: ThingId, item: u64, how: Removal },
    /// The new level of a container or a gauge.
    Level { thing: ThingId, level: f64 },
    /// The new value of a `Var`, the outcome of an event, or the state of a machine.
    Value { thing: ThingId, text: String },
    /// A tally's figures, after it recorded `value` or (with none) in a snapshot or a reset.
    Sample { thing: ThingId, value: Option<f64>, count: u64, mean: Option<f64> },
    /// A barrier lets its waiters go.
    Open { thing: ThingId },
    /// The statistics are reset.
    Reset,
    /// What a scheduled closure is called and what it concerns. It replaces an earlier label.
    Label { wait: WaitId, name: String, subject: Option<u64>, object: Option<u64> },
    /// How many places in a queue are held by reservations.
    Reserved { thing: ThingId, places: u64 },
    /// A wait in progress was moved to another process, which now polls it in `frame`.
    Handover { wait: WaitId, process: Option<ProcessId>, frame: FrameId },
    /// The line that made the change in the next record. It is no part of the state.
    At { site: SiteId },
    /// Within its priority, the wait stands in the line at `thing` by `key` and then by `serial`.
    /// Once one waiter of a line has such a place, all of them are given one.
    Place { wait: WaitId, thing: ThingId, key: i64, serial: u64 },
    /// The wait that has just become due comes after everything else at its time.
    Last { wait: WaitId },
    /// A process that has just been spawned runs in the background.
    Background { process: ProcessId },
    /// Something legal has happened that probably makes a number wrong.
    Finding { kind: String, site: Option<SiteId>, text: String },
    /// The value of a variable, which replaces an earlier one in place. A closure has no process.
    /// Without a `site`, this step did not give it the value. One that `is_shared` can change
    /// without a record, and one that `is_alias` follows the record of another name for its value.
    Local {
        process: Option<ProcessId>,
        frame: FrameId,
        local: LocalId,
        name: String,
        text: String,
        site: Option<SiteId>,
        is_shared: bool,
        is_alias: bool,
    },
    /// A variable may change without a record, until its next [`Record::Local`].
    Unsure { process: ProcessId, local: LocalId },
    /// A variable is moved, or else goes out of scope.
    Forget { process: ProcessId, local: LocalId, site: SiteId, moved: bool },
    /// As [`Record::Call`], for a `#[traced]` function.
    Enter {
        process: ProcessId,
        frame: FrameId,
        parent: FrameId,
        name: String,
        site: Option<SiteId>,
    },
    /// The text of an item whose queue was not told to show its items.
    Item { thing: ThingId, item: u64, text: String },
    /// A dropped wait destroys items: that of a put into `thing`, or those that it had got.
    Lost { thing: Option<ThingId>, count: u64, site: SiteId, text: Option<String> },
    /// An argument may change without a record.
    Volatile { process: ProcessId, frame: FrameId, name: String },
    /// The timer of this step has gone ahead of others of its time and priority.
    Overtake { others: String },
    /// The distribution of this name has given a value.
    Draw { name: String, text: String, site: SiteId },
}

impl Record {
    /// Whether it is made only where values are captured. Those may hold the wall clock or
    /// an address, so they take no part in comparing runs.
    pub fn is_captured(&self) -> bool {
        use Record::{Draw, Enter, Forget, Item, Local, Unsure};
        matches!(
            self,
            Local { .. } | Unsure { .. } | Forget { .. } | Enter { .. } | Item { .. } | Draw { .. }
        )
    }
}

/// What a wait is for.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs)]
pub enum WaitKind {
    /// A spawned process has yet to run.
    Start,
    /// A process was woken by an interrupt or by a `Waker`, such as a channel's.
    Wake,
    /// A `hold`. One that is never due waits for ever.
    Hold,
    /// The timer of a `within`.
    Patience,
    /// Due after everything else at its time, whatever its priority.
    EndOfInstant,
    /// Due after everything else: its time on the calendar is infinite.
    Settled,
    /// For a process to finish.
    Finish { process: ProcessId },
    /// A `when`.
    Condition,
    /// For units of one resource or several.
    Acquire,
    /// For an item or an amount.
    Get,
    /// For room in a queue or a container.
    Put,
    /// For an event or a barrier.
    Signal,
    /// A scheduled closure itself. A [`Record::Label`] may name it.
    Closure,
    /// For a scheduled closure to run or be cancelled.
    Follow { name: String },
    /// For units of a resource to take out of its capacity. It has a line of its own.
    Withdraw,
}

/// The kinds of named thing in a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub enum ThingKind {
    /// A `Resource`.
    Resource,
    /// A `Queue`.
    Queue,
    /// A `PriorityQueue`.
    PriorityQueue,
    /// A `Container`.
    Container,
    /// An `Event`.
    Event,
    /// A `Barrier`.
    Barrier,
    /// A `Var`.
    Var,
    /// A `Tally`.
    Tally,
    /// A `Gauge`.
    Gauge,
    /// A running state machine.
    Machine,
    /// A `Pool`. Its records are those of a resource, and a grant's number is that of the unit.
    Pool,
}

/// Where a [`Record::Note`] comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum NoteKind {
    /// A parameter of the process.
    Argument,
    /// An expression given to `watch!`.
    Watch,
}

/// How an item left a queue.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Removal {
    /// By one of the `get`s.
    Got,
    /// By `remove`.
    Removed,
    /// By `put_or_discard`.
    Discarded,
}
