//! An event as a flat row, for CSV and JSON lines.

use serde::Serialize;

use crate::replay::{Event, Name, Step, Trace};

/// One event, as `dump` and `export` give it.
#[derive(Serialize)]
pub struct EventRow<'a> {
    pub step: u64,
    pub time: f64,
    pub process: &'a str,
    pub process_id: Option<u64>,
    pub kind: &'static str,
    pub thing: Option<&'a Name>,
    pub target: Option<&'a Name>,
    pub value: Option<f64>,
    pub text: &'a str,
    pub flags: Vec<&'a str>,
    pub file: Option<&'a str>,
    pub line: Option<u32>,
    pub cause: Option<u64>,
}

impl<'a> EventRow<'a> {
    pub fn all(trace: &'a Trace, step: &'a Step) -> impl Iterator<Item = Self> {
        step.events.iter().map(move |event: &'a Event| EventRow {
            step: step.number,
            time: step.time,
            process: step.actor(),
            process_id: step.process.as_ref().map(|process| process.id),
            kind: event.kind.name(),
            thing: event.thing.as_ref(),
            target: event.target.as_ref(),
            value: event.value,
            text: &event.text,
            flags: trace.flag_names(event.flags).collect(),
            file: event.location.as_ref().map(|at| &*at.path),
            line: event.location.as_ref().map(|at| at.line),
            cause: step.cause,
        })
    }
}
