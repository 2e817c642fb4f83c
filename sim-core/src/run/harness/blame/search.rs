//! Where to spend the next reruns. It depends on nothing but their results so far.
//!
//! A *point* is a number of steps that are replayed before the generators start anew.

use std::collections::BTreeMap;

use super::{Blame, Jump, Point};

/// How many reruns a point gets at a time.
pub(super) const BATCH: u64 = 16;
/// How many must all fail for a point to count as certain, and how many a rise needs at each end.
const ENOUGH: u64 = 4 * BATCH;
/// How many a jump gets on each side, once it is narrowed to one step.
const FINAL: u64 = 8 * BATCH;
/// A smaller rise is too often chance.
const LEAST_RISE: f64 = 0.2;
const MOST_JUMPS: usize = 5;

#[derive(Clone, Copy, Default)]
struct Tally {
    failures: u64,
    runs: u64,
}

impl Tally {
    fn chance(self) -> f64 {
        self.failures as f64 / self.runs as f64
    }

    fn at(self, step: u64) -> Point {
        const Z: f64 = 1.959_963_984_540_054;
        let (chance, n) = (self.chance(), self.runs as f64);
        let middle = chance + Z * Z / (2.0 * n);
        let half = Z * (chance * (1.0 - chance) / n + Z * Z / (4.0 * n * n)).sqrt();
        let [low, high] = [-half, half].map(|half| (middle + half) / (1.0 + Z * Z / n));
        Point {
            step,
            chance,
            runs: self.runs,
            low: low.clamp(0.0, chance),
            high: high.clamp(chance, 1.0),
        }
    }
}

type Sample = (u64, Tally);

pub(super) struct Search {
    failure_step: u64,
    points: BTreeMap<u64, Tally>,
}

impl Search {
    pub fn new(failure_step: u64) -> Self {
        Self { failure_step, points: BTreeMap::new() }
    }

    pub fn reruns(&self) -> u64 {
        self.points.values().map(|tally| tally.runs).sum()
    }

    pub fn runs_at(&self, point: u64) -> u64 {
        self.points.get(&point).map_or(0, |tally| tally.runs)
    }

    pub fn add(&mut self, point: u64, failures: u64) {
        let tally = self.points.entry(point).or_default();
        *tally = Tally { failures: tally.failures + failures, runs: tally.runs + BATCH };
    }

    /// The points that are to get a batch next, which are none at the end.
    pub fn wanted(&self) -> Vec<u64> {
        let stages: [&dyn Fn() -> Vec<u64>; 4] = [
            &|| self.grid(8, BATCH),
            &|| self.towards_certainty(),
            &|| self.grid(16, 2 * BATCH),
            &|| self.towards_jumps(),
        ];
        stages.iter().map(|stage| stage()).find(|points| !points.is_empty()).unwrap_or_default()
    }

    fn grid(&self, parts: u64, runs: u64) -> Vec<u64> {
        let point =
            |part| (u128::from(self.failure_step) * u128::from(part) / u128::from(parts)) as u64;
        let mut points = Vec::from_iter((0..=parts).map(point));
        points.dedup();
        points.retain(|&point| self.runs_at(point) < runs);
        points
    }

    /// The samples in order, and then the point after the failure, which needs no reruns.
    fn samples(&self) -> Vec<Sample> {
        let after = (self.failure_step + 1, Tally { failures: u64::MAX, runs: u64::MAX });
        self.points.iter().map(|(&point, &tally)| (point, tally)).chain([after]).collect()
    }

    /// The last point from which a rerun passed, if any, and the one after it.
    fn certainty(&self) -> (Option<u64>, Sample) {
        let samples = self.samples();
        let last = samples.iter().rposition(|(_, tally)| tally.failures < tally.runs);
        (last.map(|at| samples[at].0), samples[last.map_or(0, |at| at + 1)])
    }

    fn towards_certainty(&self) -> Vec<u64> {
        match self.certainty() {
            (Some(open), (certain, _)) if certain - open > 1 => vec![open.midpoint(certain)],
            (_, (certain, tally)) if tally.runs < ENOUGH => vec![certain],
            _ => Vec::new(),
        }
    }

