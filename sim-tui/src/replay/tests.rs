//! Properties of replay over seeded random models. Worked examples are in the integration tests.

mod agreement;
mod jumble;
mod nonsense;
mod searches;
mod shortcuts;

use simstep_core::__cli::trace::{Options, Reader, Record, Writer};

use super::Trace;

/// A seeded stream of choices.
struct Dice(u64);

impl Dice {
    fn below(&mut self, limit: u64) -> u64 {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) % limit
    }
}

/// Copies a trace from step `first`, with one snapshot for every `spacing` steps and in small
/// chunks. The original has a snapshot before each step. `edit` may change each step's records.
fn thin_out(
    original: &Reader,
    first: u64,
    spacing: u64,
    mut edit: impl FnMut(&mut Vec<Record>),
) -> Option<Trace> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("thin.trace");
    let mut header = original.header().clone();
    header.first_step = first;
    let options = Options { chunk_bytes: 1024, ..Options::default() };
    let mut writer = Writer::create_with(&path, &header, options).unwrap();
    original.definitions().iter().for_each(|definition| writer.define(definition));
    let mut records = original.records_from(first).map(Result::unwrap).peekable();
    for step in first..original.steps().end {
        if (step - first).is_multiple_of(spacing) {
            let snapshot = original.snapshot_before(step).unwrap();
            assert_eq!(snapshot.next_step, step);
            writer.begin_snapshot(step, snapshot.time);
            let before = original.records_after(snapshot).map(Result::unwrap);
            let before = before.take_while(|record| !matches!(record, Record::Step { .. }));
            let all = original.snapshot_records(snapshot).map(Result::unwrap).chain(before);
            all.for_each(|record| writer.push(&record));
            writer.end_snapshot();
        }
        let mut own = vec![records.next().unwrap()];
        own.extend(std::iter::from_fn(|| records.next_if(|r| !matches!(r, Record::Step { .. }))));
        edit(&mut own);
        own.iter().for_each(|record| writer.push(record));
    }
    writer.finish(original.end().unwrap()).unwrap();
    Trace::new(Reader::from_bytes(std::fs::read(path).unwrap()).unwrap()).ok()
}
