//! Traces of made-up records: whatever goes in comes out, and damage only shortens it.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use rand::{RngExt, SeedableRng};
use rand_sfc::Sfc64;
use tempfile::TempDir;

use super::chunk::{self, FRAME_BYTES, Frame, Kind, Label, PREAMBLE_BYTES};
use super::*;

const FIRST_STEP: u64 = 1000;
const SMALL: Options =
    Options { size_limit: u64::MAX, chunk_bytes: 150, snapshot_floor: 600, snapshot_ratio: 1 };

fn time_of(step: u64) -> f64 {
    (step / 3) as f64 * 0.7
}

/// Uses every short form, with ids that collide in the encoder's memory and counters that fall.
fn records_of(step: u64) -> Vec<Record> {
    let mut rng = Sfc64::seed_from_u64(step);
    let wait = (step % 3 * 256) as u32;
    let thing = step % 2 * 64;
    vec![
        Record::Step { time: time_of(step), process: Some(step % 5), wait, cause: Some(1) },
        Record::Done { wait, completed: rng.random() },
        Record::Wait {
            wait,
            process: Some(step),
            kind: WaitKind::Hold,
            site: None,
            frame: step << 50,
        },
        Record::Put { thing, item: step, text: step.is_multiple_of(4).then(|| "é".into()) },
        Record::Take { thing, item: rng.random(), how: Removal::Got },
        Record::Sample { thing, value: Some(rng.random()), count: step, mean: Some(-0.5) },
        Record::Due {
            wait: rng.random_range(0..2),
            time: time_of(step + 1),
            priority: rng.random(),
        },
        Record::Suspend { site: Some(0), check: rng.random() },
    ]
}

fn snapshot_of(step: u64) -> Vec<Record> {
    (0..25).map(|wait| Record::Due { wait, time: step as f64, priority: 0 }).collect()
}

fn site() -> Definition {
    Definition::Site { site: 0, path: "model.rs".into(), line: 7 }
}

fn scratch() -> (TempDir, PathBuf) {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("run.trace");
    (folder, path)
}

fn record(path: &Path, steps: u64, options: Options) -> Writer {
    let header = Header::new("model", 42, FIRST_STEP);
    let mut writer = Writer::create_with(path, &header, options).unwrap();
    writer.define(&site());
    for step in FIRST_STEP..FIRST_STEP + steps {
        if writer.wants_snapshot() {
            writer.begin_snapshot(step, time_of(step - 1));
            snapshot_of(step).iter().for_each(|record| writer.push(record));
            writer.end_snapshot();
        }
        records_of(step).iter().for_each(|record| writer.push(record));
    }
    writer
}

fn whole(steps: u64) -> Vec<u8> {
    let (_folder, path) = scratch();
    record(&path, steps, SMALL).finish(&End { steps, ..End::default() }).unwrap();
    fs::read(path).unwrap()
}

fn all(records: Records) -> Vec<Record> {
    records.collect::<Result<_, _>>().unwrap()
}

/// Asserts that the reader holds nothing but the start of what `record` wrote.
fn assert_prefix(reader: &Reader) {
    let expected: Vec<_> = reader.steps().flat_map(records_of).collect();
    let found = all(reader.records_from(0));
    assert!(expected.starts_with(&found) && expected.len() - found.len() < 8);
    for snapshot in reader.snapshots() {
        assert_eq!(all(reader.snapshot_records(snapshot)), snapshot_of(snapshot.next_step));
        assert_eq!(reader.definitions(), [site()]);
    }
}

#[test]
fn every_step_can_be_sought() {
    let reader = Reader::from_bytes(whole(100)).unwrap();
    assert_eq!(reader.header(), &Header::new("model", 42, FIRST_STEP));
    assert_eq!(reader.end().unwrap().steps, 100);
    assert_eq!(reader.steps(), 1000..1100);
    assert_eq!(reader.last_time(), Some(time_of(1099)));
    assert!(reader.snapshots().len() > 5);
    assert_prefix(&reader);
    for step in reader.steps() {
        let from = |first| (first..1100).flat_map(records_of).collect::<Vec<_>>();
        assert_eq!(all(reader.records_from(step)), from(step));
        let snapshot = reader.snapshot_before(step).unwrap();
        assert!(step - snapshot.next_step < 20);
        assert_eq!(all(reader.records_after(snapshot)), from(snapshot.next_step));
        let first_at_that_time = (step / 3 * 3).max(FIRST_STEP);
        assert_eq!(reader.step_at_time(time_of(step) - 0.1).unwrap(), Some(first_at_that_time));
        assert_eq!(reader.step_at_time(time_of(step)).unwrap(), Some(first_at_that_time));
    }
    assert_eq!(reader.step_at_time(1e9).unwrap(), None);
    assert_eq!(all(reader.records_from(1100)), []);
}

