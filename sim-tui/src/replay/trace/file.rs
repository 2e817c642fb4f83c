//! An open trace: what it says about the run as a whole, and its source text.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::Path;
use std::sync::{Arc, OnceLock};

use serde::Serialize;
use simstep_core::__cli::text::snake_case;
use simstep_core::__cli::trace::{Definition, Ending, ProcessId, Reader, Record, SiteId};

use super::clock::Clock;
use super::functions::{Function, enclosing};
use super::ids::IdMap;
use super::names::Location;
use crate::replay::error::{Error, Result};

/// The logger's own flags, by bit.
const BUILT_IN_FLAGS: [(u8, &str); 4] =
    [(31, "FATAL"), (30, "ERROR"), (29, "WARNING"), (28, "INFO")];

/// A trace with at least one step. It is cheap to clone, and clones work on other threads.
#[derive(Clone, Debug)]
pub struct Trace {
    reader: Reader,
    metadata: Arc<Metadata>,
    sites: Arc<IdMap<SiteId, Location>>,
    clock: Clock,
}

#[derive(Debug, Default)]
struct Metadata {
    /// Where each file's text is among the reader's definitions.
    sources: HashMap<String, usize>,
    flags: BTreeMap<u8, String>,
    failure: Option<Failure>,
    findings: Vec<Finding>,
    command: Option<String>,
    /// The files that may have changed between the build and the run.
    edited: HashSet<String>,
    functions: OnceLock<HashMap<SiteId, Function>>,
}

/// Something legal that probably makes a number wrong.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Finding {
    /// Such as `item_lost`.
    pub kind: String,
    /// Where it first happened, which may be before the recording began.
    pub step: u64,
    /// What happened and what to write instead, in several lines.
    pub text: String,
    /// The line at fault.
    pub location: Option<Location>,
}

/// Why the run failed.
#[derive(Clone, Debug, PartialEq)]
pub struct Failure {
    /// The kind, such as `deadlock`.
    pub kind: String,
    /// What went wrong. It may have several lines.
    pub message: String,
    /// The step that failed, or the last one before the failure. It is always in the trace.
    pub step: u64,
    /// When it failed.
    pub time: f64,
    /// The process that failed.
    pub process: Option<ProcessId>,
    /// Its name.
    pub process_name: Option<String>,
    /// Where it failed.
    pub location: Option<Location>,
    /// The processes in a deadlock's cycle, each waiting for the next.
    pub cycle: Vec<ProcessId>,
}

