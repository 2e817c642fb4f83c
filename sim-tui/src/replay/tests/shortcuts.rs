//! What a search passes over, or does not narrate, holds no hit.

use super::{Dice, jumble, thin_out};
use crate::replay::{Direction, Query, Replay, Target, Trace};

const COMPARISONS: &[&str] = &[
    "kind=timeout",
    "kind=preempt",
    "kind=cancel",
    "kind=stop",
    "kind=hold",
    "kind=re*",
    "process=main",
    "process=\"worker#7\"",
    "process=tick",
    "process=closure",
    "process~LIGHT",
    "target=\"worker#3\"",
    "target=ended*",
    "thing=tank",
    "thing=mine",
    "thing=b*",
    "thing!=desks",
    "state=red",
    "message~here",
    "flag=0xffffffff",
    "value>3",
    "line>200",
    "time=9",
    "time>20",
    "time<=4",
    "step=77",
    "step>=150",
    "led_to=120",
    "desks.waiting>1",
    "\"*\".waiting>2",
    "b*.len=2",
    "mine=0",
    "count>2",
    "bell=pending",
    "heat<0",
    "waits.count=3",
    "round=5",
    "id=11",
    "began>12",
    "item=3",
    "evicts",
    "\"wake up\"",
    "\"was here\"",
    "text~\"(1/1)\"",
    "text=\"gets * from belt*\"",
    "17",
];

fn compile(text: &str, trace: &Trace) -> Query {
    let checked = text.contains("led_to").then(|| Query::compile(text, trace, &mut |_| true).ok());
    checked.flatten().unwrap_or_else(|| Query::parse(text).unwrap())
}

/// The steps at which each query stops, and those that it keeps, by narrating and testing them all.
fn step_by_step(trace: &Trace, queries: &[Query]) -> Vec<[Vec<u64>; 2]> {
    let mut found = vec![[Vec::new(), Vec::new()]; queries.len()];
    let mut replay = Replay::new(trace.clone(), 0).unwrap();
    let mut held = vec![Vec::new(); queries.len()];
    for step in 0..=trace.last_step() {
        replay.seek(step).unwrap();
        for ((query, held), found) in queries.iter().zip(&mut held).zip(&mut found) {
            let verdicts = query.judge(replay.step(), replay.player(), held);
            for (steps, is_hit) in found.iter_mut().zip(verdicts) {
                steps.extend(is_hit.then_some(step));
            }
        }
    }
    found
}

#[test]
fn any_expression_finds_what_testing_every_step_finds() {
    for (seed, spacing) in [(0, 11), (1, 40)] {
        let trace = thin_out(&jumble::record(seed).0, 0, spacing, |_| {}).unwrap();
        let mut dice = Dice(seed);
        let mut texts: Vec<String> =
            COMPARISONS.iter().skip(seed as usize).step_by(2).map(|&text| text.into()).collect();
        for joint in ["and", "or", "and not"].repeat(3) {
            let [a, b] = [0; 2].map(|_| COMPARISONS[dice.below(COMPARISONS.len() as u64) as usize]);
            texts.push(format!("{a} {joint} {b}"));
        }
        let queries: Vec<_> = texts.iter().map(|text| compile(text, &trace)).collect();
        let expected = step_by_step(&trace, &queries);
        assert!(expected.iter().filter(|[stops, _]| !stops.is_empty()).count() > texts.len() / 2);
        for (query, [stops, kept]) in queries.iter().zip(expected) {
            let found = trace.steps(0..u64::MAX, Some(query)).unwrap();
            assert_eq!(Vec::from_iter(found.map(|it| it.unwrap().number)), kept, "{query}");
            let target = Target::Query(query.clone());
            // Before the first step nothing is known to have held.
            let is_known = |step: &u64| *step > 0;
            let from = dice.below(trace.last_step());
            let find = |direction| trace.find(&target, from, direction, &mut |_| true).unwrap();
            let later = stops.iter().copied().find(|&step| step > from);
            let earlier = stops.iter().copied().rfind(|&step| step < from);
            assert_eq!(find(Direction::Forward), later, "{query} from {from}");
            assert_eq!(
                find(Direction::Backward).filter(is_known),
                earlier.filter(is_known),
                "{query} from {from}"
            );
        }
    }
}

/// With a snapshot before each step, no other step can vouch for its words.
#[test]
fn the_kind_the_words_and_the_names_of_every_event_are_foreseen() {
    let quoted = |text: &str| format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""));
    for seed in 0..3 {
        let trace = Trace::new(jumble::record(seed).0).unwrap();
        for step in trace.steps(0..u64::MAX, None).unwrap() {
            let step = step.unwrap();
            let number = step.number;
            let mut all = vec![format!("process={}", quoted(step.actor()))];
            for event in &step.events {
                all.extend([format!("kind={}", event.kind.name()), quoted(&event.text)]);
                all.extend(event.things().map(|thing| format!("thing={}", quoted(&thing.name))));
                all.extend(event.target.iter().map(|it| format!("target={}", quoted(&it.name))));
            }
            let query = Query::parse(&all.join(" and ")).unwrap();
            assert!(query.passes_prefilter(&trace, number), "seed {seed}, step {number}: {query}");
            for thing in step.things.iter().filter(|_| seed == 0 && number % 4 == 1) {
                let target = Target::Thing(thing.id);
                let found = trace.find(&target, number - 1, Direction::Forward, &mut |_| true);
                assert_eq!(found.unwrap(), Some(number), "{thing}");
            }
        }
    }
}

#[test]
fn what_a_run_lacks_is_passed_over() {
    let trace = Trace::new(jumble::record(0).0).unwrap();
    for text in ["kind=draw", "zebra", "process=nobody", "thing=nothing", "round>99", "time<0"] {
        let query = Query::parse(text).unwrap();
        assert!(!query.passes_prefilter(&trace, trace.last_step() / 2), "{text}");
    }
}
