//! `simstep blame`: how the chance of a failure grew, and the steps that raised it.

use std::collections::BTreeMap;
use std::io::{self, Write};

use serde_json::json;
use simstep_core::__cli::launch::{Blame, Jump, Point};
use simstep_core::__cli::text::escape;

use super::debug;
use super::error::Result;
use super::input::TraceFile;
use super::open::terminal_error;
use super::text::{Table, place};
use crate::export::json;
use crate::launch::{self, BlameArgs};
use crate::replay::{Clock, Event, Kind, Step};
use crate::ui::{self, Opening};

/// Between the rows of the curve, the chance changes by less than this.
const RESOLUTION: f64 = 0.15;
const BAR: f64 = 30.0;
const MOST_EVENTS: usize = 16;

pub fn blame(args: &BlameArgs, out: &mut dyn Write) -> Result {
    let (blame, path, opens) = launch::blame(args)?;
    let input = TraceFile::open(&path)?;
    let recorded = input.trace.first_step()..=input.trace.last_step();
    let steps = blame.jumps.iter().map(|jump| jump.step).filter(|step| recorded.contains(step));
    // A replay tells a step in full, with the values of its variables.
    let told = |step| Ok((step, input.replay(step)?.step().clone()));
    let steps = steps.map(told).collect::<Result<BTreeMap<_, _>>>()?;
    if args.json {
        let mut answer = json!(blame);
        for (at, jump) in blame.jumps.iter().enumerate() {
            let Some(step) = steps.get(&jump.step) else { continue };
            let event = |it: &Event| json!({"kind": it.kind.name(), "text": it.text, "location": it.location});
            let row = &mut answer["jumps"][at];
            (row["time"], row["process"]) = (json!(step.time), json!(step.actor()));
            row["location"] = json!(step.location);
            row["events"] = events(step).map(event).collect();
        }
        return Ok(json::write_line(out, &answer)?);
    }
    write_curve(&blame, out)?;
    for jump in &blame.jumps {
        write_jump(jump, steps.get(&jump.step), input.trace.clock(), out)?;
    }
    writeln!(out, "\n{}", verdict(&blame).join("\n"))?;
    out.flush()?;
    if !(opens && ui::is_interactive()) {
        return Ok(());
    }
    let rise = |jump: &&Jump| jump.after - jump.before;
    let greatest =
        blame.jumps.iter().max_by(|a, b| rise(a).total_cmp(&rise(b))).map(|jump| jump.step);
    let decided = greatest.or(blame.certain_after.filter(|_| !blame.certain_from_start));
    let replay = input.replay(decided.unwrap_or(blame.failure_step))?;
    ui::debug(replay, Opening::Blame(blame), &debug::from_the_screen).map_err(terminal_error)
}

/// What a step drew, and what it did. An optimised build records no draws, so its variables stand in.
fn events(step: &Step) -> impl Iterator<Item = &Event> {
    let has_draws = step.events.iter().any(|event| event.kind == Kind::Draw);
    let values = if has_draws { Kind::Draw } else { Kind::Local };
    step.events.iter().filter(move |event| !event.is_detail || event.kind == values)
}

fn percent(share: f64) -> String {
    format!("{:.0}%", 100.0 * share)
}

fn write_curve(blame: &Blame, out: &mut dyn Write) -> io::Result<()> {
    let Some(start) = blame.start else { return Ok(()) };
    let mut table = Table::default();
    table.push([" ", "after step", "chance", "95% interval", "reruns"]);
    let mut row = |step: String, Point { chance, runs, low, high, .. }: Point| {
        let interval = format!("{} to {}", percent(low), percent(high));
        let bar = "█".repeat((chance * BAR).round() as usize);
        let cells = [(step, 10), (percent(chance), 6), (interval, 12), (runs.to_string(), 6)];
        table.push(
            [" ".into()]
                .into_iter()
                .chain(cells.map(|(cell, width)| format!("{cell:>width$}")))
                .chain([bar]),
        );
    };
    row("none".into(), start);
    let mut shown = start.chance;
    for (at, point) in blame.curve.iter().enumerate() {
        let is_edge = |jump: &Jump| point.step == jump.step || point.step + 1 == jump.earliest;
        let is_notable = blame.jumps.iter().any(is_edge) || blame.certain_after == Some(point.step);
        if is_notable || (point.chance - shown).abs() >= RESOLUTION || at + 1 == blame.curve.len() {
            row(point.step.to_string(), *point);
            shown = point.chance;
        }
    }
    table.write_under("The chance of this failure, with new random numbers from a step on:", out)
}

fn write_jump(
    jump: &Jump,
    step: Option<&Step>,
    clock: Clock,
    out: &mut dyn Write,
) -> io::Result<()> {
    let rise = format!("from {} to {}", percent(jump.before), percent(jump.after));
    let step = match step {
        _ if jump.earliest < jump.step => {
            return writeln!(out, "\nSteps {} to {} raise it {rise}.", jump.earliest, jump.step);
        }
        None => {
            return writeln!(out, "\nStep {} raises it {rise}. It is not in the trace.", jump.step);
        }
        Some(step) => step,
    };
    let (actor, time) = (escape(step.actor()), clock.show(step.time));
    writeln!(out, "\nStep {} raises it {rise}. At time {time}, {actor}", jump.step)?;
    let (mut table, events) = (Table::default(), Vec::from_iter(events(step)));
    let hidden = MOST_EVENTS / 2..events.len().saturating_sub(MOST_EVENTS / 2);
    for (at, event) in events.iter().enumerate() {
        if !hidden.contains(&at) {
            table.push([" ", &place(event.location.as_ref()), &event.phrase()]);
        } else if at == hidden.start {
            table.push([" ", "", &format!("… {} more", hidden.len())]);
        }
    }
    table.write(out)
}

fn verdict(blame: &Blame) -> Vec<String> {
    let Blame { reruns, failure_step, .. } = blame;
    let mut lines = Vec::from_iter(match blame.certain_after {
        _ if blame.certain_from_start => Some(
            "The failure was certain from the start: every rerun failed, whatever it drew.".into(),
        ),
        Some(step) if step == *failure_step && !blame.complete => None,
        Some(step) if step == *failure_step => {
            Some(format!("The failure is open until it comes, in step {step}."))
        }
        Some(step) => Some(format!(
            "After step {step} every rerun fails. The run fails in step {failure_step}."
        )),
        None => None,
    });
    if !blame.complete {
        lines.push(format!(
            "The budget was too small: after {reruns} reruns the search is not over, and may have missed a rise.\n\
             Allow more with --budget or --reruns, or build with --release."
        ));
    } else if blame.jumps.is_empty() && !blame.certain_from_start {
        lines.push(
            "No single step stands out: the chance grows bit by bit, or was high already.".into(),
        );
    }
    lines.extend((*reruns > 0).then(|| format!("--reruns {reruns} gives this answer again.")));
    lines
}
