//! Reads and replays arbitrary bytes. A fuzzer cannot guess checksums, so the mutator mends them.

#![no_main]

use libfuzzer_sys::{fuzz_mutator, fuzz_target, fuzzer_mutate};
use simstep_core::__cli::trace::{Reader, Record};
use simstep_tui::replay::{self, Direction, Measure, Query, Replay, Target, Trace};

const PREAMBLE: usize = 16;
const FRAME: usize = 38;
/// The part of a frame before its lengths.
const LABEL: usize = 22;

fuzz_target!(|bytes: &[u8]| {
    if let Ok(reader) = Reader::from_bytes(bytes.to_vec()) {
        read_everything(&reader);
        // Records that make no sense may give an error, but nothing worse.
        let _ = replay_everything(reader);
    }
});

fn read_everything(reader: &Reader) {
    let _ = (reader.ending().to_string(), reader.last_time());
    for snapshot in reader.snapshots() {
        reader.snapshot_records(snapshot).for_each(drop);
        reader.records_after(snapshot).take(50).for_each(drop);
        let _ = reader.step_at_time(snapshot.time + 1.0);
    }
    let Ok(records) = reader.records_from(0).collect::<Result<Vec<_>, _>>() else { return };
    let steps: Vec<_> = records.iter().filter(|r| matches!(r, Record::Step { .. })).collect();
    let range = reader.steps();
    assert_eq!(steps.len() as u64, range.end - range.start);
    // A jump finds the same step as reading from the start does.
    for (step, expected) in range.zip(&steps).step_by(steps.len() / 4 + 1) {
        let found = reader.records_from(step).next().unwrap().unwrap();
        assert_eq!(format!("{found:?}"), format!("{expected:?}"));
    }
}

fn replay_everything(reader: Reader) -> replay::Result<()> {
    let trace = Trace::new(reader)?;
    let (first, last) = (trace.first_step(), trace.last_step());
    let middle = first.midpoint(last);
    let mut replay = Replay::new(trace.clone(), first)?;
    for step in [middle, middle.saturating_sub(1), last] {
        replay.seek(step)?;
        for process in replay.process_ids() {
            let _ = (replay.process(process), replay.blockers(process));
        }
        replay.thing_ids().for_each(|thing| drop(replay.thing(thing, 5)));
        let _ = (replay.calendar(0, 5), replay.cycle(), replay.names(), replay.values_at(1));
        trace.follow(step, 2, &mut |_| true)?;
    }
    let window = trace.start_time()..trace.end_time();
    trace.why(middle, &mut |_| true)?;
    trace.leads(&mut |_| true)?;
    trace.arrows(first..last + 1, &mut |_| true)?;
    replay::diff(&trace, &trace, &mut |_| true)?;
    for text in [format!("led_to={middle}"), "self.a[0] = 1 or item.id > 2".into()] {
        if let Ok(query) = Query::compile(&text, &trace, &mut |_| true) {
            trace.find(&Target::Query(query), last, Direction::Backward, &mut |_| true)?;
        }
    }
    trace.series(0, Measure::Level, window.clone(), 8, &mut |_| true)?;
    trace.lanes(window, 8, 0, 4, &mut |_| true).map(drop)
}

// Most mutations change one chunk, inside its compression, and then mend the file around it.
fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
    let mut chunks = split(&data[..size]);
    if chunks.is_empty() || seed.is_multiple_of(8) {
        return fuzzer_mutate(data, size, max_size);
    }
    let chosen = (seed >> 8) as usize % chunks.len();
    let (label, raw) = &mut chunks[chosen];
    match seed % 8 {
        1 => drop(fuzzer_mutate(label, LABEL, LABEL)),
        2 => chunks.truncate(chosen + 1),
        3 => chunks.insert(chosen, chunks[chosen].clone()),
        _ => {
            let length = raw.len();
            raw.resize(length + 32, 0);
            let mutated = fuzzer_mutate(raw, length, length + 32);
            raw.truncate(mutated);
            // The main stream of a chunk of records takes up the change in length.
            if let (2..=4, Some(main)) = (label[0], raw.first_chunk_mut()) {
                let change = mutated as i32 - length as i32;
                *main = u32::from_le_bytes(*main).wrapping_add_signed(change).to_le_bytes();
            }
        }
    }
    let file = join(&data[..PREAMBLE], &chunks);
    let size = file.len().min(max_size);
    data[..size].copy_from_slice(&file[..size]);
    size
});

/// A label and the decompressed contents.
type Chunk = ([u8; LABEL], Vec<u8>);

fn split(file: &[u8]) -> Vec<Chunk> {
    let mut chunks = Vec::new();
    let mut rest = file.get(PREAMBLE..).unwrap_or_default();
    while let Some((frame, tail)) = rest.split_first_chunk::<FRAME>() {
        let length = |at: usize| u32::from_le_bytes(frame[at..at + 4].try_into().unwrap()) as usize;
        let Some((stored, tail)) = tail.split_at_checked(length(26)) else { break };
        let Ok(raw) = lz4_flex::block::decompress(stored, length(22).min(1 << 20)) else { break };
        chunks.push((frame[..LABEL].try_into().unwrap(), raw));
        rest = tail;
    }
    chunks
}

fn join(preamble: &[u8], chunks: &[Chunk]) -> Vec<u8> {
    let mut file = preamble.to_vec();
    for (label, raw) in chunks {
        let offset = file.len();
        let stored = lz4_flex::block::compress(raw);
        file.extend(label);
        for word in [raw.len() as u32, stored.len() as u32, crc32fast::hash(&stored)] {
            file.extend(word.to_le_bytes());
        }
        let checked = [&(offset as u64).to_le_bytes()[..], &file[offset..]].concat();
        file.extend(crc32fast::hash(&checked).to_le_bytes());
        file.extend(stored);
    }
    file
}
