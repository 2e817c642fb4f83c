//! Chrome trace JSON, which Perfetto reads: a thread for each process, with a slice for each hold
//! or wait and a mark for each event, a flow for each arrow between processes, counters for the things, and a thread of slices for each
//! machine or other thing whose value is no number.

use std::collections::{BTreeMap, HashMap};
use std::io::{self, Write};
use std::ops::Range;

use serde_json::{Value, json};

use super::error::ExportError;
use super::json;
use super::timeline::Timeline;
use crate::replay::{
    Activity, Arrow, ArrowKind, Arrows, Kind, Name, ProcessId, Replay, ThingId, ThingInfo,
    ThingKind, Trace, list,
};

/// The thread of scheduled closures. Thread 0 has a meaning of its own, so processes start at 2.
const CLOSURES: u64 = 1;
/// The format's "processes", which group the threads.
const MODEL: u64 = 1;
const STATES: u64 = 2;

pub fn write(
    trace: &Trace,
    steps: Range<u64>,
    timeline: Timeline,
    out: &mut dyn Write,
) -> Result<(), ExportError> {
    let mut replay = Replay::new(trace.clone(), steps.start)?;
    out.write_all(b"{\"traceEvents\":[\n")?;
    let remark = timeline.remark().map(|remark| format!(" ({remark})")).unwrap_or_default();
    let name = json!({"name": format!("{}{remark}", trace.model())});
    json::write(out, &json!({"ph": "M", "pid": MODEL, "name": "process_name", "args": name}))?;
    let mut writer = Writer {
        out,
        timeline,
        arrows: Arrows::default(),
        flows: 0,
        slices: BTreeMap::new(),
        counters: HashMap::new(),
        states: BTreeMap::new(),
    };
    writer.name_thread(MODEL, CLOSURES, "scheduled closures")?;
    let name = json!({"name": "states"});
    writer.emit(json!({"ph": "M", "pid": STATES, "name": "process_name", "args": name}))?;
    replay.process_ids().try_for_each(|id| writer.process(&replay, id))?;
    replay.thing_ids().try_for_each(|id| writer.thing(&replay, id))?;
    for step in steps {
        replay.seek(step)?;
        writer.step(&replay)?;
    }
    for (id, slice) in std::mem::take(&mut writer.slices) {
        writer.close(id, slice, replay.step().time)?;
    }
    for (id, state) in std::mem::take(&mut writer.states) {
        writer.leave(id, state, replay.step().time)?;
    }
    out.write_all(b"\n],\"otherData\":")?;
    json::write(out, &json!({"origin": timeline.origin, "unit": timeline.unit}))?;
    Ok(out.write_all(b"}\n")?)
}

struct Writer<'a> {
    out: &'a mut dyn Write,
    timeline: Timeline,
    arrows: Arrows,
    /// How many have been written.
    flows: u64,
    /// What each live process is doing.
    slices: BTreeMap<ProcessId, Slice>,
    /// The level and the length of the line that were last written for each thing.
    counters: HashMap<ThingId, [Option<f64>; 2]>,
    /// The state that each thing is in, and since when.
    states: BTreeMap<ThingId, (String, f64)>,
}

struct Slice {
    name: String,
    status: String,
    since: f64,
}

fn thread(id: u64) -> u64 {
    id.saturating_add(2)
}

fn thread_of(process: Option<&Name>) -> u64 {
    process.map_or(CLOSURES, |process| thread(process.id))
}

