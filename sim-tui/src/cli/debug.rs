//! `simstep debug`: the same step in gdb or lldb.

use std::io::{self, IsTerminal, Write};
use std::path::Path;

use simstep_core::__cli::text::escape;

use super::args::DebugArgs;
use super::error::{Error, Result};
use super::input::TraceFile;
use super::text::warn;
use crate::launch::{Native, Stop};
use crate::replay::{Location, Replay, Trace};

/// A process that resumes stops at one of this many lines after that of its wait.
const LINES_AHEAD: u32 = 12;

pub fn debug(args: &DebugArgs) -> Result {
    let input = TraceFile::open(&args.file)?;
    debug_step(&input.trace, input.step_or_end(&args.at)?, args.debugger.as_deref(), args.yes)
}

/// For the debugger's key.
pub fn from_the_screen(trace: &Trace, step: u64) -> std::result::Result<(), String> {
    debug_step(trace, step, None, false).map_err(|error| error.to_string())
}

fn debug_step(trace: &Trace, step: u64, debugger: Option<&Path>, is_confirmed: bool) -> Result {
    let command = trace.command().ok_or_else(|| {
        let entries = "#[simstep::main], #[simstep::test], Simulation::from_env() or an experiment";
        Error::Other(format!(
            "the trace does not say how to run its model again; record it from {entries}"
        ))
    })?;
    let native = Native::prepare(command, debugger)?;
    warn(&format!("the trace says that this repeats its run:\n  {}", escape(command)));
    if !is_confirmed && !confirm(&format!("Run it under {}?", native.name()))? {
        return Err(Error::Other("nothing was run; answer y, or pass --yes".to_owned()));
    }
    let lines = lines_of(trace, step).map_err(|error| Error::Other(error.to_string()))?;
    let sources = Vec::from_iter(trace.sources());
    Ok(native.run(&Stop { step, lines, sources })?)
}

/// Only a person may agree: a pipe that is meant for gdb could begin with a `y`.
fn confirm(question: &str) -> Result<bool> {
    let mut answer = String::new();
    if io::stdin().is_terminal() {
        write!(io::stderr(), "{question} [y/N] ")?;
        io::stdin().read_line(&mut answer)?;
    }
    Ok(matches!(&*answer.trim().to_lowercase(), "y" | "yes"))
}

/// Lines of which the step passes at least one, and the first as early as the trace can tell.
fn lines_of(trace: &Trace, step: u64) -> crate::replay::Result<Vec<(String, u32)>> {
    let mut replay = Replay::new(trace.clone(), step)?;
    let own = replay.step().clone();
    let events = own.events.iter().filter_map(|event| event.location.clone());
    let mut lines =
        Vec::from_iter(events.chain(own.location.clone()).map(|at| (at.path.to_string(), at.line)));
    replay.seek(step.saturating_sub(1))?;
    let before = own.process.as_ref().and_then(|process| replay.process(process.id));
    let waits =
        before.iter().flat_map(|process| &process.waits).filter_map(|wait| wait.location.as_ref());
    for Location { path, line } in waits.take(LINES_AHEAD as usize) {
        lines.extend((1..=LINES_AHEAD).map(|ahead| (path.to_string(), line.saturating_add(ahead))));
    }
    lines.sort_unstable();
    lines.dedup();
    Ok(lines)
}
