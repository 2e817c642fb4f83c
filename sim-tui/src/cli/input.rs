//! A trace that was named on the command line, so that its errors name the file.

use std::fmt::Display;
use std::ops::Range;
use std::path::Path;

use simstep_core::__cli::text::escape;
use simstep_core::__cli::trace::Ending;

use super::args::{At, Span, Time};
use super::error::{Error, Result};
use super::text;
use crate::replay::{Replay, Trace};

pub struct TraceFile {
    /// The path, safe to print.
    pub name: String,
    pub trace: Trace,
}

pub fn name_of(path: &Path) -> String {
    escape(&path.to_string_lossy()).into_owned()
}

/// A problem of a file.
pub fn of_file(name: &str, problem: impl Display) -> Error {
    Error::Other(format!("{name}: {}", escape(&problem.to_string())))
}

impl TraceFile {
    pub fn open(path: &Path) -> Result<Self> {
        let name = name_of(path);
        let trace = Trace::open(path).map_err(|error| of_file(&name, error))?;
        Ok(Self { name, trace })
    }

    pub fn error(&self, problem: impl Display) -> Error {
        of_file(&self.name, problem)
    }

    pub fn replay(&self, step: u64) -> Result<Replay> {
        Replay::new(self.trace.clone(), step).map_err(|error| self.error(error))
    }

    /// The step that was asked for, if one was.
    pub fn step(&self, at: &At) -> Result<Option<u64>> {
        let time = match &at.time {
            None => return at.step.map(|step| self.recorded(step)).transpose(),
            Some(Time::Number(time)) => *time,
            Some(Time::OfDay(text)) => {
                self.trace.clock().read(text).map_err(|error| self.error(error))?
            }
        };
        let step = self.trace.step_at_time(time).map_err(|error| self.error(error))?;
        match self.trace.time_of(step).map_err(|error| self.error(error))? {
            first if first > time => Err(self.error(format!("the trace begins at time {first}"))),
            _ => Ok(Some(step)),
        }
    }

    /// The step that was asked for, or else the one that failed, or else the last.
    pub fn step_or_end(&self, at: &At) -> Result<u64> {
        let failed = self.trace.failure().map(|failure| failure.step);
        Ok(self.step(at)?.or(failed).unwrap_or(self.trace.last_step()))
    }

    /// The recorded steps of a span, of which there is at least one.
    pub fn steps(&self, span: &Span) -> Result<Range<u64>> {
        if let (Some(from), Some(to)) = (span.from, span.to)
            && from > to
        {
            return Err(Error::Other(format!("--from {from} is after --to {to}")));
        }
        let (first, last) = (self.trace.first_step(), self.trace.last_step());
        let from = self.recorded(span.from.map_or(first, |from| from.max(first)))?;
        let to = self.recorded(span.to.map_or(last, |to| to.min(last)))?;
        Ok(from..to + 1)
    }

    fn recorded(&self, step: u64) -> Result<u64> {
        let (first, last) = (self.trace.first_step(), self.trace.last_step());
        if (first..=last).contains(&step) {
            return Ok(step);
        }
        let why = self.trace.ending().map(|why| format!(" ({why})")).unwrap_or_default();
        Err(self.error(format!("there is no step {step}: it has steps {first} to {last}{why}")))
    }

    /// Says so if the trace ends before its run did.
    pub fn warn_if_cut(&self) {
        if let Some(why) = self.cut() {
            text::warn(&why.to_string());
        }
    }

    /// Follows output that reached the end of the trace. Losing steps to damage is an error.
    pub fn check_end(&self) -> Result {
        match (self.trace.reader().ending(), self.cut()) {
            (Ending::Damaged(_), Some(error)) => return Err(error),
            _ => self.warn_if_cut(),
        }
        Ok(())
    }

    fn cut(&self) -> Option<Error> {
        let last = self.trace.last_step();
        self.trace.ending().map(|why| self.error(format!("the trace ends at step {last}: {why}")))
    }
}
