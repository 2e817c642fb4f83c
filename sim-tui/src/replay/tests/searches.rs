//! Searches, which skip about in a trace, find what reading every step finds.

use super::{Dice, jumble, thin_out};
use crate::replay::{Direction, Query, Replay, Step, Target, Trace};

/// Every step, and how many waited for desks after it.
fn read_all(trace: &Trace) -> Vec<(Step, usize)> {
    let mut replay = Replay::new(trace.clone(), 0).unwrap();
    let read = |step| {
        replay.seek(step).unwrap();
        (replay.step().clone(), replay.thing(0, 0).map_or(0, |desks| desks.waiting))
    };
    (0..=trace.last_step()).map(read).collect()
}

#[test]
fn find_gives_the_nearest_hit_either_way() {
    for seed in 0..2 {
        let trace = thin_out(&jumble::record(seed).0, 0, 23, |_| {}).unwrap();
        let all = read_all(&trace);
        let query = |text| Target::Query(Query::parse(text).unwrap());
        let times_out =
            |step: &Step| step.events.iter().any(|event| event.kind.name() == "timeout");
        let cases: [(Target, &dyn Fn(usize) -> bool); 4] = [
            (Target::Process(3), &|at| all[at].0.process.as_ref().is_some_and(|p| p.id == 3)),
            (Target::Thing(7), &|at| all[at].0.things.iter().any(|thing| &*thing.name == "tank")),
            (query("kind=timeout"), &|at| times_out(&all[at].0)),
            (query("desks.waiting > 0"), &|at| all[at].1 > 0 && all[at - 1].1 == 0),
        ];
        let mut dice = Dice(seed);
        for (target, is_hit) in cases {
            assert!((0..all.len()).any(is_hit), "{target:?} never hits with seed {seed}");
            for from in [0, all.len() - 1]
                .into_iter()
                .chain([0; 12].map(|_| dice.below(all.len() as u64) as usize))
            {
                let find = |direction| {
                    let found = trace.find(&target, from as u64, direction, &mut |_| true).unwrap();
                    found.map(|step| step as usize)
                };
                assert_eq!(find(Direction::Forward), (from + 1..all.len()).find(|&at| is_hit(at)));
                assert_eq!(find(Direction::Backward), (0..from).rfind(|&at| is_hit(at)));
            }
        }
    }
}

#[test]
fn filter_gives_the_nearest_matches_in_order() {
    let trace = thin_out(&jumble::record(1).0, 0, 17, |_| {}).unwrap();
    let all = read_all(&trace);
    let hits: Vec<u64> = all.iter().filter(|(_, line)| *line > 0).map(|(s, _)| s.number).collect();
    let query = Query::parse("desks.waiting > 0").unwrap();
    let middle = hits.len() / 2;
    for limit in [0, 1, 5, 40, usize::MAX] {
        let filter = |direction| {
            let steps =
                trace.filter(&query, hits[middle], direction, limit, &mut |_| true).unwrap();
            steps.iter().map(|step| step.number).collect::<Vec<_>>()
        };
        let end = hits.len().min(middle.saturating_add(limit));
        assert_eq!(filter(Direction::Forward), hits[middle..end]);
        assert_eq!(filter(Direction::Backward), hits[(middle + 1).saturating_sub(limit)..=middle]);
    }
}

#[test]
fn consequences_are_the_steps_that_name_it_as_their_cause() {
    for seed in 0..2 {
        let trace = thin_out(&jumble::record(seed).0, 0, 29, |_| {}).unwrap();
        let all = read_all(&trace);
        for (step, _) in all.iter().step_by(3) {
            let why = trace.why_up_to(step.number, 3, &mut |_| true).unwrap();
            let caused = all.iter().filter(|(other, _)| other.cause == Some(step.number));
            let caused: Vec<_> = caused.map(|(other, _)| other.number).collect();
            let found: Vec<_> = why.consequences.iter().map(|link| link.step).collect();
            assert_eq!(found, caused[..caused.len().min(3)], "seed {seed}, step {}", step.number);
            assert_eq!(why.more_consequences, caused.len() > 3);
            let chain = std::iter::successors(Some(step.number), |&at| all[at as usize].0.cause);
            assert!(why.causes.iter().map(|link| link.step).eq(chain.take(4)));
        }
    }
}
