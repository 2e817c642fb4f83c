//! Comparing a model's runs with the release's.
//!
//! `runs.txt` has a row for each model and seed. A row changes only if its model's behaviour does.

use std::fs;

use simstep::prelude::*;

use super::{Reader, Record, stored, traces};

const SEEDS: [u64; 4] = [0, 1, 2, traces::SEED];

/// Asserts that `model` has the release's steps, end, fingerprint, report and records.
pub fn assert_as_released<F: Future + 'static>(name: &str, model: impl Fn() -> F) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.trace");
    let found = SEEDS.map(|seed| {
        let quiet = || Simulation::new(seed).log(Flags::NONE);
        let plain = summary(quiet().run(model()));
        assert_eq!(summary(quiet().trace(&path).run(model())), plain, "seed {seed}");
        let trace = Reader::open(&path).unwrap();
        if seed == traces::SEED && traces::MODELS.contains(&name) {
            assert_same_records(&trace, &traces::open(name));
        }
        format!("{} {plain}", row_start(name, &trace))
    });
    assert_eq!(found[..], stored_rows(name));
}

/// The rows of `runs.txt` for one model.
pub fn stored_rows(name: &str) -> Vec<String> {
    let rows = fs::read_to_string(stored("runs.txt")).unwrap();
    rows.lines().filter(|row| row.split(' ').next() == Some(name)).map(String::from).collect()
}

/// The part of a row that a whole trace gives.
pub fn row_start(name: &str, trace: &Reader) -> String {
    let (seed, end) = (trace.header().seed, trace.end().expect("the trace should be whole"));
    let records = digest(&records(trace).join("\n"));
    format!(
        "{name} seed={seed:#x} records={records:016x} fingerprint={:016x} steps={} end={}",
        end.fingerprint, end.steps, end.time
    )
}

/// The rest of a row.
fn summary<T>(result: Result<Outcome<T>, Failure>) -> String {
    match result {
        Ok(Outcome { end, steps, fingerprint, report, .. }) => {
            let report = as_released(&report);
            format!("outcome={:016x}", digest(&format!("{end} {steps} {fingerprint} {report}")))
        }
        Err(failure) => {
            format!("{} in step {} at {}", failure.kind(), failure.step(), failure.time())
        }
    }
}

/// The text of a report, without the columns that the release lacks. They come last.
fn as_released(report: &Report) -> String {
    let table = |table: &str| {
        let headings = table.lines().next().unwrap();
        let added = ["  preempted", "  overtime", "  refused", "  waiting"]
            .map(|added| headings.find(added));
        let width = added
            .into_iter()
            .flatten()
            .min()
            .map_or(usize::MAX, |at| headings[..at].trim_end().len());
        let cut = |line: &str| String::from_iter(line.chars().take(width)).trim_end().to_owned();
        Vec::from_iter(table.lines().map(cut)).join("\n")
    };
    Vec::from_iter(report.to_string().split("\n\n").map(table)).join("\n\n")
}

/// Names the first record that differs, which a digest cannot.
fn assert_same_records(found: &Reader, released: &Reader) {
    let (found, released) = (records(found), records(released));
    for (index, (record, expected)) in found.iter().zip(&released).enumerate() {
        let before = &found[index.saturating_sub(10)..index];
        assert_eq!(record, expected, "record {index}, after:\n{}", before.join("\n"));
    }
    assert_eq!(found.len(), released.len());
}

/// The records of the run, without its snapshots and what later versions say of values. Every site
/// becomes 0, so that a model's lines may move.
fn records(trace: &Reader) -> Vec<String> {
    /// Where the first release cut the text of a value.
    const RELEASED_BYTES: usize = 1000;
    let text = |mut record| {
        match &mut record {
            Record::Suspend { site: Some(site), .. }
            | Record::Wait { site: Some(site), .. }
            | Record::Spawn { site: Some(site), .. }
            | Record::Call { site: Some(site), .. }
            | Record::Message { site: Some(site), .. }
            | Record::Create { site: Some(site), .. }
            | Record::Line { site, .. }
            | Record::At { site } => *site = 0,
            Record::Note { text, .. } if text.len() > RELEASED_BYTES => {
                *text = format!("{}…", &text[..text.floor_char_boundary(RELEASED_BYTES)]);
            }
            _ => {}
        }
        format!("{record:?}")
    };
    let is_added = |it: &Record| it.is_captured() || matches!(it, Record::Volatile { .. });
    let records = trace.records_after(&trace.snapshots()[0]).map(Result::unwrap);
    records.filter(|record| !is_added(record)).map(text).collect()
}

/// FNV-1a, since the standard library's hash may change between versions of Rust.
fn digest(text: &str) -> u64 {
    let mix = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    text.bytes().fold(0xcbf2_9ce4_8422_2325, mix)
}
