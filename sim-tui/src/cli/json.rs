//! Writing JSON that is also safe to show in a terminal.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::ser::Formatter;
use simstep_core::__cli::text::steers_terminal;

use crate::replay::{Event, Name, Step, Trace};

/// One event, as `dump` and `export` give it.
#[derive(Serialize)]
pub struct Row<'a> {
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

impl<'a> Row<'a> {
    pub fn all(trace: &'a Trace, step: &'a Step) -> impl Iterator<Item = Self> {
        step.events.iter().map(move |event: &'a Event| Row {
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

/// Seeds and fingerprints are text, because many readers would round a number of 64 bits.
pub fn hex(value: u64) -> String {
    format!("{value:#x}")
}

pub fn write(out: &mut dyn Write, value: &impl Serialize) -> io::Result<()> {
    Ok(value.serialize(&mut serde_json::Serializer::with_formatter(out, Harmless))?)
}

pub fn write_line(out: &mut dyn Write, value: &impl Serialize) -> io::Result<()> {
    write(out, value)?;
    out.write_all(b"\n")
}

/// Escapes the control characters that JSON itself would let through.
struct Harmless;

impl Formatter for Harmless {
    fn write_string_fragment<W: ?Sized + Write>(
        &mut self,
        out: &mut W,
        text: &str,
    ) -> io::Result<()> {
        let mut from = 0;
        for (at, c) in text.char_indices().filter(|&(_, c)| steers_terminal(c)) {
            write!(out, "{}\\u{:04x}", &text[from..at], u32::from(c))?;
            from = at + c.len_utf8();
        }
        out.write_all(&text.as_bytes()[from..])
    }
}
