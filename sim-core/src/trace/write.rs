//! Recording a run.

mod file;
mod queue;

use std::io;
use std::marker::PhantomData;
use std::mem;
use std::path::Path;
use std::sync::{Arc, MutexGuard};

use self::file::TraceFile;
use self::queue::{ChunkQueue, Pending, report_lost};
use super::borrowed::Borrowed;
use super::chunk::{Kind, Label};
use super::codec::{self, BUFFER_BYTES, Memory, StepBuffer};
use super::meta::{End, Header};
use super::record::{Definition, Record, WaitKind};

/// A longer text is cut, so that any record fits in a chunk.
const MAX_TEXT_BYTES: usize = 1 << 20;
const MAX_SOURCE_BYTES: usize = 8 << 20;

/// How a trace is laid out. Only tests need to change more than the size limit.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// Recording fails rather than let the file grow past this many bytes.
    pub size_limit: u64,
    /// A chunk is sealed when it holds this many bytes.
    pub chunk_bytes: usize,
    /// A snapshot is wanted after this many bytes of records at the least.
    pub snapshot_floor: usize,
    /// And after this many times the size of the last snapshot at the least.
    pub snapshot_ratio: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            size_limit: 2 << 30,
            chunk_bytes: 64 << 10,
            snapshot_floor: 128 << 10,
            snapshot_ratio: 3,
        }
    }
}

/// Writes a trace in constant memory.
///
/// The first error is kept, later records are dropped, and [`finish`](Self::finish) returns it.
#[derive(Debug)]
pub struct Writer {
    queue: Arc<ChunkQueue>,
    options: Options,
    memory: Box<Memory>,
    /// Records that are not yet in the queue, so that its lock is taken once a step.
    buffer: StepBuffer,
    /// A record that has no short form, on its way there.
    long: Vec<u8>,
    progress: Progress,
    snapshot_due: usize,
    /// The file is closed when the thread that created it ends.
    not_send: PhantomData<*const ()>,
}

/// What has been handed over.
#[derive(Debug, Default)]
struct Progress {
    /// Bytes since the encoder's memory was last cleared.
    since_reset: usize,
    /// Bytes since the last snapshot began or ended.
    since_snapshot: usize,
    failed: bool,
}

impl Progress {
    /// Counts some more bytes, and says whether the chunk is to end with them.
    #[inline]
    fn add(&mut self, bytes: usize, pending: &Pending, options: &Options) -> bool {
        self.since_reset += bytes;
        self.since_snapshot += bytes;
        self.failed = pending.error.is_some();
        let is_full = self.since_reset >= options.chunk_bytes;
        if is_full {
            self.since_reset = 0;
        }
        is_full
    }
}

impl Writer {
    /// Starts a trace, in place of any earlier one. The first thing to write is a snapshot.
    pub fn create(path: impl AsRef<Path>, header: &Header) -> io::Result<Self> {
        Self::create_with(path, header, Options::default())
    }

    /// As [`create`](Self::create), with other options.
    pub fn create_with(
        path: impl AsRef<Path>,
        header: &Header,
        options: Options,
    ) -> io::Result<Self> {
        let mut file = TraceFile::create(path.as_ref(), options.size_limit)?;
        let mut raw = Vec::new();
        codec::append(&mut raw, header);
        file.write(Label::plain(Kind::Header), &raw)?;
        Ok(Self {
            queue: ChunkQueue::start(file, header.first_step)?,
            options,
            memory: Box::default(),
            buffer: StepBuffer::default(),
            long: Vec::new(),
            progress: Progress::default(),
            snapshot_due: 0,
            not_send: PhantomData,
        })
    }

    /// Adds a definition, which reaches the file before any later record.
    pub fn define(&mut self, definition: &Definition) {
        let mut pending = self.queue.lock();
        match definition {
            Definition::Source { path, text } if text.len() > MAX_SOURCE_BYTES => {
                let mut text = text.clone();
                clip(&mut text, MAX_SOURCE_BYTES);
                let clipped = Definition::Source { path: path.clone(), text };
                codec::append(&mut pending.definitions, &clipped);
            }
            _ => codec::append(&mut pending.definitions, definition),
        }
        if pending.definitions.len() >= self.options.chunk_bytes {
            pending.seal();
            self.queue.release(pending);
        }
    }

    /// Adds a record to the run, or to the snapshot that was begun.
    pub fn push(&mut self, record: &Record) {
        if self.push_common(record) {
            return;
        }
        codec::append(&mut self.long, record);
        if self.buffer.len() + self.long.len() < BUFFER_BYTES {
            self.buffer.main.extend(&self.long);
            self.long.clear();
        } else {
            self.clip_long(record);
            self.publish();
        }
        if let Record::Message { .. } = record {
            self.publish();
        }
    }

