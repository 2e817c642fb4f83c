//! Work on a trace that is shared among the cores, and comes back in order.

use std::num::NonZeroUsize;
use std::ops::Range;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::thread;

use super::file::Trace;
use crate::replay::error::{Error, Result};

/// A thread waits when this many of its results are unread.
const BACKLOG: usize = 512;

/// The results of some jobs: all of the first job's, then all of the second's, and so on.
/// Dropping it stops each thread at its next result.
pub(crate) struct Workers<T> {
    /// The threads take the jobs in turn. `None` ends a job.
    results: Vec<Receiver<Option<Result<T>>>>,
    unfinished: Range<usize>,
}

/// Where a job sends its results.
pub(crate) struct Outbox<T>(SyncSender<Option<Result<T>>>);

impl<T> Outbox<T> {
    /// Fails if no more results are wanted.
    pub fn send(&self, result: T) -> Result<()> {
        self.0.send(Some(Ok(result))).map_err(|_| Error::Cancelled)
    }
}

impl<T: Send + 'static> Workers<T> {
    pub fn start<Job: Send + Sync + 'static>(
        trace: &Trace,
        jobs: Vec<Job>,
        work: impl Fn(&Trace, &Job, &Outbox<T>) -> Result<()> + Send + Sync + 'static,
    ) -> Self {
        let threads = thread::available_parallelism().map_or(1, NonZeroUsize::get).min(jobs.len());
        let (unfinished, shared) = (0..jobs.len(), Arc::new((trace.clone(), jobs, work)));
        let start = |first| {
            let (shared, (sender, results)) = (shared.clone(), sync_channel(BACKLOG));
            thread::spawn(move || {
                let (trace, jobs, work) = &*shared;
                let (trace, outbox) = (trace.for_thread(), Outbox(sender));
                for job in jobs.iter().skip(first).step_by(threads) {
                    let error = work(&trace, job, &outbox).err();
                    let has_failed = error.is_some();
                    if outbox.0.send(error.map(Err)).is_err() || has_failed {
                        return;
                    }
                }
            });
            results
        };
        Self { results: (0..threads).map(start).collect(), unfinished }
    }
}

/// It ends at an error.
impl<T> Iterator for Workers<T> {
    type Item = Result<T>;

    fn next(&mut self) -> Option<Result<T>> {
        while !self.unfinished.is_empty() {
            let results = &self.results[self.unfinished.start % self.results.len()];
            match results.recv().expect("a scan of the trace panicked") {
                Some(result) => return Some(result.inspect_err(|_| self.unfinished = 0..0)),
                None => self.unfinished.start += 1,
            }
        }
        None
    }
}
