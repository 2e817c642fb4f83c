//! `SIMSTEP_SEEDS` and `seeds = N`.

use simstep::prelude::*;
use simstep_core::__cli::trace::Reader;

use crate::program::{after, assert_has, losing_seeds, run, scratch, subjects, trouble};

#[test]
fn the_lowest_failing_seed_is_found_quietly_on_any_number_of_threads() {
    let seed = losing_seeds().next().unwrap();
    let (_folder, path) = scratch();
    let reports = ["1", "2", "16"].map(|threads| {
        let variables = [("SIMSTEP_SEEDS", "5_000"), ("SIMSTEP_THREADS", threads)];
        let ran = run(trouble("lottery").envs(variables).env("SIMSTEP_TRACE", &path));
        assert_eq!((ran.code, &*ran.stdout), (Some(1), ""));
        ran.stderr
    });
    assert!(reports.iter().all(|report| *report == reports[0] && !report.contains("drew")));
    let summary = format!("{seed} ({seed:#x}); tried {} of 5000 seeds", seed + 1);
    assert_eq!(after(&reports[0], "simstep: the lowest failing seed is "), summary);
    let reader = Reader::open(after(&reports[0], "simstep open ")).unwrap();
    assert_eq!(reader.header().seed, seed);
    assert_eq!(reader.end().unwrap().failure.as_ref().unwrap().message, "ticket > 0.02");
}

#[test]
fn a_range_leaves_out_its_end_unless_it_says_so() {
    let (lowest, next) =
        losing_seeds().zip(losing_seeds().skip(1)).find(|(a, b)| b - a > 2).unwrap();
    let (_folder, path) = scratch();
    let hunt =
        |seeds| run(trouble("lottery").env("SIMSTEP_SEEDS", seeds).env("SIMSTEP_TRACE", &path));
    let clean = hunt(format!("{}..{next}", lowest + 1));
    assert_eq!(clean.stderr, format!("simstep: no failure; tried {} seeds\n", next - lowest - 1));
    assert_eq!((clean.code, path.exists()), (Some(0), false));
    assert_has(&hunt(format!("{}..={next}", lowest + 1)).stderr, &format!("seed is {next} "));
}

#[test]
fn a_test_hunts_its_own_seeds_and_records_where_cargo_builds() {
    let test = ["subjects::lottery_once_more"];
    assert_has(&run(&mut subjects(&test)).stderr, "no failure; tried 3 seeds");

    let ran = run(subjects(&test).env("SIMSTEP_SEEDS", "5000"));
    assert_has(&ran.stdout, "1 failed");
    let path = after(&ran.stderr, "simstep open ").trim_matches('\'');
    let header = Reader::open(path).unwrap().header().clone();
    assert_eq!(header.model, "harness::subjects::lottery_once_more");
    assert_eq!(Some(header.seed), losing_seeds().next());
}

#[test]
fn a_failure_that_does_not_repeat_is_still_reported() {
    let (_folder, path) = scratch();
    let ran = run(trouble("first-run-only").env("SIMSTEP_SEEDS", "1").env("SIMSTEP_TRACE", path));
    assert_eq!(ran.code, Some(1));
    assert_has(&ran.stderr, "did not fail in the same way");
}

/// What a model draws first, found without a hunt.
fn draws<T: 'static>(seed: u64, draw: fn() -> T) -> T {
    Simulation::new(seed).run(async move { draw() }).unwrap().value
}

#[test]
fn a_hunt_of_all_counts_each_way_to_fail_and_names_its_soonest_seed() {
    let (_folder, path) = scratch();
    let variables = [("SIMSTEP_SEEDS", "200"), ("SIMSTEP_HUNT_ALL", "1")];
    let ran = run(trouble("two-ways").envs(variables).env("SIMSTEP_TRACE", path));
    let groups = Vec::from_iter(ran.stderr.split("\n\n").skip(1));
    assert_eq!((ran.code, groups.len()), (Some(1), 2), "{}", ran.stderr);
    for (group, failing) in groups.into_iter().zip([0.0..=0.25, 0.9..=1.0]) {
        let drawn =
            (0..200).map(|seed| (draws(seed, || [(); 2].map(|()| uniform(0.0, 1.0))), seed));
        let failed = drawn.filter(|([first, _], _)| failing.contains(first));
        let steps =
            Vec::from_iter(failed.map(|([_, second], seed)| ((second * 100.0) as u64, seed)));
        assert_has(group, &format!(", in {} (", steps.len()));
        assert_eq!(after(group, "  seed "), format!("{:#x}", steps.iter().min().unwrap().1));
    }
}

#[test]
fn a_sometimes_must_be_true_in_the_hunts_of_its_own_tests_alone() {
    let hunt = |test| run(subjects(&[test, "--exact"]).env("SIMSTEP_SEEDS", "100"));
    let met = hunt("subjects::eight_sides");
    let six = (0..).find(|&seed| draws(seed, || dice(1, 8)) == 6).unwrap();
    assert_has(after(&met.stderr, "a six"), &format!("is true with seed {six:#x}"));
    assert_eq!(met.code, Some(0));
    let unmet = hunt("subjects::five_sides");
    assert_has(after(&unmet.stderr, "a six"), "was never true in 100 seeds");
    assert_has(after(&unmet.stderr, "a party"), "was never reached in 100 seeds");
    assert_has(&unmet.stdout, "1 failed");
    assert!(!hunt("subjects::counts_its_runs").stderr.contains("sometimes"));
}

#[test]
fn state_that_seeds_share_fails_a_program_and_warns_a_test() {
    for threads in ["1", "8"] {
        let input =
            std::fs::File::open(concat!(env!("CARGO_MANIFEST_DIR"), "/Cargo.toml")).unwrap();
        let ran = run(trouble("stdin")
            .envs([("SIMSTEP_SEEDS", "50"), ("SIMSTEP_THREADS", threads)])
            .stdin(input));
        assert_has(&ran.stderr, "came out otherwise when it ran again");
        assert_eq!(ran.code, Some(1));
    }
    let ran = run(subjects(&["subjects::counts_its_runs"]).env("SIMSTEP_THREADS", "1"));
    assert_has(&ran.stderr, "warning: in harness::subjects::counts_its_runs, seed 0x0 came out");
    assert_eq!(ran.code, Some(0));
}

#[test]
fn a_stack_overflow_names_its_seed() {
    let seed = (0..).find(|&seed| draws(seed, coin_flip)).unwrap();
    let variables = [("SIMSTEP_SEEDS", "50"), ("SIMSTEP_THREADS", "1")];
    let ran = run(trouble("recursion").envs(variables));
    assert_has(after(&ran.stderr, &format!("'seed {seed:#x}'")), "overflowed its stack");
}

#[cfg(unix)]
#[test]
fn an_endless_seed_is_named_after_a_while_and_on_ctrl_c() {
    use std::io::{BufRead, BufReader};
    let mut hunt = trouble("endless");
    let mut hunt =
        hunt.env("SIMSTEP_SEEDS", "7..8").stderr(std::process::Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(hunt.stderr.take().unwrap()).lines().map(Result::unwrap);
    assert_eq!(lines.next().unwrap(), "simstep: seed 0x7 is still running after 10 s");
    assert_has(&lines.next().unwrap(), "simstep run --bin trouble --seed 0x7");
    run(std::process::Command::new("sh").args(["-c", &format!("kill -INT {}", hunt.id())]));
    assert_eq!(lines.next().unwrap(), "simstep: seed 0x7 was still running");
    assert!(!hunt.wait().unwrap().success());
}
