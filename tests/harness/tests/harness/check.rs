//! `SIMSTEP_CHECK`.

use simstep_core::__cli::trace::Reader;

use crate::program::{
    Ran, after, assert_has, files, losing_seeds, messages, run, scratch, trouble,
};

fn check(kind: &str, seed: u64) -> Ran {
    run(trouble(kind).env("SIMSTEP_CHECK", "1").env("SIMSTEP_SEED", seed.to_string()))
}

/// Reads and removes the two traces that the report names.
fn traces(report: &str) -> [Reader; 2] {
    let paths = after(report, "debug it: simstep diff ");
    let (first, second) = paths.split_once("' '").or(paths.split_once(' ')).unwrap();
    [first, second].map(|path| path.trim_matches('\'')).map(|path| {
        let reader = Reader::from_bytes(std::fs::read(path).unwrap()).unwrap();
        std::fs::remove_file(path).unwrap();
        reader
    })
}

#[test]
fn serving_in_the_order_of_a_hash_set_shows_the_first_step_that_differs() {
    let ran = check("hash-order", 1);
    assert_eq!(ran.code, Some(1));
    let [first, second] = traces(&ran.stderr).map(|reader| messages(&reader));
    let client = first.iter().zip(&second).position(|(one, other)| one != other).unwrap();
    let step = client + 1;
    assert_has(&ran.stderr, &format!("two runs of one seed differ at step {step}\n"));
    for (side, served) in [("first run:  ", &first), ("second run: ", &second)] {
        let told = format!("at time {step}, main logs {:?} (tests/harness/", served[client]);
        assert!(after(&ran.stderr, side).starts_with(&told), "{}", ran.stderr);
    }
    for suspect in ["HashSet", "wall clock", "statics", "foreign random generator"] {
        assert_has(&ran.stderr, suspect);
    }
}

#[test]
fn a_static_is_caught_in_the_step_that_reads_it_also_in_a_hunt() {
    let variables = [("SIMSTEP_CHECK", "1"), ("SIMSTEP_SEEDS", "1")];
    for ran in [check("static", 0), run(trouble("static").envs(variables))] {
        assert_has(&ran.stderr, "differ at step 3\n");
        assert_has(after(&ran.stderr, "second run: "), "main schedules a step for time ");
        let [first, second] = traces(&ran.stderr).map(|reader| reader.end().unwrap().time);
        assert!((second - first - 1.0).abs() < 1e-9);
    }
}

#[test]
fn each_side_gives_its_change_and_the_line_that_made_it() {
    let ran = check("branch", 0);
    let source = include_str!("../../src/bin/trouble.rs");
    for (side, value) in [("first run:  ", 1), ("second run: ", 2)] {
        let code = format!("side.set({value})");
        let line = source.lines().position(|line| line.contains(&code)).unwrap() + 1;
        let told = format!("main sets side to {value} (tests/harness/src/bin/trouble.rs:{line})");
        assert_has(after(&ran.stderr, side), &told);
    }
    traces(&ran.stderr);
}

#[test]
fn a_run_that_fails_only_once_differs() {
    let ran = check("first-run-only", 0);
    assert_has(after(&ran.stderr, "first run:  "), "main fails: RUNS");
    assert_eq!(traces(&ran.stderr).map(|t| t.end().unwrap().failure.is_some()), [true, false]);
}

#[test]
fn a_sound_model_runs_twice_and_logs_once() {
    let (folder, path) = scratch();
    let variables = [("SIMSTEP_CHECK", "1"), ("SIMSTEP_SEED", "0")];
    let ran = run(trouble("lottery").envs(variables).env("SIMSTEP_TRACE", path));
    assert_eq!((ran.code, &*ran.stdout), (Some(0), "started\nstarted\n"));
    assert_eq!(ran.stderr.matches("drew").count(), 1);
    assert_eq!(files(&folder), ["run.trace"]);
}

#[test]
fn showing_a_hash_set_is_no_difference() {
    assert_eq!(check("hash-shown", 0).code, Some(0));
}

#[test]
fn a_failure_that_repeats_is_reported_as_itself() {
    assert_has(&check("lottery", losing_seeds().next().unwrap()).stderr, "assertion failed");
    assert_has(&check("everything", 0).stderr, "simstep: deadlock");
}
