//! Seeds and the other variables, and the report of a failure.

use simstep_core::__cli::trace::{Reader, Record};

use crate::program::{
    after, assert_has, command, files, losing_seeds, run, scratch, subjects, trouble,
};

const PACKAGE: &str = "-p simstep-harness-tests";

#[test]
fn a_drawn_seed_is_printed_and_repeats_the_run() {
    let [first, second] = [(); 2].map(|()| run(&mut trouble("lottery")).stderr);
    assert_ne!(after(&first, "simstep: seed "), after(&second, "simstep: seed "));
    let again = run(trouble("lottery").env("SIMSTEP_SEED", after(&first, "simstep: seed ")));
    assert_eq!(after(&again.stderr, "drew "), after(&first, "drew "));
}

#[test]
fn a_bad_value_names_its_variable_and_nothing_runs() {
    for (name, value) in [
        ("SIMSTEP_SEED", "-1"),
        ("SIMSTEP_SEED", ""),
        ("SIMSTEP_SEED", "4\x1b2"),
        ("SIMSTEP_SEEDS", "0"),
        ("SIMSTEP_CHECK", "yes"),
        ("SIMSTEP_THREADS", "0"),
        ("SIMSTEP_TRACE", ""),
        ("SIMSTEP_TRACE_FROM", "end"),
        ("SIMSTEP_TRACE_LIMIT", "big"),
        ("SIMSTEP_LOG", "traffic,tide"),
        ("SIMSTEP_LOG", "0x1_0000_0000"),
        ("SIMSTEP_LOG", " , "),
    ] {
        let ran = run(trouble("lottery").env(name, value));
        assert!(
            ran.stderr.starts_with(&format!("simstep: {name} is {value:?}: ")),
            "{}",
            ran.stderr
        );
        assert_eq!((ran.code, &*ran.stdout), (Some(2), ""));
    }
    let both = run(trouble("lottery").env("SIMSTEP_SEED", "1").env("SIMSTEP_SEEDS", "5"));
    assert_has(&both.stderr, "unset one");
    let test = run(subjects(&["subjects::"]).env("SIMSTEP_SEED", "x"));
    assert_has(&test.stdout, "0 passed; 6 failed");
    assert_eq!(test.stderr.matches(r#"SIMSTEP_SEED is "x""#).count(), 6);
}

#[test]
fn a_report_says_where_and_gives_the_command() {
    let seed = losing_seeds().next().unwrap();
    let ran = run(trouble("lottery").arg("it's").env("SIMSTEP_SEED", format!(" {seed:#X} ")));
    assert_eq!(ran.code, Some(1));
    assert_has(
        &ran.stderr,
        "simstep: assertion failed: ticket > 0.02\n  at tests/harness/src/lib.rs:",
    );
    let command = after(&ran.stderr, "debug it: ");
    assert!(command.starts_with(&format!("simstep run --bin trouble --seed {seed:#x} {PACKAGE}")));
    assert!(command.ends_with(r" -- lottery 'it'\''s'"), "{command}");
}

#[test]
fn a_test_is_named_in_its_command() {
    let seed = losing_seeds().next().unwrap();
    for test in ["subjects::lottery_once_more", "subjects::without_the_attribute"] {
        let ran = run(subjects(&[test]).env("SIMSTEP_SEED", seed.to_string()));
        let command = format!("simstep run --test harness {test} --seed {seed:#x} {PACKAGE}");
        assert_has(&ran.stderr, &command);
    }
}

#[test]
fn outside_the_workspace_the_command_says_where_the_model_is() {
    let (folder, _) = scratch();
    let ran = run(trouble("panic").current_dir(&folder));
    assert_has(after(&ran.stderr, "debug it: "), "--manifest-path ");

    // The link stands for a program that was installed. A copy could not be run while another
    // thread's child still had it open for writing.
    let folder = tempfile::TempDir::new_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let installed = folder.path().join("installed");
    std::fs::hard_link(env!("CARGO_BIN_EXE_trouble"), &installed).unwrap();
    let ran = run(command(&installed).arg("panic").env("SIMSTEP_SEED", "3"));
    let command = after(&ran.stderr, "debug it: ");
    assert!(command.starts_with("simstep run --seed 0x3 -- "), "{command}");
    assert_has(command, "installed");
}

#[test]
fn a_returned_error_is_a_failure_in_the_trace_too() {
    let (_folder, path) = scratch();
    let ran = run(trouble("this").env("SIMSTEP_TRACE", &path));
    assert_eq!(ran.code, Some(1));
    let message = r#"the model returned "no trouble called this""#;
    assert_has(&ran.stderr, message);
    assert_eq!(
        Reader::open(path).unwrap().end().unwrap().failure.as_ref().unwrap().message,
        message
    );
}

#[test]
fn from_env_ignores_repetition_and_gives_each_run_a_file() {
    let (folder, path) = scratch();
    let mut program = command(env!("CARGO_BIN_EXE_no-macros"));
    program.envs([("SIMSTEP_SEED", "0"), ("SIMSTEP_SEEDS", "x"), ("SIMSTEP_CHECK", "1")]);
    let ran = run(program.env("SIMSTEP_TRACE", &path));
    assert_eq!((ran.code, &*ran.stdout), (Some(0), "first 1\n"));
    assert_eq!(files(&folder), ["run.2.trace", "run.trace"]);

    let ran = run(program.env("SIMSTEP_SEED", "x"));
    assert_eq!((ran.code, &*ran.stdout), (Some(1), ""));
    assert_has(&ran.stderr, "SIMSTEP_SEED is \"x\"");
}

#[test]
fn parallel_tests_never_share_a_trace() {
    let (folder, path) = scratch();
    assert_eq!(run(subjects(&["subjects::lottery"]).env("SIMSTEP_TRACE", &path)).code, Some(0));
    let own =
        ["run.harness.subjects.lottery_once.trace", "run.harness.subjects.lottery_once_more.trace"];
    assert_eq!(files(&folder), own);
    let seeds = own.map(|name| Reader::open(folder.path().join(name)).unwrap().header().seed);
    assert_eq!(seeds, [0, 1]);

    let alone = ["subjects::lottery_once", "--exact"];
    let (folder, path) = scratch();
    run(subjects(&alone).env("SIMSTEP_TRACE", &path).env("NEXTEST", "1"));
    assert_eq!(files(&folder), own[..1]);
    run(subjects(&alone).env("SIMSTEP_TRACE", &path));
    assert_eq!(files(&folder), [own[0], "run.trace"]);
}

#[test]
fn a_late_start_records_the_same_steps_from_the_full_state() {
    let record = |from: &str| {
        let (_folder, path) = scratch();
        let variables = [("SIMSTEP_SEED", "5"), ("SIMSTEP_TRACE_FROM", from)];
        let ran = run(trouble("panic").envs(variables).env("SIMSTEP_TRACE", &path));
        (Reader::from_bytes(std::fs::read(path).unwrap()).unwrap(), ran.stderr)
    };
    let (whole, late) = (record("0").0, record("60").0);
    assert_eq!(late.steps(), 60..101);
    assert_eq!(late.end(), whole.end());
    let steps = |reader: &Reader| -> Vec<_> {
        let records = reader.records_from(60).map(Result::unwrap);
        records.filter(|record| matches!(record, Record::Step { .. })).collect()
    };
    assert_eq!(steps(&late), steps(&whole));
    let mut state = late.snapshot_records(&late.snapshots()[0]).map(Result::unwrap);
    assert!(state.any(|record| matches!(record, Record::Spawn { name, .. } if name == "main")));

    assert_has(&record("101").1, "SIMSTEP_TRACE_FROM is 101 and the run took only 101 steps");
}