    /// Neighbours between which the chance rises, the greatest rise first.
    fn rises(&self) -> Vec<[Sample; 2]> {
        let rise = |[(_, before), (_, after)]: &[Sample; 2]| after.chance() - before.chance();
        let mut pairs = Vec::from_iter(self.samples().array_windows().copied());
        pairs.retain(|pair| rise(pair) >= LEAST_RISE);
        pairs.sort_by(|a, b| rise(b).total_cmp(&rise(a)));
        pairs
    }

    fn towards_jumps(&self) -> Vec<u64> {
        let next = |pair @ [(from, _), (to, _)]: [Sample; 2]| {
            let runs = if to - from > 1 { ENOUGH } else { FINAL };
            let lacking = Vec::from_iter(pair.iter().filter(|it| it.1.runs < runs).map(|it| it.0));
            if lacking.is_empty() && to - from > 1 { vec![from.midpoint(to)] } else { lacking }
        };
        self.rises().into_iter().map(next).find(|points| !points.is_empty()).unwrap_or_default()
    }

    pub fn answer(&self) -> Blame {
        let is_sure = |[(_, before), (_, after)]: &[Sample; 2]| after.at(0).low > before.at(0).high;
        let jump = |[(earliest, before), (to, after)]: [Sample; 2]| Jump {
            step: to - 1,
            earliest,
            before: before.chance(),
            after: after.chance(),
        };
        let mut jumps =
            Vec::from_iter(self.rises().into_iter().filter(is_sure).take(MOST_JUMPS).map(jump));
        jumps.sort_by_key(|jump| jump.step);
        let (_, (certain, _)) = self.certainty();
        Blame {
            failure_step: self.failure_step,
            reruns: self.reruns(),
            complete: self.wanted().is_empty(),
            start: self.points.get(&0).map(|tally| tally.at(0)),
            curve: self.points.range(1..).map(|(point, tally)| tally.at(point - 1)).collect(),
            jumps,
            certain_after: (!self.points.is_empty()).then_some(certain.saturating_sub(1)),
            certain_from_start: certain == 0 && self.grid(8, BATCH).is_empty(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `failures` says how many of a batch fail, for a point.
    fn search(failure_step: u64, failures: impl Fn(u64) -> u64) -> Blame {
        let mut search = Search::new(failure_step);
        while let points @ [_, ..] = &search.wanted()[..] {
            points.iter().for_each(|&point| search.add(point, failures(point)));
        }
        search.answer()
    }

    #[test]
    fn each_rise_is_narrowed_to_its_step_though_the_chance_falls_between() {
        let blame = search(100_000, |point| match point {
            ..=12_345 => 1,
            12_346..=40_000 => 8,
            40_001..=77_777 => 4,
            _ => 16,
        });
        let jumps = Vec::from_iter(
            blame.jumps.iter().map(|it| (it.earliest, it.step, it.before, it.after)),
        );
        assert_eq!(jumps, [(12_345, 12_345, 0.0625, 0.5), (77_777, 77_777, 0.25, 1.0)]);
        assert_eq!((blame.certain_after, blame.certain_from_start), (Some(77_777), false));
    }

    #[test]
    fn the_first_step_and_the_last_can_decide() {
        for last in [0, 1, 9] {
            assert!(search(last, |_| BATCH).certain_from_start);
            for step in [0, last] {
                let blame = search(last, |point| if point > step { BATCH } else { 0 });
                assert_eq!((blame.certain_after, blame.jumps[0].step), (Some(step), step));
                assert!(!blame.certain_from_start);
            }
        }
    }

    /// Newcombe (1998), table II.
    #[test]
    fn the_interval_is_wilsons() {
        for (failures, runs, low, high) in [(81, 263, 0.2553, 0.3662), (0, 20, 0.0, 0.1611)] {
            let point = Tally { failures, runs }.at(0);
            assert!(
                (point.low - low).abs() < 5e-5 && (point.high - high).abs() < 5e-5,
                "{point:?}"
            );
        }
    }
}
