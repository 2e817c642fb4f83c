//! Trying many seeds on all cores.

use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::ops::RangeInclusive;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Condvar, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use super::start_worker;

const PROGRESS_EVERY: Duration = Duration::from_millis(200);

/// A search for the lowest seed that fails.
#[derive(Debug)]
pub(super) struct Hunt {
    pub seeds: RangeInclusive<u64>,
    pub threads: Option<NonZeroUsize>,
    pub shows_progress: bool,
}

/// What the threads share. Seeds are counted from the first.
#[derive(Debug, Default)]
struct Tally {
    next: AtomicU64,
    /// No seed above this one matters: it is the last, or it has failed.
    bound: AtomicU64,
    /// How many threads have ended.
    ended: Mutex<usize>,
    one_ended: Condvar,
}

impl Tally {
    /// Waits up to `patience` for this many `threads` to end, and says whether they have.
    fn all_end_within(&self, threads: usize, patience: Duration) -> bool {
        let ended = self.ended.lock().unwrap_or_else(PoisonError::into_inner);
        let waited = self.one_ended.wait_timeout_while(ended, patience, |ended| *ended < threads);
        !waited.unwrap_or_else(PoisonError::into_inner).1.timed_out()
    }
}

/// Counts its thread as ended when it is dropped, so also after a panic.
struct Shift<'a>(&'a Tally);

impl Drop for Shift<'_> {
    fn drop(&mut self) {
        *self.0.ended.lock().unwrap_or_else(PoisonError::into_inner) += 1;
        self.0.one_ended.notify_one();
    }
}

impl Hunt {
    pub fn count(&self) -> u128 {
        u128::from(self.seeds.end() - self.seeds.start()) + 1
    }

    /// Seeds are handed out in order, and every seed below a failing one is run to its end, so the
    /// answer does not depend on the threads.
    ///
    /// `attempt` is given a seed, and a test of whether a lower one has failed in the meantime.
    pub fn lowest_failure<F: Send>(
        &self,
        attempt: impl Fn(u64, &dyn Fn() -> bool) -> Option<F> + Sync,
    ) -> Option<(u64, F)> {
        let (first, last) = (*self.seeds.start(), *self.seeds.end());
        let tally = Tally { bound: AtomicU64::new(last - first), ..Tally::default() };
        let failures = Mutex::new(Vec::new());
        let work = || {
            let _shift = Shift(&tally);
            loop {
                let offset = tally.next.fetch_add(1, Relaxed);
                let is_moot = || offset > tally.bound.load(Relaxed);
                if is_moot() {
                    return;
                }
                if let Some(failure) = attempt(first + offset, &is_moot) {
                    tally.bound.fetch_min(offset, Relaxed);
                    let mut failures = failures.lock().unwrap_or_else(PoisonError::into_inner);
                    return failures.push((first + offset, failure));
                }
            }
        };
        let threads = self.threads.or(thread::available_parallelism().ok()).map_or(1, usize::from);
        thread::scope(|scope| {
            let started = (0..self.count().min(threads as u128))
                .filter(|_| start_worker(scope, thread::Builder::new(), &work).is_ok())
                .count();
            if started == 0 {
                work();
            } else if self.shows_progress {
                self.show_progress(&tally, started);
            }
        });
        let failures = failures.into_inner().unwrap_or_else(PoisonError::into_inner);
        failures.into_iter().min_by_key(|&(seed, _)| seed)
    }

    fn show_progress(&self, tally: &Tally, threads: usize) {
        let began = Instant::now();
        let mut shown = 0;
        while !tally.all_end_within(threads, PROGRESS_EVERY) {
            let line = self.progress(tally.next.load(Relaxed), began.elapsed());
            shown = shown.max(line.len());
            let _ = write!(io::stderr(), "\r{line:shown$}");
        }
        if shown > 0 {
            let _ = write!(io::stderr(), "\r{:shown$}\r", "");
        }
    }

    fn progress(&self, begun: u64, elapsed: Duration) -> String {
        let (begun, count) = (u128::from(begun).clamp(1, self.count()), self.count());
        let left = elapsed.as_secs_f64() * (count - begun) as f64 / begun as f64;
        format!("simstep: seed {begun} of {count} ({}%), {left:.0} s left", begun * 100 / count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn hunt(seeds: RangeInclusive<u64>, threads: usize) -> Hunt {
        Hunt { seeds, threads: NonZeroUsize::new(threads), shows_progress: false }
    }

    #[test]
    fn the_lowest_failure_wins_even_if_it_is_the_slowest() {
        for threads in [1, 2, 7] {
            let found = hunt(10..=500, threads).lowest_failure(|seed, _| {
                if seed == 13 {
                    thread::sleep(Duration::from_millis(30));
                }
                (seed >= 13).then_some(seed * 2)
            });
            assert_eq!(found, Some((13, 26)));
        }
    }

    #[test]
    fn every_seed_is_tried_once_up_to_the_very_last() {
        let tried = Mutex::new(Vec::new());
        let seeds = u64::MAX - 99..=u64::MAX;
        let found = hunt(seeds.clone(), 4).lowest_failure(|seed, _| {
            tried.lock().unwrap().push(seed);
            None::<()>
        });
        let mut tried = tried.into_inner().unwrap();
        tried.sort_unstable();
        assert_eq!((found, tried), (None, seeds.collect()));
    }

    #[test]
    fn an_endless_seed_above_a_failure_is_told_to_give_up() {
        let found = hunt(0..=9, 4).lowest_failure(|seed, is_moot| {
            thread::sleep(Duration::from_millis(5));
            while seed > 0 && !is_moot() {
                thread::yield_now();
            }
            (seed == 0).then_some(())
        });
        assert_eq!(found, Some((0, ())));
    }

    #[test]
    #[should_panic(expected = "a scoped thread panicked")]
    fn a_thread_that_panics_does_not_hang_the_hunt() {
        let hunt = Hunt { shows_progress: true, ..hunt(0..=9, 2) };
        hunt.lowest_failure::<()>(|_, _| panic!("no attempt"));
    }

    #[test]
    fn progress_estimates_the_time_left() {
        let line = hunt(0..=999, 1).progress(250, Duration::from_secs(10));
        assert_eq!(line, "simstep: seed 250 of 1000 (25%), 30 s left");
    }
}
