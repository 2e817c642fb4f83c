//! The traces that every later simstep must read. They must never be recorded again.
//!
//! `v1.trace` is the model `everything`, recorded from step 1. `v1-stopped.trace` has the same
//! records in tiny chunks, and was dropped before its end. `v2.trace` is the example `additions`, with
//! its variables, its draws and shuffled ties.

use std::collections::BTreeSet;

use simstep_core::__cli::trace::{
    Definition, Ending, NoteKind, Reader, Record, Removal, ThingKind, WaitKind,
};

const WHOLE: &[u8] = include_bytes!("../../../data/v1.trace");
const STOPPED: &[u8] = include_bytes!("../../../data/v1-stopped.trace");
const LISTING: &str = include_str!("../../../data/v1.txt");
const SECOND: &[u8] = include_bytes!("../../../data/v2.trace");
const SECOND_LISTING: &str = include_str!("../../../data/v2.txt");
const MANUAL: &str = include_str!("../../../../docs/formats.md");

fn read(bytes: &[u8]) -> Reader {
    Reader::from_bytes(bytes.to_vec()).unwrap()
}

fn listing(reader: &Reader) -> Vec<String> {
    let snapshot = &reader.snapshots()[0];
    let mut lines = vec![format!("{:?}", reader.header())];
    let shorten = |line: String| line.chars().take(100).collect();
    lines.extend(reader.definitions().iter().map(|definition| shorten(format!("{definition:?}"))));
    let records = reader.snapshot_records(snapshot).chain(reader.records_after(snapshot));
    lines.extend(records.map(|record| format!("{:?}", record.unwrap())));
    lines.extend(reader.end().map(|end| format!("{end:?}")));
    lines
}

#[test]
fn they_read_as_they_did_when_they_were_written() {
    let expected: Vec<_> = LISTING.lines().collect();
    for (bytes, count) in [(WHOLE, expected.len()), (STOPPED, expected.len() - 1)] {
        let listing = listing(&read(bytes));
        listing.iter().zip(&expected).for_each(|(found, expected)| assert_eq!(found, expected));
        assert_eq!(listing.len(), count);
    }
    assert_eq!(listing(&read(SECOND)), Vec::from_iter(SECOND_LISTING.lines()));
    let reason = "the run was dropped before it finished".to_owned();
    assert_eq!(*read(STOPPED).ending(), Ending::Stopped { reason });
}

/// The variants of an enum in the order of their tags, which serde lists when given another name.
macro_rules! variants {
    ($choice:ty) => {{
        let error = serde_json::from_str::<$choice>("\"?\"").unwrap_err().to_string();
        error.split('`').skip(3).step_by(2).map(String::from).collect::<Vec<_>>()
    }};
}

#[test]
fn every_tag_is_in_the_manual_and_in_a_sample() {
    let listing = format!("{LISTING}{SECOND_LISTING}");
    let words: BTreeSet<_> = listing.split([' ', ',', '\n']).collect();
    let in_manual = |tag, name: &str, row| match row {
        Some(choice) => (MANUAL.lines())
            .filter(|line| line.starts_with(&format!("| `{choice}` |")))
            .any(|line| line.contains(&format!(" {tag} `{name}`"))),
        None => MANUAL.contains(&format!("\n| {tag} | `{name}` |")),
    };
    for (row, names) in [
        (None, variants!(Definition)),
        (None, variants!(Record)),
        (Some("WaitKind"), variants!(WaitKind)),
        (Some("ThingKind"), variants!(ThingKind)),
        (Some("NoteKind"), variants!(NoteKind)),
        (Some("Removal"), variants!(Removal)),
    ] {
        assert!(names.len() >= 2, "{names:?}");
        for (tag, name) in names.iter().enumerate() {
            assert!(in_manual(tag, name, row), "docs/formats.md lacks {tag} `{name}`");
            let in_sample = match row {
                Some(_) => words.contains(&**name),
                None => listing.lines().any(|line| line.split(' ').next() == Some(name)),
            };
            assert!(in_sample, "the sample lacks {name}");
        }
    }
}

#[test]
fn between_them_they_have_every_kind_of_chunk_and_one_that_continues() {
    let (mut kinds, mut continues) = (BTreeSet::new(), false);
    for file in [WHOLE, STOPPED] {
        let mut rest = &file[16..];
        while let Some((frame, tail)) = rest.split_first_chunk::<38>() {
            kinds.insert(frame[0]);
            continues |= frame[1] == 1;
            rest = &tail[u32::from_le_bytes(frame[26..30].try_into().unwrap()) as usize..];
        }
    }
    assert_eq!((kinds, continues), ((0..=6).collect(), true));
}
