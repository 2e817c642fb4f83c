//! `simstep dump`: the events of a trace, one to a line.

use std::io::Write;

use simstep_core::__cli::text::escape;

use super::args::DumpArgs;
use super::error::{Error, Result};
use super::input::TraceFile;
use super::text::{pad, warn};
use crate::export::{EventRow, json};
use crate::replay::{self, Query};

pub fn dump(args: &DumpArgs, out: &mut dyn Write) -> Result {
    let input = TraceFile::open(&args.file)?;
    let trace = &input.trace;
    let range = input.steps(&args.span)?;
    let query = args.condition.as_deref().map(|text| compile(text, &input)).transpose()?;
    let step_width = (range.end - 1).to_string().len();
    let time_width = trace.clock().width(trace.end_time());
    let mut is_empty = true;
    for step in trace.steps(range.clone(), query.as_ref()).map_err(|error| input.error(error))? {
        let step = step.map_err(|error| input.error(error))?;
        is_empty = false;
        if args.json {
            EventRow::all(trace, &step).try_for_each(|row| json::write_line(out, &row))?;
            continue;
        }
        let (at, time, actor) = (step.number, trace.clock().show(step.time), pad(step.actor(), 14));
        for event in &step.events {
            let (kind, phrase) = (event.kind.name(), event.phrase());
            let phrase = escape(&phrase);
            writeln!(out, "{at:>step_width$}  {time:>time_width$}  {actor}  {kind:11}  {phrase}")?;
        }
    }
    out.flush()?;
    if is_empty {
        warn("no event matches");
    }
    if range.end > trace.last_step() { input.check_end() } else { Ok(()) }
}

fn compile(text: &str, input: &TraceFile) -> Result<Query> {
    Query::compile(text, &input.trace, &mut |_| true).map_err(|error| match error {
        replay::Error::Query(mistake) => Error::Other(mistake.render(text)),
        error => input.error(error),
    })
}
