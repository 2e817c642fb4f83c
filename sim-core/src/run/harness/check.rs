//! Running a seed twice, to show that it decides everything.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

use super::compare::{self, Parting, Side};
use super::origin::{Origin, path_word};
use crate::data::failure::{Facts, Failure, FailureKind, SourceLine};
use crate::data::flags::Flags;
use crate::run::in_progress::Outcome;
use crate::run::simulation::Simulation;
use crate::trace::{ReadError, Reader};

const SUSPECTS: &str = "the usual suspects: the hash order of a HashMap or HashSet, the wall clock,
statics that outlive a run, and a foreign random generator that simstep did not seed";

/// Records the model twice, one run after the other as a user would, and compares the traces.
///
/// If they agree, the result is that of the first run, which alone logs and keeps its trace and
/// its tables.
pub fn check<F: Future + 'static>(
    simulation: Simulation,
    root: impl Fn() -> F,
) -> Result<Outcome<F::Output>, Failure> {
    let mut scratch = Scratch::new(simulation.origin());
    let first_path = simulation.trace_path().unwrap_or(&scratch.paths[0]).to_owned();
    let is_unrecorded = |result: &Result<_, Failure>| {
        result.as_ref().is_err_and(|failure| failure.kind() == FailureKind::Trace)
    };
    let first = simulation.clone().record_to(first_path.clone()).run(root());
    if is_unrecorded(&first) {
        return first;
    }
    let seed = simulation.seed();
    let second = simulation
        .log(Flags::NONE)
        .with_tables(None)
        .record_to(scratch.paths[1].clone())
        .run(root());
    if is_unrecorded(&second) {
        return second;
    }

    let facts = |kind, message| Facts {
        kind,
        message,
        seed,
        time: 0.0,
        unit: None,
        step: 0,
        process: None,
        process_id: None,
        location: None,
        cycle: Vec::new(),
        backtrace: None,
        command: None,
    };
    let Parting { step, sides: [one, other] } = match parting(&first_path, &scratch.paths[1]) {
        Ok(None) => return first,
        Ok(Some(parting)) => parting,
        Err(error) => {
            let message = format!("cannot read back the traces of a check: {error}");
            return Err(facts(FailureKind::Trace, message).into());
        }
    };
    let message = format!(
        "two runs of one seed differ at step {step}\nfirst run:  {}\nsecond run: {}\n{SUSPECTS}",
        describe(&one),
        describe(&other)
    );
    let (process_id, process) = one.process.unzip();
    Err(Failure::from(Facts {
        time: one.time,
        step,
        process,
        process_id,
        location: one.location.map(|(file, line)| SourceLine { file, line }),
        command: Some(scratch.keep_for_diff(&first_path)),
        ..facts(FailureKind::Nondeterminism, message)
    }))
}

fn parting(first: &Path, second: &Path) -> Result<Option<Parting>, ReadError> {
    compare::first_difference([&Reader::open(first)?, &Reader::open(second)?])
}

fn describe(side: &Side) -> String {
    let process = side.process.as_ref().map_or("a scheduled closure", |(_, name)| name);
    let line = side.location.as_ref().map(|(file, line)| format!(" ({file}:{line})"));
    format!("at time {}, {process} {}{}", side.time, side.action, line.unwrap_or_default())
}

/// Two files that are removed unless they show a difference.
struct Scratch {
    paths: [PathBuf; 2],
    kept: bool,
}

impl Scratch {
    fn new(origin: Option<&Origin>) -> Self {
        static CHECKS: AtomicU64 = AtomicU64::new(0);
        let origin = origin.cloned().unwrap_or_else(Origin::detect);
        let (program, number) = (std::process::id(), CHECKS.fetch_add(1, Ordering::Relaxed));
        let path = |side| origin.default_trace_path(&format!("check-{program}-{number}{side}"));
        Self { paths: ['a', 'b'].map(path), kept: false }
    }

    /// The command that compares them. A trace that the user asked for may yet be moved.
    fn keep_for_diff(&mut self, first: &Path) -> String {
        self.kept = true;
        let [copy, second] = &self.paths;
        let first = if first == copy || fs::copy(first, copy).is_ok() { copy } else { first };
        format!("simstep diff {} {}", path_word(first), path_word(second))
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        for path in self.paths.iter().filter(|_| !self.kept) {
            let _ = fs::remove_file(path);
        }
    }
}
