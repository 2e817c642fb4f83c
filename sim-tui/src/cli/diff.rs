//! `simstep diff`: the first step at which two runs part, with the state on each side.

use std::collections::HashSet;
use std::io::Write;

use serde::Serialize;
use simstep_core::__cli::text::escape;

use super::args::DiffArgs;
use super::error::{Error, Result};
use super::input::TraceFile;
use super::state::StateReport;
use super::status::Status;
use super::text::Table;
use super::{debug, open};
use crate::export::json;
use crate::replay::{self, Difference, Parting, Replay};
use crate::ui;

/// The text shows this many of the processes, things and entries that differ.
const SHOWN: usize = 20;

#[derive(Serialize)]
struct DiffReport<'a> {
    same: bool,
    #[serde(flatten)]
    first: PartingReport<'a>,
    behaviour: Option<PartingReport<'a>>,
}

/// A step at which the runs differ, and the state of each after it.
#[derive(Default, Serialize)]
struct PartingReport<'a> {
    step: Option<u64>,
    reason: Option<&'a str>,
    a: Option<StateReport<'a>>,
    b: Option<StateReport<'a>>,
}

type Replays = [Option<Replay>; 2];

impl<'a> PartingReport<'a> {
    fn new(parting: &'a Parting, replays: &'a Replays) -> Self {
        let [a, b] = states(replays);
        Self { step: Some(parting.step), reason: Some(&parting.reason), a, b }
    }
}

fn states(replays: &Replays) -> [Option<StateReport<'_>>; 2] {
    replays.each_ref().map(|replay| replay.as_ref().map(StateReport::of))
}

/// A cursor on `step` in each trace that holds it.
fn replays([a, b]: &[TraceFile; 2], step: u64) -> Result<Replays> {
    let replay = |input: &TraceFile| {
        let recorded = input.trace.first_step()..=input.trace.last_step();
        recorded.contains(&step).then(|| input.replay(step)).transpose()
    };
    Ok([replay(a)?, replay(b)?])
}

pub fn diff(args: &DiffArgs, out: &mut dyn Write, status: &mut Status) -> Result {
    let (mut a, mut b) = (TraceFile::open(&args.a)?, TraceFile::open(&args.b)?);
    a.trace.share_clock(&mut b.trace);
    let inputs = [a, b];
    let [a, b] = &inputs;
    let difference = replay::diff(&a.trace, &b.trace, &mut |_| true).map_err(|error| {
        // The comparison does not say which of the two it could not read.
        let is_sound =
            |input: &&TraceFile| input.trace.reader().verify().is_ok_and(|r| r.end().is_some());
        inputs.iter().find(|input| !is_sound(input)).unwrap_or(a).error(error)
    })?;
    let Some(difference) = difference else {
        return same(&inputs, args.json, out);
    };
    *status = Status::Negative;
    let step = difference.step();
    if args.side_by_side && ui::is_interactive() {
        let sides = [(a.replay(step)?, a.name.clone()), (b.replay(step)?, b.name.clone())];
        return ui::compare(sides, difference, &debug::from_the_screen)
            .map_err(open::terminal_error);
    }
    let shown = replays(&inputs, step)?;
    if args.json {
        let Difference { first, behaviour } = &difference;
        let earlier = (first.step != step).then(|| replays(&inputs, first.step)).transpose()?;
        let first = PartingReport::new(first, earlier.as_ref().unwrap_or(&shown));
        let behaviour = behaviour.as_ref().map(|parting| PartingReport::new(parting, &shown));
        return Ok(json::write_line(out, &DiffReport { same: false, first, behaviour })?);
    }

    let [mut ours, mut theirs] = states(&shown);
    difference.clauses().iter().try_for_each(|clause| writeln!(out, "{}", escape(clause)))?;
    if step > 0 && step == a.trace.first_step().max(b.trace.first_step()) {
        writeln!(out, "that is the first step in both traces, so they may have parted earlier")?;
    }
    if let (Some(ours), Some(theirs)) = (&mut ours, &mut theirs) {
        drop_common(&mut ours.processes, &mut theirs.processes);
        drop_common(&mut ours.things, &mut theirs.things);
        drop_common(&mut ours.calendar, &mut theirs.calendar);
    }
    for ((input, replay), state) in inputs.iter().zip(&shown).zip([ours, theirs]) {
        write_side(input, replay.as_ref().zip(state), out)?;
    }
    Ok(())
}

fn same(inputs: &[TraceFile; 2], as_json: bool, out: &mut dyn Write) -> Result {
    let [a, b] = inputs.each_ref().map(|input| &input.trace);
    let (first, last) = (a.first_step().max(b.first_step()), a.last_step().min(b.last_step()));
    if let Some((input, why)) = inputs.iter().find_map(|input| Some((input, input.trace.ending()?)))
    {
        let known = match first <= last {
            true => format!("the runs agree in steps {first} to {last}"),
            false => "the traces have no step in common".to_owned(),
        };
        let name = &input.name;
        return Err(Error::Other(format!("{known}, but {name} ends early: {}", escape(&why))));
    }
    if as_json {
        let answer = DiffReport { same: true, first: PartingReport::default(), behaviour: None };
        return Ok(json::write_line(out, &answer)?);
    }
    Ok(writeln!(out, "the runs are the same in steps {first} to {last}, and end alike")?)
}

fn write_side(
    input: &TraceFile,
    side: Option<(&Replay, StateReport<'_>)>,
    out: &mut dyn Write,
) -> Result {
    writeln!(out, "\n== {}, seed {}", input.name, json::hex(input.trace.seed()))?;
    let Some((replay, mut state)) = side else {
        let (first, last) = (input.trace.first_step(), input.trace.last_step());
        let ending = input.trace.reader().ending().to_string();
        return Ok(writeln!(out, "it has steps {first} to {last}: {}", escape(&ending))?);
    };
    let mut events = Table::default();
    events.push_step(replay.step(), input.trace.clock(), true);
    events.write(out)?;
    let longest = state.processes.len().max(state.things.len()).max(state.calendar.len());
    state.processes.truncate(SHOWN);
    state.things.truncate(SHOWN);
    state.calendar.truncate(SHOWN);
    state.write(out)?;
    if longest > SHOWN {
        writeln!(out, "\n… and more, which `simstep state` shows")?;
    }
    Ok(())
}

/// Leaves in two lists only what the other lacks. Lines of source do not
/// count, so that an edit which moves code does not make everything differ.
fn drop_common<T: Serialize>(ours: &mut Vec<T>, theirs: &mut Vec<T>) {
    let essence = |item: &T| {
        let mut value = serde_json::to_value(item).unwrap_or_default();
        forget_lines(&mut value);
        value.to_string()
    };
    let all = |items: &[T]| items.iter().map(essence).collect::<HashSet<_>>();
    let (in_ours, in_theirs) = (all(ours), all(theirs));
    ours.retain(|item| !in_theirs.contains(&essence(item)));
    theirs.retain(|item| !in_ours.contains(&essence(item)));
}

fn forget_lines(value: &mut serde_json::Value) {
    if let Some(fields) = value.as_object_mut() {
        ["location", "locals", "helper"].into_iter().for_each(|key| drop(fields.remove(key)));
        fields.values_mut().for_each(forget_lines);
    } else if let Some(items) = value.as_array_mut() {
        items.iter_mut().for_each(forget_lines);
    }
}
