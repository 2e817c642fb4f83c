//! Recording a run.

use std::io::{self, Write};
use std::marker::PhantomData;
use std::mem;
use std::path::Path;
use std::sync::Arc;

use super::chunk::{Kind, Label};
use super::codec::{self, Memory, Streams};
use super::sink::Sink;
use super::spool::Spool;
use super::{Definition, End, Header, Record, WaitKind};

/// Records are handed over at each step, or once this many bytes have gathered within one.
const STAGE_BYTES: usize = 4096;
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
    spool: Arc<Spool>,
    options: Options,
    memory: Box<Memory>,
    /// Records that are not yet in the spool, so that its lock is taken once a step.
    staged: Streams,
    since_reset: usize,
    /// Bytes since the last snapshot began or ended.
    since_snapshot: usize,
    snapshot_due: usize,
    failed: bool,
    /// The file is closed when the thread that created it ends.
    not_send: PhantomData<*const ()>,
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
        let mut sink = Sink::create(path.as_ref(), options.size_limit)?;
        let mut raw = Vec::new();
        codec::append(&mut raw, header);
        sink.write(Label::plain(Kind::Header), &raw)?;
        Ok(Self {
            spool: Spool::start(sink, header.first_step)?,
            options,
            memory: Box::default(),
            staged: Streams::default(),
            since_reset: 0,
            since_snapshot: 0,
            snapshot_due: 0,
            failed: false,
            not_send: PhantomData,
        })
    }

    /// Adds a definition, which reaches the file before any later record.
    pub fn define(&mut self, definition: &Definition) {
        let mut pending = self.spool.lock();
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
            self.spool.release(pending);
        }
    }

    /// Adds a record to the run, or to the snapshot that was begun.
    pub fn push(&mut self, record: &Record) {
        if self.push_common(record) {
            return;
        }
        let start = self.staged.main.len();
        codec::append(&mut self.staged.main, record);
        if self.staged.main.len() > STAGE_BYTES {
            self.clip_last(record, start);
            self.publish(None);
        } else if let Record::Message { .. } = record {
            self.publish(None);
        }
    }

    /// `push` for the commonest records, none of which owns any memory. It returns false for others.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn push_common(&mut self, record: &Record) -> bool {
        if !self.memory.encode_common(record, &mut self.staged) {
            return false;
        }
        match *record {
            // A model that hangs or dies in this step leaves a trace that shows the step.
            Record::Step { time, .. } => self.publish(Some(time)),
            _ if self.staged.main.len() > STAGE_BYTES => self.publish(None),
            _ => {}
        }
        true
    }

    /// Whether a snapshot should be written before the next step.
    #[inline]
    pub fn wants_snapshot(&self) -> bool {
        self.since_snapshot >= self.snapshot_due
    }

    /// Whether a write has failed, so that the run should end and call [`finish`](Self::finish).
    #[inline]
    pub fn has_failed(&self) -> bool {
        self.failed
    }

    /// Begins a snapshot of the state before `next_step`, with the clock at `time`.
    pub fn begin_snapshot(&mut self, next_step: u64, time: f64) {
        self.publish(None);
        let mut pending = self.spool.lock();
        pending.seal();
        pending.label = Label { first_step: next_step, time, ..Label::plain(Kind::SnapshotPart) };
        self.spool.release(pending);
        *self.memory = Memory::default();
        (self.since_reset, self.since_snapshot) = (0, 0);
    }

    /// Ends the snapshot.
    pub fn end_snapshot(&mut self) {
        self.publish(None);
        let mut pending = self.spool.lock();
        pending.label.kind = Kind::SnapshotEnd;
        pending.seal();
        pending.label = Label { kind: Kind::Records, continues: false, ..pending.label };
        self.spool.release(pending);
        *self.memory = Memory::default();
        self.since_reset = 0;
        let size = mem::take(&mut self.since_snapshot);
        self.snapshot_due = self.options.snapshot_floor.max(size * self.options.snapshot_ratio);
    }

    /// Ends the trace and waits until it is written. The error names the file and the cause.
    pub fn finish(mut self, end: &End) -> io::Result<()> {
        let mut end = end.clone();
        if let Some(failure) = &mut end.failure {
            clip(&mut failure.message, MAX_TEXT_BYTES);
        }
        self.publish(None);
        self.spool.close(Kind::End, &end).map_or(Ok(()), Err)
    }

    /// Hands over the staged records, of which the last begins a step if its time is given.
    #[inline(never)]
    fn publish(&mut self, step_time: Option<f64>) {
        let bytes = self.staged.len();
        self.since_reset += bytes;
        self.since_snapshot += bytes;
        let mut pending = self.spool.lock();
        pending.records.append(&mut self.staged);
        if let Some(time) = step_time {
            pending.label.steps += 1;
            pending.label.time = time;
        }
        self.failed = pending.error.is_some();
        if self.since_reset >= self.options.chunk_bytes {
            // A reader can start at the next chunk, since it owes nothing to earlier ones.
            pending.seal();
            pending.label.continues = false;
            self.spool.release(pending);
            *self.memory = Memory::default();
            self.since_reset = 0;
        }
    }

    /// Replaces the record at `start` with a shorter one if it is too long.
    #[cold]
    fn clip_last(&mut self, record: &Record, start: usize) {
        if self.staged.main.len() - start <= MAX_TEXT_BYTES {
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
        self.staged.main.truncate(start);
        codec::append(&mut self.staged.main, &record);
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        self.publish(None);
        let reason = if std::thread::panicking() {
            "the program panicked outside the model"
        } else {
            "the run was dropped before it finished"
        };
        if let Some(error) = self.spool.close(Kind::Stop, &reason) {
            report_lost(&error);
        }
    }
}

/// Says on stderr what there is no caller left to return to.
pub(super) fn report_lost(error: &io::Error) {
    let _ = writeln!(io::stderr(), "simstep: {error}");
}

fn clip(text: &mut String, limit: usize) {
    if text.len() > limit {
        text.truncate(text.floor_char_boundary(limit));
        text.push('…');
    }
}