impl Trace {
    /// Opens a trace file. One that is cut short opens too, as far as it goes.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::new(Reader::open(path)?)
    }

    /// Replays what `reader` has opened.
    pub fn new(reader: Reader) -> Result<Self> {
        let steps = reader.steps();
        if steps.is_empty() || reader.snapshots().is_empty() {
            return Err(Error::Empty(reader.ending().to_string()));
        }
        let (mut metadata, mut sites) = (Metadata::default(), IdMap::default());
        metadata.flags.extend(BUILT_IN_FLAGS.map(|(bit, name)| (bit, name.to_owned())));
        for (index, definition) in reader.definitions().iter().enumerate() {
            match definition {
                Definition::Site { site, path, line } => {
                    sites.insert(*site, Location { path: path.as_str().into(), line: *line });
                }
                Definition::Source { path, .. } => {
                    metadata.sources.insert(path.clone(), index);
                    metadata.edited.remove(path);
                }
                Definition::Flag { bit, name } if *bit < 32 => {
                    metadata.flags.insert(*bit, name.clone());
                }
                Definition::Finding { kind, step, location, text } => {
                    metadata.findings.push(Finding {
                        kind: snake_case(kind),
                        step: *step,
                        text: text.clone(),
                        location: location
                            .as_ref()
                            .map(|(path, line)| Location { path: path[..].into(), line: *line }),
                    })
                }
                Definition::Command { text } => metadata.command = Some(text.clone()),
                Definition::Edited { path } => drop(metadata.edited.insert(path.clone())),
                Definition::Flag { .. }
                | Definition::TimeUnit { .. }
                | Definition::Report { .. } => {}
            }
        }
        metadata.failure = reader.end().and_then(|end| end.failure.clone()).map(|note| Failure {
            kind: note.kind,
            message: note.message,
            step: note.step.clamp(steps.start, steps.end - 1),
            time: note.time,
            process: note.process.as_ref().map(|(id, _)| *id),
            process_name: note.process.map(|(_, name)| name),
            location: note.location.map(|(path, line)| Location { path: path.into(), line }),
            cycle: note.cycle,
        });
        Ok(Self {
            clock: Clock::of(&reader),
            reader,
            metadata: Arc::new(metadata),
            sites: sites.into(),
        })
    }

    /// A clone with locations of its own. Each event counts a reference to a path, and threads that
    /// shared those counts would wait for each other.
    pub(super) fn for_thread(&self) -> Self {
        let copy = |at: &Location| Location { path: at.path[..].into(), line: at.line };
        let sites = self.sites.iter().map(|(&site, at)| (site, copy(at))).collect();
        Self { sites: Arc::new(sites), ..self.clone() }
    }

    /// The file underneath.
    pub fn reader(&self) -> &Reader {
        &self.reader
    }

    /// How its times are written.
    pub fn clock(&self) -> Clock {
        self.clock
    }

    /// Gives two traces the finer of their clocks, so that equal times read the same in both.
    pub fn share_clock(&mut self, other: &mut Trace) {
        self.clock = self.clock.finer(other.clock);
        other.clock = other.clock.finer(self.clock);
    }

    /// The name of the model.
    pub fn model(&self) -> &str {
        &self.reader.header().model
    }

    /// The seed of the run.
    pub fn seed(&self) -> u64 {
        self.reader.header().seed
    }

    /// The first recorded step, which need not be the first of the run.
    pub fn first_step(&self) -> u64 {
        self.reader.steps().start
    }

    /// The last recorded step.
    pub fn last_step(&self) -> u64 {
        self.reader.steps().end - 1
    }

    /// The time on the clock when recording began.
    pub fn start_time(&self) -> f64 {
        self.reader.snapshots()[0].time
    }

    /// The time of the last recorded step.
    pub fn end_time(&self) -> f64 {
        self.reader.last_time().unwrap_or_default()
    }

    /// Why the run failed, if it did.
    pub fn failure(&self) -> Option<&Failure> {
        self.metadata.failure.as_ref()
    }

    /// The findings of the run, the first of each kind at each line.
    pub fn findings(&self) -> &[Finding] {
        &self.metadata.findings
    }

    /// The shell command that repeats the run, as the trace claims.
    pub fn command(&self) -> Option<&str> {
        let of_failure = || self.reader.end()?.failure.as_ref()?.command.as_deref();
        self.metadata.command.as_deref().or_else(of_failure)
    }

    /// Whether a source file was edited after the model was built, so that its lines may be off.
    pub fn is_edited(&self, path: &str) -> bool {
        self.metadata.edited.contains(path)
    }

    /// The function that a line is in, if its source shows that.
    pub(in crate::replay) fn function(&self, site: SiteId) -> Option<&Function> {
        let functions = self.metadata.functions.get_or_init(|| {
            let files: HashMap<_, _> =
                self.sources().map(|(path, text)| (path, Vec::from_iter(text.lines()))).collect();
            let function = |at: &Location| enclosing(files.get(&*at.path)?, at.line as usize);
            self.sites.iter().filter_map(|(&site, at)| Some((site, function(at)?))).collect()
        });
        functions.get(&site)
    }

    /// Why the trace ends before its run did, if it does.
    pub fn ending(&self) -> Option<String> {
        match self.reader.ending() {
            Ending::Complete(_) => None,
            early => Some(early.to_string()),
        }
    }

    /// The text of a source file, as it was when the model was built unless it [`is_edited`](Self::is_edited).
    pub fn source(&self, path: &str) -> Option<&str> {
        match &self.reader.definitions()[*self.metadata.sources.get(path)?] {
            Definition::Source { text, .. } => Some(text),
            _ => None,
        }
    }

    /// The path and the text of each source file.
    pub fn sources(&self) -> impl Iterator<Item = (&str, &str)> {
        self.metadata.sources.keys().filter_map(|path| Some((&**path, self.source(path)?)))
    }

    /// The named logger flags, by the index of their bit.
    pub fn flags(&self) -> Vec<(u8, String)> {
        self.metadata.flags.iter().map(|(&bit, name)| (bit, name.clone())).collect()
    }

    /// The names of those flags in `mask` that have one.
    pub fn flag_names(&self, mask: u32) -> impl Iterator<Item = &str> {
        let set = self.metadata.flags.iter().filter(move |&(&bit, _)| mask >> bit & 1 == 1);
        set.map(|(_, name)| name.as_str())
    }

    /// The step that shows the state at `time`: the last at or before it, or else the first.
    pub fn step_at_time(&self, time: f64) -> Result<u64> {
        Ok(match self.reader.step_at_time(time.next_up())? {
            Some(later) => later.saturating_sub(1).max(self.first_step()),
            None => self.last_step(),
        })
    }

    /// The time of a recorded step.
    pub fn time_of(&self, step: u64) -> Result<f64> {
        Ok(self.heading(step)?.0)
    }

    /// The nearest recorded step.
    pub(in crate::replay) fn clamp(&self, step: u64) -> u64 {
        step.clamp(self.first_step(), self.last_step())
    }

    pub(in crate::replay) fn location(&self, site: Option<SiteId>) -> Option<Location> {
        self.sites.get(&site?).cloned()
    }

    /// The time and the cause of a step, without replaying anything.
    pub(in crate::replay) fn heading(&self, step: u64) -> Result<(f64, Option<u64>)> {
        match self.reader.records_from(step).next().transpose()? {
            Some(Record::Step { time, cause, .. }) => Ok((time, caused_by(step, cause))),
            _ => Err(Error::missing(step)),
        }
    }
}

/// The step that lies `distance` steps before `step`. No step causes itself.
pub(crate) fn caused_by(step: u64, distance: Option<u64>) -> Option<u64> {
    step.checked_sub(distance.filter(|&distance| distance > 0)?)
}

impl Failure {
    /// The kind and the first line of the message.
    pub fn headline(&self) -> String {
        match self.message.lines().next().unwrap_or_default() {
            line if line.starts_with(&self.kind) => line.to_owned(),
            line => format!("{}: {line}", self.kind),
        }
    }
}