#[test]
fn a_cut_at_any_byte_leaves_a_prefix() {
    let bytes = whole(30);
    let mut reached = FIRST_STEP;
    for length in 0..bytes.len() {
        match Reader::from_bytes(bytes[..length].to_vec()) {
            Ok(reader) => {
                let &Ending::Cut { offset, partial } = reader.ending() else { panic!("{length}") };
                assert_eq!(offset + partial, length as u64);
                assert!(reader.steps().end >= reached);
                reached = reader.steps().end;
                assert_prefix(&reader);
            }
            Err(ReadError::Empty) => assert_eq!(length, 0),
            Err(ReadError::Cut(at)) => assert!(at == length as u64 && length < 80),
            Err(error) => panic!("cut at {length}: {error}"),
        }
    }
    assert_eq!(reached, 1030);
}

#[test]
fn a_flip_in_any_byte_is_noticed_and_placed() {
    let bytes = whole(30);
    let mut rng = Sfc64::seed_from_u64(1);
    for at in 0..bytes.len() {
        let mut flipped = bytes.clone();
        flipped[at] ^= rng.random_range(1..=255);
        match Reader::from_bytes(flipped) {
            Ok(reader) => {
                let Ending::Damaged(damage) = reader.ending() else { panic!("missed at {at}") };
                assert!((at as u64 - damage.offset) < 400, "{damage}, flipped at {at}");
                assert_prefix(&reader);
            }
            Err(ReadError::Foreign) => assert!(at < 8),
            Err(ReadError::Version) => assert!((8..16).contains(&at)),
            Err(ReadError::Damaged(damage)) => assert!(damage.chunk == 0 && at < 80),
            Err(error) => panic!("flipped at {at}: {error}"),
        }
    }
}

#[test]
fn damage_that_opening_missed_shows_on_reading() {
    let (_folder, path) = scratch();
    let mut bytes = whole(30);
    fs::write(&path, &bytes).unwrap();
    let reader = Reader::open(&path).unwrap();
    let last_records = bytes.len() - FRAME_BYTES - 20;
    bytes[last_records] ^= 1;
    fs::write(&path, &bytes).unwrap();

    let error = reader.records_from(0).last().unwrap().unwrap_err().to_string();
    assert!(error.ends_with("is damaged: its contents do not match their checksum"), "{error}");
    let verified = reader.verify().unwrap();
    assert_eq!(verified.ending().to_string(), error);
    assert_prefix(&verified);
}

#[test]
fn a_newer_version_asks_for_an_upgrade() {
    let mut bytes = whole(1);
    bytes[..PREAMBLE_BYTES].copy_from_slice(&chunk::preamble(chunk::FORMAT_VERSION + 1));
    assert!(Reader::from_bytes(bytes).unwrap_err().to_string().ends_with("upgrade simstep"));
}

#[test]
fn lengths_are_checked_before_anything_is_allocated() {
    for (raw_bytes, stored_bytes, reason) in [
        (u32::MAX, 10, "limit of 16 MiB"),
        (10, u32::MAX, "limit of 16 MiB"),
        (1 << 20, 10, "more than it can hold"),
    ] {
        let frame =
            Frame { label: Label::plain(Kind::Header), raw_bytes, stored_bytes, checksum: 0 };
        let bytes = [&chunk::preamble(1)[..], &frame.encode(PREAMBLE_BYTES as u64)].concat();
        let error = Reader::from_bytes(bytes).unwrap_err().to_string();
        assert!(error.starts_with("chunk 0 at byte 16") && error.ends_with(reason), "{error}");
    }
}

