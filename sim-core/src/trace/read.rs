//! Reading a trace at any step, without loading it.

mod ending;
mod error;
mod index;
mod records;

use std::fs::File;
use std::io::{self, Cursor};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

pub use self::ending::Ending;
pub use self::error::{Damage, ReadError};
pub use self::index::Snapshot;
use self::index::{Index, Source};
pub use self::records::Records;
use super::meta::{End, Header};
use super::record::{Definition, Record};

/// A file up to this size has all its checksums tested on opening, which takes milliseconds.
const VERIFY_UP_TO: u64 = 32 << 20;

/// An open trace: the longest prefix of the file that can be used.
///
/// It is cheap to clone, and clones can be read on other threads.
#[derive(Clone, Debug)]
pub struct Reader {
    source: Arc<Source>,
    index: Arc<Index>,
    ending: Arc<Ending>,
}

impl Reader {
    /// Opens a trace. One that is cut short or damaged after its header opens too: see
    /// [`ending`](Self::ending).
    ///
    /// In a large file, damage inside a chunk shows only when the chunk is read, or on
    /// [`verify`](Self::verify).
    pub fn open(path: impl AsRef<Path>) -> Result<Self, ReadError> {
        // Opening a named pipe would wait for ever.
        if !path.as_ref().metadata()?.is_file() {
            return Err(io::Error::other("not a regular file, so not a simstep trace").into());
        }
        let source = Source::new(Box::new(File::open(path)?))?;
        let thorough = source.len <= VERIFY_UP_TO;
        Self::scan(Arc::new(source), thorough)
    }

    /// As [`open`](Self::open), for a trace in memory.
    pub fn from_bytes(bytes: Vec<u8>) -> Result<Self, ReadError> {
        Self::scan(Arc::new(Source::new(Box::new(Cursor::new(bytes)))?), true)
    }

    /// Tests every checksum, and gives a reader that ends before the first damaged chunk.
    pub fn verify(&self) -> Result<Self, ReadError> {
        Self::scan(Arc::clone(&self.source), true)
    }

    fn scan(source: Arc<Source>, thorough: bool) -> Result<Self, ReadError> {
        let (index, ending) = Index::scan(&source, thorough)?;
        Ok(Self { source, index: Arc::new(index), ending: Arc::new(ending) })
    }

    /// The model, the seed and the first step.
    pub fn header(&self) -> &Header {
        &self.index.header
    }

    /// All definitions, in the order in which they were written.
    pub fn definitions(&self) -> &[Definition] {
        &self.index.definitions
    }

    /// Why the trace ends where it does.
    pub fn ending(&self) -> &Ending {
        &self.ending
    }

    /// How the run ended, if the trace is whole.
    pub fn end(&self) -> Option<&End> {
        match self.ending() {
            Ending::Complete(end) => Some(end),
            _ => None,
        }
    }

    /// The size of the file in bytes.
    pub fn size(&self) -> u64 {
        self.source.len
    }

    /// The steps that begin in the trace, which may be none. The last may lack its later records.
    pub fn steps(&self) -> Range<u64> {
        self.header().first_step..self.index.next_step
    }

    /// The time of the last step, or else of the first snapshot.
    pub fn last_time(&self) -> Option<f64> {
        let stepped = self.index.run.iter().rev().find(|chunk| chunk.frame.label.steps > 0);
        (stepped.map(|chunk| chunk.frame.label.time)).or(self.snapshots().first().map(|s| s.time))
    }

    /// The snapshots in order. There is none only if the trace ends inside its first.
    pub fn snapshots(&self) -> &[Snapshot] {
        &self.index.snapshots
    }

    /// The latest snapshot from which `step` can be replayed.
    pub fn snapshot_before(&self, step: u64) -> Option<&Snapshot> {
        let snapshots = self.snapshots();
        snapshots[..snapshots.partition_point(|snapshot| snapshot.next_step <= step)].last()
    }

    /// The records that rebuild the state of one of this reader's snapshots from nothing.
    pub fn snapshot_records(&self, snapshot: &Snapshot) -> Records {
        Records::of_snapshot(&self.source, &self.index, snapshot)
    }

    /// The records of the run from one of this reader's snapshots to the end of the trace.
    /// Later snapshots are skipped.
    pub fn records_after(&self, snapshot: &Snapshot) -> Records {
        Records::of_run(&self.source, &self.index, snapshot.resume, None)
    }

    /// The records of the run from the [`Record::Step`] of `step`, or of the first step after it,
    /// to the end of the trace. This reads no snapshot.
    pub fn records_from(&self, step: u64) -> Records {
        let chunk = self.index.run.partition_point(|chunk| chunk.frame.label.next_step() <= step);
        Records::of_run(&self.source, &self.index, chunk, Some(step))
    }

    /// The first step at or after `time`.
    pub fn step_at_time(&self, time: f64) -> Result<Option<u64>, ReadError> {
        let chunk = self.index.run.partition_point(|chunk| chunk.frame.label.time < time);
        let mut records = Records::of_run(&self.source, &self.index, chunk, None);
        while let Some(record) = records.next() {
            if matches!(record?, Record::Step { time: at, .. } if at >= time) {
                return Ok(Some(records.next_step() - 1));
            }
        }
        Ok(None)
    }

    /// The bytes in each chunk of the run, before compression.
    #[cfg(test)]
    pub(super) fn chunk_sizes(&self) -> impl Iterator<Item = u32> {
        self.index.run.iter().map(|chunk| chunk.frame.raw_bytes)
    }
}
