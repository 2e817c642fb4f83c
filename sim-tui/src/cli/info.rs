//! `simstep info`: what run a trace holds, and how it ended.

use std::io::{self, Write};
use std::path::Path;

use serde::Serialize;
use simstep_core::__cli::trace::{Definition, Ending, FailureNote, Reader};

use super::error::Result;
use super::input::{name_of, of_file};
use super::text::Table;
use crate::export::json;
use crate::replay::{Clock, Location};

#[derive(Serialize)]
struct InfoReport<'a> {
    model: &'a str,
    seed: String,
    version: &'a str,
    bytes: u64,
    steps: u64,
    first_step: Option<u64>,
    last_step: Option<u64>,
    start_time: Option<f64>,
    end_time: Option<f64>,
    outcome: &'static str,
    ending: String,
    fingerprint: Option<String>,
    failure: Option<FailureReport<'a>>,
    sources: Vec<&'a str>,
    edited: Vec<&'a str>,
}

#[derive(Serialize)]
struct FailureReport<'a> {
    kind: &'a str,
    message: &'a str,
    step: u64,
    time: f64,
    process: Option<&'a str>,
    location: Option<Location>,
    command: Option<&'a str>,
}

pub fn info(path: &Path, as_json: bool, out: &mut dyn Write) -> Result {
    let name = name_of(path);
    let reader = Reader::open(path).and_then(|reader| reader.verify());
    let reader = reader.map_err(|error| of_file(&name, error))?;
    if as_json {
        json::write_line(out, &InfoReport::of(&reader))?;
    } else {
        write_summary(&reader, out)?;
    }
    match reader.ending() {
        Ending::Damaged(damage) => Err(of_file(&name, damage)),
        _ => Ok(()),
    }
}

pub fn write_summary(reader: &Reader, out: &mut dyn Write) -> io::Result<()> {
    let (info, clock) = (InfoReport::of(reader), Clock::of(reader));
    let mut table = Table::default();
    table.push(["model", info.model]);
    table.push(["seed", &info.seed]);
    match info.first_step.zip(info.last_step) {
        Some((first, last)) => {
            table.push(["steps", &format!("{} ({first} to {last})", info.steps)])
        }
        None => table.push(["steps", "none"]),
    }
    if let Some((start, end)) = info.start_time.zip(info.end_time) {
        table.push(["time", &format!("{} to {}", clock.show(start), clock.show(end))]);
    }
    if let Some(fingerprint) = &info.fingerprint {
        table.push(["fingerprint", fingerprint]);
    }
    if !info.sources.is_empty() {
        table.push(["sources", &info.sources.join(", ")]);
    }
    if !info.edited.is_empty() {
        table.push([
            "edited",
            &format!("since the build, so lines may be off: {}", info.edited.join(", ")),
        ]);
    }
    table.push(["trace", &format!("{} bytes, written by simstep {}", info.bytes, info.version)]);
    table.push(["outcome", &info.ending]);
    if let Some(failure) = &info.failure {
        let mut label = failure.kind;
        for line in failure.message.lines() {
            table.push([std::mem::take(&mut label), line]);
        }
        let at = failure.location.as_ref().map(|at| format!("at {at}, ")).unwrap_or_default();
        let within = failure.process.map(|name| format!("in {name}, ")).unwrap_or_default();
        let (time, step) = (clock.show(failure.time), failure.step);
        table.push([label, &format!("{at}{within}time {time}, step {step}")]);
        if let Some(command) = failure.command {
            table.push(["debug it", command]);
        }
    }
    table.write(out)
}

impl<'a> InfoReport<'a> {
    fn of(reader: &'a Reader) -> Self {
        let (header, steps, end) = (reader.header(), reader.steps(), reader.end());
        let failure = end.and_then(|end| end.failure.as_ref());
        let mut sources: Vec<_> = (reader.definitions().iter())
            .filter_map(|definition| match definition {
                Definition::Source { path, .. } => Some(path.as_str()),
                _ => None,
            })
            .collect();
        sources.sort_unstable();
        sources.dedup();
        let mut edited = Vec::new();
        for definition in reader.definitions() {
            match definition {
                Definition::Edited { path } => edited.push(path.as_str()),
                Definition::Source { path, .. } => edited.retain(|other| other != path),
                _ => {}
            }
        }
        InfoReport {
            model: &header.model,
            seed: json::hex(header.seed),
            version: &header.version,
            bytes: reader.size(),
            steps: steps.end - steps.start,
            first_step: steps.clone().next(),
            last_step: steps.clone().next_back(),
            start_time: reader.snapshots().first().map(|snapshot| snapshot.time),
            end_time: end.map(|end| end.time).or(reader.last_time()),
            outcome: match reader.ending() {
                Ending::Complete(_) if failure.is_some() => "failed",
                Ending::Complete(_) => "finished",
                Ending::Stopped { .. } => "stopped",
                Ending::Cut { .. } => "cut",
                Ending::Damaged(_) => "damaged",
            },
            ending: reader.ending().to_string(),
            fingerprint: end.map(|end| json::hex(end.fingerprint)),
            failure: failure.map(FailureReport::of),
            sources,
            edited,
        }
    }
}

impl<'a> FailureReport<'a> {
    fn of(note: &'a FailureNote) -> Self {
        let location =
            |(path, line): &(String, u32)| Location { path: path[..].into(), line: *line };
        FailureReport {
            kind: &note.kind,
            message: &note.message,
            step: note.step,
            time: note.time,
            process: note.process.as_ref().map(|(_, name)| name.as_str()),
            location: note.location.as_ref().map(location),
            command: note.command.as_deref(),
        }
    }
}