#[test]
fn a_stuck_model_still_reaches_the_disk() {
    let (_folder, path) = scratch();
    let mut writer = record(&path, 2, Options::default());
    let deadline = Instant::now() + Duration::from_secs(60);
    while Reader::open(&path).unwrap().steps().end < 1002 {
        assert!(Instant::now() < deadline);
        std::thread::sleep(Duration::from_millis(10));
    }
    // What follows is encoded with the memory of the chunk that was just taken away.
    (1002..1005).flat_map(records_of).for_each(|record| writer.push(&record));
    drop(writer);
    let reader = Reader::open(&path).unwrap();
    assert_eq!(all(reader.records_from(1004)), records_of(1004));
    assert_prefix(&reader);
    assert!(reader.ending().to_string().ends_with("the run was dropped before it finished"));
}

#[test]
fn the_size_limit_ends_the_file_and_says_so() {
    let (_folder, path) = scratch();
    let writer = record(&path, 1000, Options { size_limit: 5000, ..SMALL });
    assert!(writer.has_failed());
    let error = writer.finish(&End::default()).unwrap_err().to_string();
    assert!(error.contains("run.trace") && error.contains("SIMSTEP_TRACE_LIMIT"), "{error}");
    let reader = Reader::open(&path).unwrap();
    assert!((4600..5200).contains(&reader.size()));
    assert!(reader.ending().to_string().contains("size limit of 5000 bytes"));
    assert_prefix(&reader);
}

#[test]
fn a_huge_step_is_spread_over_chunks_and_a_huge_text_is_cut() {
    let (_folder, path) = scratch();
    let mut writer = record(&path, 1, Options::default());
    let message = |text| Record::Message { flags: 1, site: None, text };
    writer.push(&message("é".repeat(9 << 20)));
    (0..100_000).for_each(|thing| writer.push(&Record::Free { thing }));
    writer.finish(&End::default()).unwrap();

    let reader = Reader::open(&path).unwrap();
    let records = all(reader.records_from(0));
    assert!(records[8] == message("é".repeat(1 << 19) + "…"));
    assert_eq!(records.len(), 100_009);
    let sizes: Vec<_> = reader.chunk_sizes().collect();
    assert_eq!(sizes.iter().filter(|&&size| size > 70 << 10).count(), 1, "{sizes:?}");
}

#[test]
fn only_a_trace_is_ever_replaced() {
    let (_folder, path) = scratch();
    record(&path, 5, SMALL).finish(&End::default()).unwrap();
    let earlier = Reader::open(&path).unwrap();
    record(&path, 1, SMALL).finish(&End::default()).unwrap();
    assert_eq!(Reader::open(&path).unwrap().steps(), 1000..1001);
    assert_prefix(&earlier);

    fs::write(&path, "notes").unwrap();
    let error = Writer::create(&path, &Header::new("model", 0, 0)).unwrap_err();
    assert!(error.to_string().contains("is not a trace"));
    assert_eq!(fs::read_to_string(&path).unwrap(), "notes");
}

#[test]
fn wide_and_long_records_survive_wherever_the_buffer_fills() {
    let (_folder, path) = scratch();
    let mut writer = record(&path, 1, Options::default());
    let mut expected = records_of(FIRST_STEP);
    let (wait, process, frame) = (u32::MAX, Some(u64::MAX), u64::MAX);
    // Each length leaves the records after it at another place in the buffer.
    for length in 0..2 * codec::BUFFER_BYTES + 10 {
        let records = [
            Record::Step { time: 1e9, process, wait, cause: Some(u64::MAX) },
            Record::Put { thing: 1, item: 2, text: Some("x".repeat(length)) },
            Record::Wait { wait, process, kind: WaitKind::Hold, site: Some(u32::MAX), frame },
            Record::Sample { thing: u64::MAX, value: Some(0.1), count: 1 << 63, mean: Some(0.2) },
            Record::Due { wait, time: 2e9, priority: i32::MIN },
        ];
        records.iter().for_each(|record| writer.push(record));
        expected.extend(records);
    }
    writer.finish(&End::default()).unwrap();
    assert!(all(Reader::open(path).unwrap().records_from(0)) == expected);
}
