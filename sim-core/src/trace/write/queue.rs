//! The hand-over from a simulation to the thread that compresses and writes its trace.
//!
//! The open chunk is shared, so the thread can write it out even while the model is stuck in a
//! step. The line of sealed chunks is bounded, so a slow disk slows the model and costs no memory.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::{self, Write};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError, Weak};
use std::time::Duration;
use std::{mem, thread};

use super::file::TraceFile;
use crate::trace::chunk::{Kind, Label, MAX_DEFINITION_BYTES};
use crate::trace::codec::{self, Streams};

const MAX_SEALED: usize = 16;
/// The thread is woken for several chunks at once, since each waking costs the model a system call.
const WAKE_AT: usize = 4;
/// How long a record may stay in memory.
const FLUSH_AFTER: Duration = Duration::from_millis(50);

#[derive(Debug)]
pub(super) struct ChunkQueue {
    pending: Mutex<Pending>,
    changed: Condvar,
}

#[derive(Debug)]
pub(super) struct Pending {
    pub label: Label,
    pub records: Streams,
    pub definitions: Vec<u8>,
    pub error: Option<io::Error>,
    sealed: VecDeque<(Label, Vec<u8>)>,
    /// The last chunk is sealed.
    closed: bool,
    /// The thread has written all that it will.
    done: bool,
}

impl Pending {
    /// Queues the open chunk, if it holds anything, and opens one that continues it.
    pub fn seal(&mut self) {
        if !self.definitions.is_empty() {
            self.sealed
                .push_back((Label::plain(Kind::Definitions), mem::take(&mut self.definitions)));
        }
        if self.records.len() > 0 || self.label.kind == Kind::SnapshotEnd {
            self.sealed.push_back((self.label, self.records.join()));
            self.records.main.clear();
            self.records.noise.clear();
            let first_step = self.label.next_step();
            self.label = Label { continues: true, first_step, steps: 0, ..self.label };
        }
    }
}

impl ChunkQueue {
    pub fn start(file: TraceFile, first_step: u64) -> io::Result<Arc<Self>> {
        let pending = Pending {
            label: Label { first_step, ..Label::plain(Kind::Records) },
            records: Streams::default(),
            definitions: Vec::new(),
            error: None,
            sealed: VecDeque::new(),
            closed: false,
            done: false,
        };
        let queue = Arc::new(Self { pending: Mutex::new(pending), changed: Condvar::new() });
        let shared = Arc::clone(&queue);
        thread::Builder::new().name("simstep-trace".into()).spawn(move || {
            let result = shared.drain(file);
            let mut pending = shared.lock();
            pending.error = result.err();
            pending.done = true;
            shared.changed.notify_all();
        })?;
        // The list is gone only if this thread is already ending.
        let _ = OPEN.try_with(|open| {
            let mut open = open.0.borrow_mut();
            open.retain(|queue| queue.strong_count() > 0);
            open.push(Arc::downgrade(&queue));
        });
        Ok(queue)
    }

    #[inline]
    pub fn lock(&self) -> MutexGuard<'_, Pending> {
        self.pending.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Lets the thread at what was sealed, and waits if it has fallen behind.
    pub fn release(&self, mut pending: MutexGuard<'_, Pending>) {
        if pending.sealed.len() >= WAKE_AT {
            self.changed.notify_all();
        }
        while pending.sealed.len() >= MAX_SEALED && !pending.done {
            pending = self.changed.wait(pending).unwrap_or_else(PoisonError::into_inner);
        }
        if pending.done {
            pending.sealed.clear();
        }
    }

    /// Ends the file with this chunk unless it is ended already, and waits until it is written.
    pub fn close(&self, kind: Kind, contents: &impl serde::Serialize) -> Option<io::Error> {
        let mut pending = self.lock();
        if !mem::replace(&mut pending.closed, true) {
            let mut raw = Vec::new();
            codec::append(&mut raw, contents);
            pending.seal();
            pending.sealed.push_back((Label::plain(kind), raw));
            self.changed.notify_all();
        }
        while !pending.done {
            pending = self.changed.wait(pending).unwrap_or_else(PoisonError::into_inner);
        }
        pending.error.take()
    }

    fn drain(&self, mut file: TraceFile) -> io::Result<()> {
        let mut defined = 0;
        loop {
            let (label, raw) = self.next_chunk();
            if label.kind == Kind::Definitions {
                defined += raw.len();
                if defined > MAX_DEFINITION_BYTES {
                    let error = io::Error::other("the model's source is over the limit of 64 MiB");
                    return Err(file.abandon(&error));
                }
            }
            file.write(label, &raw)?;
            if matches!(label.kind, Kind::End | Kind::Stop) {
                return Ok(());
            }
        }
    }

    fn next_chunk(&self) -> (Label, Vec<u8>) {
        let mut pending = self.lock();
        loop {
            if let Some(chunk) = pending.sealed.pop_front() {
                if pending.sealed.len() == MAX_SEALED / 2 {
                    self.changed.notify_all();
                }
                return chunk;
            }
            let (guard, wait) = (self.changed.wait_timeout(pending, FLUSH_AFTER))
                .unwrap_or_else(PoisonError::into_inner);
            pending = guard;
            if wait.timed_out() && !pending.closed {
                pending.seal();
            }
        }
    }
}

thread_local! {
    static OPEN: OpenQueues = const { OpenQueues(RefCell::new(Vec::new())) };
}

/// `process::exit` unwinds nothing, but on most systems it drops the caller's thread-locals.
struct OpenQueues(RefCell<Vec<Weak<ChunkQueue>>>);

impl Drop for OpenQueues {
    fn drop(&mut self) {
        for queue in self.0.get_mut().iter().filter_map(Weak::upgrade) {
            if let Some(error) = queue.close(Kind::Stop, &"the program exited during the run") {
                report_lost(&error);
            }
        }
    }
}

/// Says on stderr what there is no caller left to return to.
pub(super) fn report_lost(error: &io::Error) {
    let _ = writeln!(io::stderr(), "simstep: {error}");
}
