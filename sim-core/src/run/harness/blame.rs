//! Finding the steps that decided a failure, by running on from them with other random numbers.

mod search;

use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::str::FromStr;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use self::search::{BATCH, Search};
use super::control::{Note, tell_launcher};
use super::pool::Pool;
use super::progress;
use super::reduce::Attempt;
use crate::data::generator::{derive_seed, split};
use crate::run::simulation::Simulation;

/// How the chance of a failure grew over the steps of its run.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Blame {
    /// The step that failed.
    pub failure_step: u64,
    /// How many reruns this rests on. As many give the same answer.
    pub reruns: u64,
    /// Whether the search came to its end within its budget.
    pub complete: bool,
    /// The chance before the first step. Its `step` is 0.
    pub start: Option<Point>,
    /// The chance after some of the steps, in their order.
    pub curve: Vec<Point>,
    /// The steps that raise it most, in their order.
    pub jumps: Vec<Jump>,
    /// The first step after which every rerun failed.
    pub certain_after: Option<u64>,
    /// Whether every rerun failed, even from before the first step.
    pub certain_from_start: bool,
}

/// The share of the reruns from after one step that failed in the same way.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs)]
pub struct Point {
    pub step: u64,
    pub chance: f64,
    pub runs: u64,
    /// Wilson's 95% interval.
    pub low: f64,
    pub high: f64,
}

/// A rise of the chance.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs)]
pub struct Jump {
    pub step: u64,
    /// It lies between this step and `step`. They are the same unless the budget ran out.
    pub earliest: u64,
    pub before: f64,
    pub after: f64,
}

/// The value of `SIMSTEP_BLAME`: the most milliseconds, and the most reruns.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    time: Duration,
    reruns: u64,
}

impl FromStr for Budget {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let numbers = text.split_once(' ').and_then(|(a, b)| a.parse().ok().zip(b.parse().ok()));
        let (millis, reruns) = numbers.ok_or("only `simstep blame` sets this")?;
        Ok(Self { time: Duration::from_millis(millis), reruns })
    }
}

/// The command that explains the failure which `run` repeats.
pub(crate) fn command(run: &str) -> Option<String> {
    let (variables, rest) = run.split_once("simstep run ")?;
    Some(format!("{variables}simstep blame {rest}"))
}

/// Tells the launcher what decided the failure of `simulation`, if it has one.
pub(crate) fn blame(
    simulation: Simulation,
    budget: Budget,
    threads: Option<NonZeroUsize>,
    attempt: Attempt<'_>,
) {
    let began = Instant::now();
    let Some(failure) = attempt(simulation.clone()) else { return };
    let simulation = simulation.for_rerun(failure.step());
    // Every point gets the same seeds, so two points with no draw between them come out the same.
    let seeds = derive_seed(simulation.seed(), b"blame");
    let (mut search, bar) = (Search::new(failure.step()), progress::spinner());
    loop {
        let mut points = search.wanted();
        points
            .truncate(((budget.reruns - search.reruns()) / BATCH).try_into().unwrap_or(usize::MAX));
        let Some(last_job) = (points.len() as u64 * BATCH).checked_sub(1) else { break };
        let tallies = Vec::from_iter(points.iter().map(|_| [AtomicU64::new(0), AtomicU64::new(0)]));
        let pool = Pool { last_job, threads, job_name: None, watchdog: None, progress: None };
        pool.run(&|job| {
            if began.elapsed() >= budget.time {
                return ControlFlow::Break(());
            }
            let (batch, index) = ((job.number / BATCH) as usize, job.number % BATCH);
            let (point, [runs, failures]) = (points[batch], &tallies[batch]);
            let seed = split(seeds, search.runs_at(point) + index);
            let again = attempt(simulation.clone().reseeded(point, seed));
            failures.fetch_add(again.is_some_and(|again| again.is_like(&failure)).into(), Relaxed);
            runs.fetch_add(1, Relaxed);
            bar.inc(1);
            ControlFlow::Continue(())
        });
        // Only whole batches count, and only in their order, so that the answer repeats.
        let whole = tallies.iter().take_while(|[runs, _]| runs.load(Relaxed) == BATCH).count();
        for (&point, [_, failures]) in points.iter().zip(&tallies).take(whole) {
            search.add(point, failures.load(Relaxed));
        }
        if whole < points.len() {
            break;
        }
    }
    bar.finish_and_clear();
    tell_launcher(Note::Blamed, &serde_json::to_string(&search.answer()).unwrap_or_default());
}
