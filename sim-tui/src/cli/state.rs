//! `simstep state`: the processes, the things and the calendar after a step.

use std::io::{self, Write};
use std::path::Path;

use serde::Serialize;

use super::args::At;
use super::error::Result;
use super::input::TraceFile;
use super::text::{Table, mark, place};
use crate::export::{EventRow, json};
use crate::replay::{
    Clock, FrameInfo, Name, NoteInfo, Pending, ProcessInfo, Replay, ThingInfo, changes, is_long,
    kind_name,
};

/// The whole state after a step.
#[derive(Serialize)]
pub struct StateReport<'a> {
    step: u64,
    time: f64,
    process: &'a str,
    events: Vec<EventRow<'a>>,
    pub processes: Vec<ProcessInfo>,
    pub things: Vec<ThingInfo>,
    pub calendar: Vec<Pending>,
    #[serde(skip)]
    clock: Clock,
}

pub fn state(path: &Path, at: &At, as_json: bool, out: &mut dyn Write) -> Result {
    let input = TraceFile::open(path)?;
    let replay = input.replay(input.step_or_end(at)?)?;
    input.warn_if_cut();
    let state = StateReport::of(&replay);
    if as_json {
        return Ok(json::write_line(out, &state)?);
    }
    let mut events = Table::default();
    events.push_step(replay.step(), input.trace.clock(), true);
    events.write(out)?;
    Ok(state.write(out)?)
}

impl<'a> StateReport<'a> {
    pub fn of(replay: &'a Replay) -> Self {
        let step = replay.step();
        StateReport {
            step: step.number,
            time: step.time,
            process: step.actor(),
            events: EventRow::all(replay.trace(), step).collect(),
            processes: replay.process_ids().filter_map(|id| replay.whole_process(id)).collect(),
            things: replay.thing_ids().filter_map(|id| replay.thing(id, usize::MAX)).collect(),
            calendar: replay.calendar(0, usize::MAX),
            clock: replay.trace().clock(),
        }
    }

    /// Writes all but the events.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut table = Table::default();
        self.processes.iter().for_each(|process| push_process(&mut table, process, self.clock));
        table.write_under("processes", out)?;

        let mut table = Table::default();
        self.things.iter().for_each(|thing| push_thing(&mut table, thing, self.clock));
        table.write_under("things", out)?;

        let mut table = Table::default();
        for entry in &self.calendar {
            let (time, text) = (self.clock.show(entry.time), entry.phrase());
            let text = text + &priority(entry.priority);
            let (who, at) = (
                entry.process.as_ref().map_or(entry.closure.clone(), Name::to_string),
                place(entry.location.as_ref()),
            );
            table.push([mark(entry.changed), time, who, text, at]);
        }
        table.write_under("calendar", out)
    }
}

fn push_process(table: &mut Table, process: &ProcessInfo, clock: Clock) {
    let at = place(process.location.as_ref());
    table.push([mark(process.changed), process.name.clone(), process.status.clone(), at]);
    let mut detail = |depth: usize, text: String| {
        table.push_indented([String::new(), String::new(), text], 2 * depth)
    };
    let facts = [
        process.since.map(|since| format!("since {}", clock.show(since))),
        (process.priority != 0).then(|| format!("priority {}", process.priority)),
        process.state.as_ref().map(|path| format!("state {path}")),
    ];
    let notes = |frame: &FrameInfo| {
        let note = |note: &NoteInfo| {
            format!(
                "{} = {}{}",
                note.name,
                note.text,
                if note.stale { " (may have changed)" } else { "" }
            )
        };
        let shown = frame.variables().chain(frame.other_watches()).filter(|note| note.is_shown());
        Vec::from_iter(shown.map(note))
    };
    let own = facts.into_iter().flatten().chain(process.stack.first().into_iter().flat_map(notes));
    let own: Vec<_> = own.collect();
    if !own.is_empty() {
        detail(1, own.join(", "));
    }
    for held in &process.holds {
        let units = held.number.map_or(held.units.to_string(), |number| format!("unit {number}"));
        detail(1, format!("has {units} of {} since {}", held.thing, clock.show(held.since)));
    }
    for frame in process.stack.iter().skip(1) {
        let at = frame.location.as_ref().map(|at| format!(" at {at}")).unwrap_or_default();
        detail(frame.depth, format!("in {}({}){at}", frame.name, notes(frame).join(", ")));
    }
    for helper in process.stack.iter().filter_map(|frame| frame.helper.as_ref()) {
        detail(1, format!("in {} at {}", helper.name, helper.location));
    }
    // The status has room for a few waits only.
    if process.waits.len() > 3 {
        process.waits.iter().for_each(|wait| detail(1, wait.text.clone()));
    }
}

fn push_thing(table: &mut Table, thing: &ThingInfo, clock: Clock) {
    let before = thing
        .before
        .as_ref()
        .map(|before| match is_long(before, &thing.summary) {
            true => format!(" ({})", changes("", before, &thing.summary)),
            false => format!(" (was {before})"),
        })
        .unwrap_or_default();
    let (kind, summary) = (kind_name(thing.kind).to_owned(), thing.summary.clone() + &before);
    table.push([mark(thing.changed), thing.name.clone(), kind, summary]);
    let mut detail = |text: String| table.push([String::new(), String::new(), format!("  {text}")]);
    for holder in &thing.holders {
        let (who, since) = (who(holder.process.as_ref()), clock.show(holder.since));
        detail(format!("{who} has {} since {since}{}", holder.units, priority(holder.priority)));
    }
    for waiter in &thing.waiters {
        let (who, since) = (who(waiter.process.as_ref()), clock.show(waiter.since));
        let aside = if waiter.aside { ", set aside" } else { "" };
        let (wants, priority) = (&waiter.wants, priority(waiter.priority));
        detail(format!("{who} waits for {wants} since {since}{priority}{aside}"));
    }
    if thing.reserved > 0 {
        detail(format!("{} reserved", thing.reserved));
    }
    if thing.items.iter().any(|item| item.text.is_some()) {
        for (place, item) in (1..).zip(&thing.items) {
            detail(format!("{place}. {}", item.text.as_deref().unwrap_or("?")));
        }
    }
}

/// A process's name, or else what stands in for one.
fn who(process: Option<&Name>) -> String {
    process.map_or_else(|| "(closure)".to_owned(), Name::to_string)
}

fn priority(priority: i32) -> String {
    if priority == 0 { String::new() } else { format!(", priority {priority}") }
}
