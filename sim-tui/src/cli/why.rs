//! `simstep why`: the causes and the consequences of a step, and who holds up whom.

use std::io::{self, Write};

use serde::Serialize;

use super::args::WhyArgs;
use super::error::Result;
use super::input::TraceFile;
use super::text::{Table, place};
use crate::export::json;
use crate::replay::{Blocker, Clock, Hop, Link, ProcessId, Replay, list};

#[derive(Serialize)]
struct WhyReport<'a> {
    #[serde(flatten)]
    step: &'a Link,
    causes: &'a [Link],
    more_causes: bool,
    consequences: &'a [Link],
    more_consequences: bool,
    puts: Vec<Hop>,
    blockers: Vec<Blocker>,
    cycle: Vec<Blocker>,
}

pub fn why(args: &WhyArgs, out: &mut dyn Write) -> Result {
    let input = TraceFile::open(&args.file)?;
    let replay = input.replay(input.step_or_end(&args.at)?)?;
    let waiter = match &args.process {
        Some(name) => Some(process_called(name, &replay, &input)?),
        None => replay.step().process.as_ref().map(|process| process.id),
    };
    let why = input.trace.why_up_to(replay.step().number, args.limit, &mut |_| true);
    let why = why.map_err(|error| input.error(error))?;
    let puts = input.trace.puts_for(replay.step().number, args.limit, &mut |_| true);
    input.warn_if_cut();
    let answer = WhyReport {
        step: &why.causes[0],
        causes: &why.causes[1..],
        more_causes: why.more,
        consequences: &why.consequences,
        more_consequences: why.more_consequences,
        puts: puts.map_err(|error| input.error(error))?,
        blockers: waiter.map(|id| replay.blockers(id)).unwrap_or_default(),
        cycle: replay.cycle(),
    };
    if args.json {
        return Ok(json::write_line(out, &answer)?);
    }

    let clock = input.trace.clock();
    let mut events = Table::default();
    events.push_step(replay.step(), clock, true);
    events.write(out)?;
    write_blockers("the cycle", &answer.cycle, out)?;
    if args.process.is_some() && answer.blockers.is_empty() {
        writeln!(out, "\nnobody holds up that process")?;
    } else if args.process.is_some() || answer.cycle.is_empty() {
        write_blockers("held up", &answer.blockers, out)?;
    }
    let more = match answer.causes.len() < args.limit {
        true => "the chain goes on before the trace begins",
        false => "the chain goes on; --limit shows more",
    };
    write_links("causes, latest first", answer.causes, why.more.then_some(more), clock, out)?;
    let puts = Vec::from_iter(answer.puts.into_iter().map(|hop| hop.link));
    write_links("what it gets was put here", &puts, None, clock, out)?;
    let more = why.more_consequences.then_some("there are others; --limit shows more");
    Ok(write_links("consequences", answer.consequences, more, clock, out)?)
}

pub fn write_blockers(title: &str, blockers: &[Blocker], out: &mut dyn Write) -> io::Result<()> {
    let mut table = Table::default();
    for blocker in blockers {
        let at = place(blocker.location.as_ref());
        table.push([" ", &blocker.waiter.name, &blocker.text, &at]);
    }
    table.write_under(title, out)
}

fn write_links(
    title: &str,
    links: &[Link],
    more: Option<&str>,
    clock: Clock,
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut table = Table::default();
    for link in links {
        let (step, time) = (link.step.to_string(), clock.show(link.time));
        table.push([" ", &step, &time, &link.actor, &link.text, &place(link.location.as_ref())]);
    }
    if let Some(more) = more {
        table.push([" ", &format!("… {more}")]);
    }
    table.write_under(title, out)
}

fn process_called(name: &str, replay: &Replay, input: &TraceFile) -> Result<ProcessId> {
    let alive = || replay.process_ids().filter_map(|id| replay.process(id));
    alive().find(|process| process.name == name).map(|process| process.id).ok_or_else(|| {
        let names = list(alive().map(|process| process.name), replay.process_ids().len());
        let names = if names.is_empty() { "none".to_owned() } else { names };
        let step = replay.step().number;
        input.error(format!("no process is called `{name}` after step {step}; alive: {names}"))
    })
}
