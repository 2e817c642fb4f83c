//! Trying many seeds on all cores.

use std::num::NonZeroUsize;
use std::ops::RangeInclusive;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, PoisonError};
use std::thread;

use super::progress::Progress;
use super::start_worker;

/// A search for the lowest seed that fails.
#[derive(Debug)]
pub(super) struct Hunt {
    pub seeds: RangeInclusive<u64>,
    pub threads: Option<NonZeroUsize>,
    pub shows_progress: bool,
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
        // Both count from the first seed. None above `bound` matters: it is the last, or has failed.
        let (next, bound) = (AtomicU64::new(0), AtomicU64::new(last - first));
        let failures = Mutex::new(Vec::new());
        let work = || {
            loop {
                let offset = next.fetch_add(1, Relaxed);
                let is_moot = || offset > bound.load(Relaxed);
                if is_moot() {
                    return;
                }
                if let Some(failure) = attempt(first + offset, &is_moot) {
                    bound.fetch_min(offset, Relaxed);
                    let mut failures = failures.lock().unwrap_or_else(PoisonError::into_inner);
                    return failures.push((first + offset, failure));
                }
            }
        };
        if self.shows_progress {
            let progress =
                Progress { title: "simstep", units: "seeds", done: &next, total: self.count() };
            progress.show_during(&mut || self.on_all_threads(&work));
        } else {
            self.on_all_threads(&work);
        }
        let failures = failures.into_inner().unwrap_or_else(PoisonError::into_inner);
        failures.into_iter().min_by_key(|&(seed, _)| seed)
    }

    /// Runs `work` on as many threads as will start, or else on this one.
    fn on_all_threads(&self, work: &(dyn Fn() + Sync)) {
        let threads = self.threads.or(thread::available_parallelism().ok()).map_or(1, usize::from);
        thread::scope(|scope| {
            let started = (0..self.count().min(threads as u128))
                .filter(|_| start_worker(scope, thread::Builder::new(), work).is_ok())
                .count();
            if started == 0 {
                work();
            }
        });
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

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
}
