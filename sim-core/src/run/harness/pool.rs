//! The threads on which hunts and experiments run models.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{io, panic, thread};

use super::progress::{Progress, ProgressBar};
use super::watchdog::Watchdog;

/// That of a main thread on Linux, so that a model which runs alone also runs here.
const STACK_BYTES: usize = 8 << 20;
const REDRAW_EVERY: Duration = Duration::from_millis(100);

/// Does one job. After it breaks, no job with a higher number starts.
type Work<'a> = &'a (dyn Fn(Job<'_>) -> ControlFlow<()> + Sync);

/// Workers that share the jobs numbered from 0 to `last_job`.
///
/// Numbers are handed out in order, and every job below one that breaks is run to its end. So the
/// lowest job that breaks is the same on any number of threads.
pub(crate) struct Pool<'a> {
    pub last_job: u64,
    /// Without a number, one for each core.
    pub threads: Option<NonZeroUsize>,
    /// With this, each job has a thread of its name, which is all that a stack overflow prints.
    pub job_name: Option<&'a (dyn Fn(u64) -> String + Sync)>,
    pub watchdog: Option<&'a Watchdog<'a>>,
    pub progress: Option<Progress<'a>>,
}

/// One number, in the hands of a worker.
#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    pub number: u64,
    last_wanted: &'a AtomicU64,
}

impl Job<'_> {
    /// Whether a lower job has broken in the meantime.
    pub fn is_moot(&self) -> bool {
        self.number > self.last_wanted.load(Relaxed)
    }
}

impl Pool<'_> {
    /// Runs the jobs on as many threads as will start, or else on this one.
    pub fn run(&self, work: Work<'_>) {
        let work = &|job: Job<'_>| self.run_one(job, work);
        let jobs = self.jobs(work);
        if self.on_threads(&jobs, 1).is_err() {
            jobs.work_off();
        }
    }

    /// Runs the jobs, or none of them if one of the threads cannot start.
    #[cfg(feature = "experiments")]
    pub fn run_on_all_threads(&self, work: Work<'_>) -> io::Result<()> {
        self.on_threads(&self.jobs(&|job| self.run_one(job, work)), self.workers())
    }

    /// How many threads are asked for.
    pub fn threads(&self) -> usize {
        thread_count(self.threads)
    }

    fn run_one(&self, job: Job<'_>, work: Work<'_>) -> ControlFlow<()> {
        let watched = || match self.watchdog {
            Some(watchdog) => watchdog.during(job.number, || work(job)),
            None => work(job),
        };
        let Some(name) = self.job_name else { return watched() };
        thread::scope(|scope| match worker().name(name(job.number)).spawn_scoped(scope, watched) {
            Ok(thread) => thread.join().unwrap_or_else(|payload| panic::resume_unwind(payload)),
            Err(_) => watched(),
        })
    }

    fn workers(&self) -> usize {
        let jobs = usize::try_from(self.last_job).map_or(usize::MAX, |n| n.saturating_add(1));
        self.threads().min(jobs)
    }

    fn jobs<'w>(&self, work: Work<'w>) -> Jobs<'w> {
        let total = u128::from(self.last_job) + 1;
        Jobs {
            work,
            next: AtomicU64::new(0),
            last_wanted: AtomicU64::new(self.last_job),
            bar: self.progress.and_then(|progress| progress.bar(total)),
        }
    }

    /// Works off the jobs, unless fewer than `needed` threads start.
    fn on_threads(&self, jobs: &Jobs<'_>, needed: usize) -> io::Result<()> {
        let has_enough = &OnceLock::new();
        // Nothing is sent. The channel closes when the last worker ends, even by a panic.
        let (working, all_ended) = mpsc::channel::<()>();
        thread::scope(|scope| {
            let mut workers = Vec::new();
            let started = (0..self.workers()).try_for_each(|_| {
                let working = working.clone();
                workers.push(worker().spawn_scoped(scope, move || {
                    let _working = working;
                    if *has_enough.wait() {
                        jobs.work_off();
                    }
                })?);
                Ok(())
            });
            drop(working);
            if !has_enough.get_or_init(|| workers.len() >= needed) {
                return started;
            }
            jobs.bar.iter().for_each(ProgressBar::tick);
            while all_ended.recv_timeout(REDRAW_EVERY) == Err(RecvTimeoutError::Timeout) {
                let look = || self.watchdog.zip(self.job_name).map(|(it, name)| it.look(name));
                jobs.bar.as_ref().map_or_else(look, |bar| bar.suspend(look));
                jobs.bar.iter().for_each(ProgressBar::tick);
            }
            jobs.bar.iter().for_each(ProgressBar::finish_and_clear);
            for worker in workers {
                worker.join().unwrap_or_else(|payload| panic::resume_unwind(payload));
            }
            Ok(())
        })
    }
}

/// Without a number, one for each core.
pub(super) fn thread_count(asked: Option<NonZeroUsize>) -> usize {
    asked.or_else(|| thread::available_parallelism().ok()).map_or(1, usize::from)
}

fn worker() -> thread::Builder {
    thread::Builder::new().stack_size(STACK_BYTES)
}

/// What the workers share.
struct Jobs<'a> {
    work: Work<'a>,
    next: AtomicU64,
    /// The last job, or else the lowest that has broken.
    last_wanted: AtomicU64,
    bar: Option<ProgressBar>,
}

impl Jobs<'_> {
    fn work_off(&self) {
        loop {
            let number = self.next.fetch_add(1, Relaxed);
            let job = Job { number, last_wanted: &self.last_wanted };
            if job.is_moot() {
                return;
            }
            if (self.work)(job).is_break() {
                self.last_wanted.fetch_min(number, Relaxed);
            }
            if let Some(bar) = &self.bar {
                bar.inc(1);
            }
        }
    }
}