impl Writer<'_> {
    fn step(&mut self, replay: &Replay) -> io::Result<()> {
        let step = replay.step();
        if let Some(process) = &step.process {
            if !self.slices.contains_key(&process.id) {
                self.name_thread(MODEL, thread(process.id), &process.name)?;
            }
            self.process(replay, process.id)?;
        }
        self.arrows.see(step).iter().try_for_each(|arrow| self.flow(arrow))?;
        let tid = thread_of(step.process.as_ref());
        for event in step.main_events() {
            self.emit(json!({
                "ph": "i", "s": "t", "pid": MODEL, "tid": tid, "ts": self.timeline.at(step.time),
                "name": event.kind.name(), "args": {"step": step.number, "text": event.text},
            }))?;
            if let (Kind::Spawn | Kind::Stop, Some(target)) = (event.kind, &event.target) {
                self.process(replay, target.id)?;
            }
        }
        step.things.iter().try_for_each(|thing| self.thing(replay, thing.id))
    }

    fn flow(&mut self, Arrow { kind, from, to, text }: &Arrow) -> io::Result<()> {
        let category = match kind {
            ArrowKind::Item => "item",
            ArrowKind::Interrupt => "interrupt",
            ArrowKind::HandOver => "hand-over",
        };
        self.flows += 1;
        [("s", from), ("f", to)].into_iter().try_for_each(|(phase, end)| {
            self.emit(json!({
                "ph": phase, "bp": "e", "id": self.flows, "cat": category, "name": text, "pid": MODEL,
                "tid": thread_of(end.process.as_ref()), "ts": self.timeline.at(end.time),
            }))
        })
    }

    /// Ends the slice of a process, and begins its next unless it has ended.
    fn process(&mut self, replay: &Replay, id: ProcessId) -> io::Result<()> {
        let now = replay.step().time;
        let was_known = match self.slices.remove(&id) {
            Some(slice) => self.close(id, slice, now).map(|()| true)?,
            None => false,
        };
        let Some(process) = replay.process(id).filter(|process| !process.ended) else {
            return Ok(());
        };
        if !was_known {
            self.name_thread(MODEL, thread(id), &process.name)?;
        }
        let things: Vec<_> = process.waits.iter().flat_map(|wait| &wait.things).collect();
        let name = match process.activity {
            Activity::Holding => "holding".to_owned(),
            Activity::Waiting if things.is_empty() => "waiting".to_owned(),
            Activity::Waiting => format!("waiting for {}", list(&things, things.len())),
        };
        self.slices.insert(id, Slice { name, status: process.status, since: now });
        Ok(())
    }

    fn close(&mut self, id: ProcessId, slice: Slice, now: f64) -> io::Result<()> {
        let args = json!({"status": slice.status});
        self.slice((MODEL, thread(id)), &slice.name, slice.since..now, args)
    }

    /// Ends the slice of a thing's state if that has changed, and begins the next.
    fn state(&mut self, id: ThingId, thing: Option<&ThingInfo>, now: f64) -> io::Result<()> {
        let thing = thing.filter(|thing| thing.level.is_none());
        let new = thing.and_then(|thing| thing.value.as_ref());
        if new == self.states.get(&id).map(|(state, _)| state) {
            return Ok(());
        }
        match (self.states.remove(&id), thing) {
            (Some(old), _) => self.leave(id, old, now)?,
            (None, Some(thing)) => self.name_thread(STATES, thread(id), &thing.name)?,
            (None, None) => {}
        }
        self.states.extend(new.map(|state| (id, (state.clone(), now))));
        Ok(())
    }

    fn leave(&mut self, id: ThingId, (state, since): (String, f64), now: f64) -> io::Result<()> {
        self.slice((STATES, thread(id)), &state, since..now, json!({}))
    }

    fn slice(
        &mut self,
        (pid, tid): (u64, u64),
        name: &str,
        time: Range<f64>,
        args: Value,
    ) -> io::Result<()> {
        if time.is_empty() {
            return Ok(());
        }
        let (start, length) = (self.timeline.at(time.start), self.timeline.length(&time));
        self.emit(json!({
            "ph": "X", "pid": pid, "tid": tid, "ts": start, "dur": length,
            "name": name, "args": args,
        }))
    }

    fn thing(&mut self, replay: &Replay, id: ThingId) -> io::Result<()> {
        let thing = replay.thing(id, 0);
        self.state(id, thing.as_ref(), replay.step().time)?;
        let Some(thing) = thing else {
            self.counters.remove(&id);
            return Ok(());
        };
        let before = self.counters.get(&id).copied().unwrap_or_default();
        // A line gets a counter once somebody has stood in it.
        let waiting = Some(thing.waiting as f64).filter(|&n| n > 0.0 || before[1].is_some());
        let now = [thing.level.filter(|level| level.is_finite()), waiting];
        self.counters.insert(id, now);
        let labels = [if thing.kind == ThingKind::Tally { "mean" } else { "level" }, "waiting"];
        for ((label, before), now) in labels.into_iter().zip(before).zip(now) {
            if now != before && now.is_some() {
                self.emit(json!({
                    "ph": "C", "pid": MODEL, "ts": self.timeline.at(replay.step().time),
                    "name": thing.name, "id": id.to_string(), "args": {label: now},
                }))?;
            }
        }
        Ok(())
    }

    fn name_thread(&mut self, pid: u64, tid: u64, name: &str) -> io::Result<()> {
        let args = json!({"name": name});
        self.emit(json!({"ph": "M", "pid": pid, "tid": tid, "name": "thread_name", "args": args}))
    }

    fn emit(&mut self, event: Value) -> io::Result<()> {
        self.out.write_all(b",\n")?;
        json::write(self.out, &event)
    }
}
