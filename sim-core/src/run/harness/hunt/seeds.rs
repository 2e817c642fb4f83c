//! Trying many seeds on all cores.

use std::num::NonZeroUsize;
use std::ops::{ControlFlow, RangeInclusive};
use std::sync::{Mutex, PoisonError};

use crate::run::harness::pool::Pool;
use crate::run::harness::progress::Progress;
use crate::run::harness::watchdog::Watchdog;

/// A search for the lowest seed that fails.
pub(super) struct Hunt<'a> {
    pub seeds: RangeInclusive<u64>,
    pub threads: Option<NonZeroUsize>,
    pub shows_progress: bool,
    pub watchdog: Option<&'a Watchdog<'a>>,
}

impl Hunt<'_> {
    pub fn count(&self) -> u128 {
        u128::from(self.seeds.end() - self.seeds.start()) + 1
    }

    /// The answer does not depend on the threads.
    ///
    /// `attempt` is given a seed, and a test of whether a lower one has failed in the meantime.
    pub fn lowest_failure<F: Send>(
        &self,
        attempt: impl Fn(u64, &dyn Fn() -> bool) -> Option<F> + Sync,
    ) -> Option<(u64, F)> {
        let first = *self.seeds.start();
        let pool = Pool {
            last_job: self.seeds.end() - first,
            threads: self.threads,
            job_name: Some(&|job| format!("seed {:#x}", first + job)),
            watchdog: self.watchdog,
            progress: self.shows_progress.then_some(Progress { title: "simstep", units: "seeds" }),
        };
        let failures = Mutex::new(Vec::new());
        pool.run(&|job| {
            let seed = first + job.number;
            let Some(failure) = attempt(seed, &|| job.is_moot()) else {
                return ControlFlow::Continue(());
            };
            failures.lock().unwrap_or_else(PoisonError::into_inner).push((seed, failure));
            ControlFlow::Break(())
        });
        let failures = failures.into_inner().unwrap_or_else(PoisonError::into_inner);
        failures.into_iter().min_by_key(|&(seed, _)| seed)
    }
}

#[cfg(test)]
mod tests {
    use std::thread;
    use std::time::Duration;

    use super::*;

    fn hunt(seeds: RangeInclusive<u64>, threads: usize) -> Hunt<'static> {
        Hunt { seeds, threads: NonZeroUsize::new(threads), shows_progress: false, watchdog: None }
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
    #[should_panic(expected = "no attempt")]
    fn a_thread_that_panics_does_not_hang_the_hunt() {
        let hunt = Hunt { shows_progress: true, ..hunt(0..=9, 2) };
        hunt.lowest_failure::<()>(|_, _| panic!("no attempt"));
    }
}