    /// `push` for the commonest records, none of which owns any memory. It returns false for others.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn push_common(&mut self, record: &Record) -> bool {
        if !self.memory.encode_common(record, &mut self.buffer) {
            return false;
        }
        match *record {
            // A model that hangs or dies in this step leaves a trace that shows the step.
            Record::Step { time, .. } => self.publish_step(time),
            _ if self.buffer.is_full() => self.publish(),
            _ => {}
        }
        true
    }

    /// `push` for a record with little text. It returns false for others.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn push_borrowed(&mut self, record: Borrowed<'_>) -> bool {
        let is_written = codec::encode_borrowed(record, &mut self.buffer);
        if self.buffer.is_full() {
            self.publish();
        }
        is_written
    }

    /// How many bytes the file may have.
    pub(crate) fn size_limit(&self) -> u64 {
        self.options.size_limit
    }

    /// Whether a snapshot should be written before the next step.
    pub fn wants_snapshot(&self) -> bool {
        self.progress.since_snapshot >= self.snapshot_due
    }

    /// Whether a write has failed, so that the run should end and call [`finish`](Self::finish).
    pub fn has_failed(&self) -> bool {
        self.progress.failed
    }

    /// Begins a snapshot of the state before `next_step`, with the clock at `time`.
    pub fn begin_snapshot(&mut self, next_step: u64, time: f64) {
        self.publish();
        let mut pending = self.queue.lock();
        pending.seal();
        pending.label = Label { first_step: next_step, time, ..Label::plain(Kind::SnapshotPart) };
        self.queue.release(pending);
        *self.memory = Memory::default();
        (self.progress.since_reset, self.progress.since_snapshot) = (0, 0);
    }

    /// Ends the snapshot.
    pub fn end_snapshot(&mut self) {
        self.publish();
        let mut pending = self.queue.lock();
        pending.label.kind = Kind::SnapshotEnd;
        pending.seal();
        pending.label = Label { kind: Kind::Records, continues: false, ..pending.label };
        self.queue.release(pending);
        *self.memory = Memory::default();
        self.progress.since_reset = 0;
        let size = mem::take(&mut self.progress.since_snapshot);
        self.snapshot_due = self.options.snapshot_floor.max(size * self.options.snapshot_ratio);
    }

    /// Ends the trace and waits until it is written. The error names the file and the cause.
    pub fn finish(mut self, end: &End) -> io::Result<()> {
        let mut end = end.clone();
        if let Some(failure) = &mut end.failure {
            clip(&mut failure.message, MAX_TEXT_BYTES);
        }
        self.publish();
        self.queue.close(Kind::End, &end).map_or(Ok(()), Err)
    }

    /// Hands over the buffered records, and after them the long one.
    #[inline(never)]
    fn publish(&mut self) {
        let mut pending = self.queue.lock();
        let bytes = self.buffer.len() + self.long.len();
        pending.records.append(&mut self.buffer);
        pending.records.main.append(&mut self.long);
        if self.progress.add(bytes, &pending, &self.options) {
            end_chunk(&self.queue, pending, &mut self.memory);
        }
    }

    /// Hands over the buffered records, of which the last begins a step.
    #[inline(never)]
    fn publish_step(&mut self, time: f64) {
        let mut pending = self.queue.lock();
        let bytes = self.buffer.len();
        pending.records.append(&mut self.buffer);
        pending.label.steps += 1;
        pending.label.time = time;
        if self.progress.add(bytes, &pending, &self.options) {
            end_chunk(&self.queue, pending, &mut self.memory);
        }
    }

    /// Replaces the long record with a shorter one if it is too long.
    #[cold]
    fn clip_long(&mut self, record: &Record) {
        if self.long.len() <= MAX_TEXT_BYTES {
            return;
        }
        let mut record = record.clone();
        match &mut record {
            Record::Note { name, text, .. } => {
                clip(name, MAX_TEXT_BYTES);
                clip(text, MAX_TEXT_BYTES);
            }
            Record::Interrupted { cause, sender, .. } => {
                sender.iter_mut().chain([cause]).for_each(|text| clip(text, MAX_TEXT_BYTES));
            }
            Record::Spawn { name: text, .. }
            | Record::Interrupt { cause: text, .. }
            | Record::Call { name: text, .. }
            | Record::State { path: Some(text), .. }
            | Record::Message { text, .. }
            | Record::Create { name: text, .. }
            | Record::Put { text: Some(text), .. }
            | Record::Value { text, .. }
            | Record::Label { name: text, .. }
            | Record::Wait { kind: WaitKind::Follow { name: text }, .. } => {
                clip(text, MAX_TEXT_BYTES)
            }
            _ => return,
        }
        self.long.clear();
        codec::append(&mut self.long, &record);
    }
}

/// A reader can start at the next chunk, since it owes nothing to earlier ones.
#[cold]
fn end_chunk(queue: &ChunkQueue, mut pending: MutexGuard<'_, Pending>, memory: &mut Memory) {
    pending.seal();
    pending.label.continues = false;
    queue.release(pending);
    *memory = Memory::default();
}

impl Drop for Writer {
    fn drop(&mut self) {
        self.publish();
        let reason = if std::thread::panicking() {
            "the program panicked outside the model"
        } else {
            "the run was dropped before it finished"
        };
        if let Some(error) = self.queue.close(Kind::Stop, &reason) {
            report_lost(&error);
        }
    }
}

fn clip(text: &mut String, limit: usize) {
    if text.len() > limit {
        text.truncate(text.floor_char_boundary(limit));
        text.push('…');
    }
}
