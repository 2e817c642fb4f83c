//! The trace of version 1 that every later simstep must read.
//!
//! It is the model `everything`, recorded from step 1. It must never be recorded again.

use std::collections::BTreeSet;

use simstep_core::trace::Reader;

fn listing() -> String {
    let reader = Reader::from_bytes(include_bytes!("../../../data/v1.trace").to_vec()).unwrap();
    let snapshot = &reader.snapshots()[0];
    let mut lines = vec![format!("{:?}", reader.header())];
    let shorten = |line: String| line.chars().take(100).collect();
    lines.extend(reader.definitions().iter().map(|definition| shorten(format!("{definition:?}"))));
    let records = reader.snapshot_records(snapshot).chain(reader.records_after(snapshot));
    lines.extend(records.map(|record| format!("{:?}", record.unwrap())));
    lines.push(format!("{:?}\n", reader.end().unwrap()));
    lines.join("\n")
}

#[test]
fn it_reads_as_it_did_when_it_was_written() {
    let listing = listing();
    let expected = include_str!("../../../data/v1.txt");
    for (found, expected) in listing.lines().zip(expected.lines()) {
        assert_eq!(found, expected);
    }
    assert_eq!(listing.lines().count(), expected.lines().count());
}

#[test]
fn it_has_every_record_and_definition_that_the_manual_specifies() {
    let manual = include_str!("../../../../docs/formats.md");
    let tables = manual.split_once("## Definitions").unwrap().1.split_once("### Short").unwrap().0;
    let specified: BTreeSet<_> = (tables.lines())
        .filter_map(|row| row.strip_prefix("| ")?.split_once(" | `"))
        .filter(|(tag, _)| tag.parse::<u8>().is_ok())
        .map(|(_, rest)| rest.split('`').next().unwrap())
        .chain(["Header", "End"])
        .collect();
    let listing = listing();
    let found: BTreeSet<_> = listing.lines().map(|line| line.split(' ').next().unwrap()).collect();
    assert_eq!(found, specified);
}
