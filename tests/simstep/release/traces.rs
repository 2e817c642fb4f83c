//! Traces of examples that the release recorded.

use super::runs::{row_start, stored_rows};
use super::{Reader, stored};

/// The examples that have a stored trace.
pub const MODELS: [&str; 5] = ["deadlock", "harbour", "kitchen", "machine_shop", "stoplight"];
/// The seed of each.
pub const SEED: u64 = 0x5eed;

pub fn open(name: &str) -> Reader {
    Reader::open(stored(&format!("{name}.trace"))).unwrap()
}

#[test]
fn they_open_whole_and_read_as_they_did() {
    for name in MODELS {
        let trace = open(name).verify().unwrap();
        let found = row_start(name, &trace) + " ";
        assert!(stored_rows(name).iter().any(|row| row.starts_with(&found)), "{found}");
        assert_eq!(trace.steps(), 0..trace.end().unwrap().steps, "{name}");
        assert!(!trace.definitions().is_empty(), "{name}");
        for snapshot in trace.snapshots() {
            trace.snapshot_records(snapshot).for_each(|record| drop(record.unwrap()));
        }
    }
}

#[test]
fn the_deadlock_keeps_its_failure() {
    let failure = open("deadlock").end().unwrap().failure.clone().unwrap();
    assert_eq!((&*failure.kind, failure.time, &*failure.cycle), ("deadlock", 1.0, &[1, 2][..]));
}
