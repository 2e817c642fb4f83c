//! Scans of a trace, run on their own threads so that the screen keeps answering.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU8, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::thread;
use std::time::Instant;

use crate::replay::{Error, Progress};

#[derive(Debug, Default)]
struct Shared {
    cancelled: AtomicBool,
    percent: AtomicU8,
}

/// A scan under way. Dropping it cancels it.
#[derive(Debug)]
pub(crate) struct Job<T> {
    result: Receiver<Result<T, Error>>,
    shared: Arc<Shared>,
}

impl<T: Send + 'static> Job<T> {
    pub(crate) fn start(
        work: impl FnOnce(Progress<'_>) -> Result<T, Error> + Send + 'static,
    ) -> Self {
        let (sender, result) = channel();
        let shared = Arc::<Shared>::default();
        let job = Self { result, shared: Arc::clone(&shared) };
        thread::spawn(move || {
            let outcome = work(&mut |fraction| {
                shared.percent.store((fraction.clamp(0.0, 1.0) * 100.0) as u8, Relaxed);
                !shared.cancelled.load(Relaxed)
            });
            // Nobody listens to a cancelled job.
            let _ = sender.send(outcome);
        });
        job
    }

    fn cancel(&self) {
        self.shared.cancelled.store(true, Relaxed);
    }

    pub(crate) fn percent(&self) -> u8 {
        self.shared.percent.load(Relaxed)
    }

    /// The result, if it comes before the deadline. It comes only once.
    pub(crate) fn wait(&self, deadline: Instant) -> Option<Result<T, Error>> {
        match self.result.recv_timeout(deadline.saturating_duration_since(Instant::now())) {
            Ok(result) => Some(result),
            Err(RecvTimeoutError::Timeout) => None,
            Err(RecvTimeoutError::Disconnected) => panic!("a scan of the trace panicked"),
        }
    }
}

impl<T> Drop for Job<T> {
    fn drop(&mut self) {
        self.shared.cancelled.store(true, Relaxed);
    }
}

/// The answer to a question that changes as the user moves, such as the columns of a chart.
#[derive(Debug)]
pub(crate) struct CachedJob<Q, T> {
    pending: Option<(Q, Job<T>)>,
    answer: Option<(Q, Result<T, Error>)>,
}

impl<Q, T> Default for CachedJob<Q, T> {
    fn default() -> Self {
        Self { pending: None, answer: None }
    }
}

impl<Q: Clone + PartialEq + Send + 'static, T: Send + 'static> CachedJob<Q, T> {
    /// Starts on `question`, unless it is answered or under way.
    ///
    /// Work on another question is cancelled, and must end before this one is asked again. Each job
    /// holds a whole state of the run, so a held key must not pile them up.
    pub(crate) fn request(
        &mut self,
        question: Option<Q>,
        work: impl FnOnce(Q, Progress<'_>) -> Result<T, Error> + Send + 'static,
    ) {
        let Some(question) = question else { return *self = Self::default() };
        if let Some((asked, job)) = &self.pending {
            if *asked != question {
                job.cancel();
            }
        } else if self.answer.as_ref().is_none_or(|(asked, _)| *asked != question) {
            let copy = question.clone();
            self.pending = Some((question, Job::start(|progress| work(copy, progress))));
        }
    }

    /// Returns whether work ended before the deadline.
    pub(crate) fn wait(&mut self, deadline: Instant) -> bool {
        let Some(result) = self.pending.as_ref().and_then(|(_, job)| job.wait(deadline)) else {
            return false;
        };
        let finished = self.pending.take().filter(|_| !matches!(result, Err(Error::Cancelled)));
        if let Some((question, _)) = finished {
            self.answer = Some((question, result));
        }
        true
    }

    /// The latest answer with its own question, which is an older one while work is under way.
    pub(crate) fn answer(&self) -> Option<(&Q, Result<&T, &Error>)> {
        self.answer.as_ref().map(|(question, result)| (question, result.as_ref()))
    }

    /// How far the work has come, if any is under way.
    pub(crate) fn percent(&self) -> Option<u8> {
        self.pending.as_ref().map(|(_, job)| job.percent())
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    fn patiently() -> Instant {
        Instant::now() + Duration::from_secs(60)
    }

    #[test]
    fn a_job_reports_progress_and_stops_when_dropped() {
        let (report, reports) = channel();
        let job = Job::start(move |progress| {
            progress(0.25);
            report.send("started").unwrap();
            while progress(0.25) {
                thread::yield_now();
            }
            report.send("stopped").unwrap();
            Ok(())
        });
        assert_eq!(reports.recv().unwrap(), "started");
        assert_eq!(job.percent(), 25);
        assert!(job.wait(Instant::now()).is_none());
        drop(job);
        assert_eq!(reports.recv().unwrap(), "stopped");
    }

    #[test]
    fn a_question_is_worked_out_once_and_the_old_answer_stands_meanwhile() {
        let mut square = CachedJob::default();
        square.request(Some(3), |n, _| Ok(n * n));
        square.wait(patiently());
        square.request(Some(3), |_, _| Ok(0));
        assert_eq!(square.percent(), None);
        square.request(Some(4), |n, _| Ok(n * n));
        assert!(matches!(square.answer(), Some((3, Ok(9)))));
        square.wait(patiently());
        assert!(matches!(square.answer(), Some((4, Ok(16)))));
    }

    #[test]
    fn a_new_question_waits_for_the_old_work_to_stop() {
        let mut derived = CachedJob::default();
        derived.request(Some("endless"), |_, progress| {
            while progress(0.0) {
                thread::yield_now();
            }
            Err(Error::Cancelled)
        });
        derived.request(Some("quick"), |_, _| Ok(1));
        assert!(derived.wait(patiently()) && derived.answer().is_none());
        derived.request(Some("quick"), |_, _| Ok(2));
        derived.wait(patiently());
        assert!(matches!(derived.answer(), Some((&"quick", Ok(2)))));
    }
}
