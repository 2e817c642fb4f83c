//! The replayed state equals the live engine's at every step, however the step is reached.

use std::collections::BTreeSet;
use std::fmt::Write;

use simstep_core::__cli::trace::{Reader, WaitKind};

use super::jumble::{self, LiveReading};
use super::{Dice, thin_out};
use crate::replay::state::State;
use crate::replay::state::Wait;
use crate::replay::{Kind, Replay, Trace};

const SEEDS: u64 = 12;

/// All of a state, in words. Serial numbers show only through the orders that they give.
fn dump(state: &State) -> String {
    let mut text = format!("time {}\n", state.time);
    let wait = |wait: &Wait| {
        let due = wait.due.map(|due| (due.time, due.is_last, due.priority));
        let mut places: Vec<_> =
            wait.places.iter().map(|at| (at.thing, at.amount, at.priority, at.aside)).collect();
        places.sort_by_key(|place| place.0);
        let (kind, label, reads) = (&wait.kind, &wait.label, &wait.reads);
        let origin = (wait.process, wait.frame, wait.site, wait.since);
        format!("{kind:?} {origin:?} {label:?} {due:?} {places:?} {reads:?}")
    };
    for (id, process) in state.processes() {
        let mut process = process.clone();
        process.notes.sort_by_key(|note| note.frame);
        writeln!(text, "process {id} {process:?}").unwrap();
        state.waits_of(id).for_each(|own| writeln!(text, "  {}", wait(own)).unwrap());
        state.grants_of(id).for_each(|grant| writeln!(text, "  {grant:?}").unwrap());
    }
    for (id, thing) in state.things() {
        writeln!(text, "thing {id} {thing:?}").unwrap();
        state.line(id).for_each(|(queued, _)| writeln!(text, "  {}", wait(queued)).unwrap());
        state.grants_at(id).for_each(|grant| writeln!(text, "  {grant:?}").unwrap());
        state.items_at(id).for_each(|item| writeln!(text, "  {item:?}").unwrap());
    }
    for id in state.calendar() {
        writeln!(text, "due {id} {}", wait(state.wait(id).unwrap())).unwrap();
    }
    text
}

/// What the engine's own structures held after each step but the last.
fn engine_dumps(reader: &Reader) -> Vec<String> {
    let dumps = reader.snapshots()[1..].iter().map(|snapshot| {
        let mut state = State::default();
        for record in reader.snapshot_records(snapshot) {
            state.apply(&record.unwrap(), None).unwrap();
        }
        state.time = snapshot.time;
        state.index();
        dump(&state)
    });
    dumps.take(reader.steps().end as usize - 1).collect()
}

#[track_caller]
fn assert_agrees(replay: &mut Replay, step: u64, engine: &[String], seed: u64) {
    replay.seek(step).unwrap();
    let (ours, theirs) = (dump(replay.state()), &engine[step as usize]);
    if let Some((ours, theirs)) = ours.lines().zip(theirs.lines()).find(|(a, b)| a != b) {
        panic!("seed {seed}, step {step}:\nreplayed: {ours}\n  engine: {theirs}");
    }
    assert_eq!(&ours, theirs, "seed {seed}, step {step}");
}

#[test]
fn the_state_is_the_engines_forwards_backwards_and_after_a_jump() {
    let mut kinds = BTreeSet::new();
    for seed in 0..SEEDS {
        let (reader, readings) = jumble::record(seed);
        let engine = engine_dumps(&reader);
        let steps = 0..reader.steps().end - 1;
        assert_eq!(engine.len() as u64, steps.end);

        // With one snapshot, all of the state comes from the records of the steps.
        let trace = thin_out(&reader, 0, u64::MAX, |_| {}).unwrap();
        let mut replay = Replay::new(trace, 0).unwrap();
        for step in steps.clone() {
            assert_agrees(&mut replay, step, &engine, seed);
            assert_reads(&replay, &readings[step as usize], seed);
            assert_runs_first_on_calendar(&mut replay, seed);
            kinds.extend(replay.step().events.iter().map(|event| event.kind.name()));
        }
        steps.clone().rev().for_each(|step| assert_agrees(&mut replay, step, &engine, seed));

        // A trace may also begin late.
        let mut dice = Dice(seed);
        let first = dice.below(40);
        let trace = thin_out(&reader, first, 1 + dice.below(60), |_| {}).unwrap();
        let mut replay = Replay::new(trace.clone(), steps.end).unwrap();
        for _ in 0..10 {
            let step = first + dice.below(steps.end - first);
            assert_agrees(&mut replay, step, &engine, seed);
            let mut fresh = Replay::new(trace.clone(), step).unwrap();
            assert_agrees(&mut fresh, step, &engine, seed);
            assert_eq!(fresh.step().events, replay.step().events, "seed {seed}, step {step}");
        }
    }
    let missing = Kind::ALL.iter().map(|kind| kind.name()).filter(|name| !kinds.contains(name));
    assert_eq!(
        missing.collect::<Vec<_>>(),
        ["draw", "overtake", "fail"],
        "the models must do all there is to do"
    );
}

/// A snapshot is replayed by the same code as a step, so the model's own handles are a witness
/// that shares nothing with it.
fn assert_reads(replay: &Replay, readings: &[LiveReading], seed: u64) {
    let step = replay.step().number;
    for &(name, level, waiting) in readings {
        let mut things = replay.thing_ids().filter_map(|id| replay.thing(id, 0));
        let thing = things.find(|thing| thing.name == name).unwrap();
        assert_eq!(thing.level, level, "level of {name}, seed {seed}, step {step}");
        let Some(waiting) = waiting else { continue };
        // An `acquire_all` that has lost what was set aside rejoins the engine's count only when
        // it runs, later in the same instant. In the trace it waits again at once.
        let line = replay.state().line(thing.id);
        let woken = line
            .filter(|(wait, place)| wait.due.is_some() && !place.aside && wait.places.len() > 1);
        // One with alternatives may just not need this thing, and then both count it.
        let (unsure, rejoining): (Vec<_>, Vec<_>) = woken.partition(|it| it.0.label.is_some());
        let least = waiting + rejoining.len();
        assert!(
            (least..=least + unsure.len()).contains(&thing.waiting),
            "line at {name}, seed {seed}, step {step}"
        );
    }
}

fn assert_runs_first_on_calendar(replay: &mut Replay, seed: u64) {
    let step = replay.step().number;
    let first = replay.state().calendar().next();
    let next = replay.steps(step + 1..=step + 1).unwrap();
    // With only the background left, `settled()` goes ahead of it.
    let settles =
        replay.state().wait(next[0].wait).is_some_and(|wait| wait.kind == WaitKind::Settled);
    assert!(settles || first == Some(next[0].wait), "seed {seed}, step {step}");
}

#[test]
fn stepping_back_outlasts_the_history() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("long.trace");
    let model = async {
        let count = simstep::Var::new("count", 0);
        for step in 0..20_000 {
            count.set(step);
            simstep::hold(1.0).await;
        }
    };
    simstep::Simulation::new(0).trace(&path).run(model).unwrap();
    let mut replay = Replay::new(Trace::open(&path).unwrap(), 0).unwrap();
    for step in (0..20_000).chain((7_000..20_000).rev()) {
        replay.seek(step).unwrap();
        assert_eq!(replay.thing(0, 0).unwrap().level, Some(step as f64));
        assert_eq!(replay.calendar(0, 1)[0].time, step as f64 + 1.0);
    }
}
