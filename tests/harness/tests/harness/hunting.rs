//! `SIMSTEP_SEEDS` and `seeds = N`.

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
