//! Opening the debugger or, with no terminal, printing what it would show first.

use std::io::{self, Write};
use std::path::Path;

use super::args::At;
use super::error::{Error, Result};
use super::findings::write_findings;
use super::input::TraceFile;
use super::status::Status;
use super::text::Table;
use super::why::write_blockers;
use super::{debug, info};
use crate::demo;
use crate::launch::Launched;
use crate::ui::{self, Opening};

/// How many steps the summary shows.
const SHOWN: u64 = 12;

pub fn open(path: &Path, at: &At, out: &mut dyn Write) -> Result {
    show(&TraceFile::open(path)?, at, out)
}

pub fn launched(launched: Launched, out: &mut dyn Write, status: &mut Status) -> Result {
    if launched.failed {
        *status = Status::Negative;
    }
    let Some(path) = launched.trace else { return Ok(()) };
    if !ui::is_interactive() {
        // The model's own output comes just before.
        writeln!(out)?;
    }
    open(&path, &At::default(), out)
}

pub fn demo(seed: Option<u64>, at: &At, out: &mut dyn Write) -> Result {
    let cannot = |why: String| Error::Other(format!("cannot record the demo: {why}"));
    let folder = tempfile::tempdir().map_err(|error| cannot(error.to_string()))?;
    let path = folder.path().join("demo.trace");
    demo::record(&path, seed.unwrap_or(demo::SEED)).map_err(|error| cannot(error.to_string()))?;
    let input = TraceFile { name: "demo".to_owned(), ..TraceFile::open(&path)? };
    // Where an open file can be deleted, not even a kill leaves it behind.
    let _kept = cfg!(not(unix)).then_some(folder);
    show(&input, at, out)
}

pub fn terminal_error(error: io::Error) -> Error {
    Error::Other(format!("the terminal failed: {error}"))
}

fn show(input: &TraceFile, at: &At, out: &mut dyn Write) -> Result {
    let trace = &input.trace;
    let start = match (trace.failure(), trace.ending()) {
        (Some(failure), _) => failure.step,
        // A run that hung or was killed is of interest where it stopped.
        (None, Some(_)) => trace.last_step(),
        (None, None) => trace.first_step(),
    };
    let asked = input.step(at)?;
    let is_whole = trace.failure().is_none() && trace.ending().is_none();
    let (cursor, on_findings) =
        (asked.unwrap_or(start), asked.is_none() && is_whole && !trace.findings().is_empty());
    let mut replay = input.replay(cursor)?;
    if ui::is_interactive() {
        return ui::debug(
            replay,
            if on_findings { Opening::Findings } else { Opening::Step },
            &debug::from_the_screen,
        )
        .map_err(terminal_error);
    }
    info::write_summary(trace.reader(), out)?;
    let last = cursor.saturating_add(SHOWN / 2).max(trace.first_step().saturating_add(SHOWN - 1));
    let last = last.min(trace.last_step());
    let steps = replay.steps(last.saturating_sub(SHOWN - 1)..=last);
    let mut table = Table::default();
    for step in steps.map_err(|error| input.error(error))? {
        table.push_step(&step, trace.clock(), step.number == cursor);
    }
    table.write_under(&format!("around step {cursor}"), out)?;
    write_blockers("the cycle", &replay.cycle(), out)?;
    if on_findings {
        writeln!(out)?;
        write_findings(trace.findings(), out)?;
    }
    out.flush()?;
    input.check_end()
}
