//! The `SIMSTEP_*` variables, tried on this very program as a child that runs `a_study`.

use std::path::Path;
use std::process::Command;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::{env, fs};

use simstep::experiment::Error;
use simstep::prelude::*;
use tempfile::TempDir;

use super::{job, study};

/// A user's program. `STUDY` picks a variant, and the parent reads its results from a file.
#[test]
fn a_study() -> Result<(), Error> {
    static CALLS: AtomicU32 = AtomicU32::new(0);
    let variant: &str = env::var("STUDY").unwrap_or_default().leak();
    if variant == "second" {
        Experiment::new("pilot", [1]).run(job)?;
    }
    let model = |stages| async move {
        let calls = CALLS.fetch_add(1, Relaxed);
        log!("a job of {stages} stages");
        let metrics = job(stages).await;
        match variant {
            "killed" if calls == 11 => std::process::exit(137),
            "faulty" | "second" | "tolerant" => sim_assert!(stages != 2),
            "fatal" if stages == 4 => fatal!("no more"),
            "rare" => sim_assert!(now() < 14.0),
            "unsteady" => hold(calls.into()).await,
            _ => {}
        }
        metrics
    };
    let results = match variant {
        "tolerant" => study().allow_failures(),
        "narrow" => study().until_half_width("time", 1.0),
        _ => study(),
    }
    .run(model)?;
    assert_eq!(results["4"].mean("stages"), Some(4.0));
    if !variant.is_empty() {
        fs::write("results.json", results.to_json()).unwrap();
    }
    Ok(())
}

struct Run {
    succeeded: bool,
    stderr: String,
    results: Option<String>,
}

/// Runs the child in `folder`. Each setting is `NAME=value`, without the `SIMSTEP_`.
fn run(folder: &TempDir, variant: &str, settings: &[&str]) -> Run {
    let mut command = Command::new(env::current_exe().unwrap());
    command.args(["experiments::variables::a_study", "--exact", "--nocapture"]);
    for (name, _) in
        env::vars().filter(|(name, _)| name.starts_with("SIMSTEP_") || name == "NEXTEST")
    {
        command.env_remove(name);
    }
    for (name, value) in settings.iter().filter_map(|setting| setting.split_once('=')) {
        command.env(format!("SIMSTEP_{name}"), value);
    }
    let output = command.env("STUDY", variant).current_dir(folder).output().unwrap();
    let path = folder.path().join("results.json");
    let results = fs::read_to_string(&path).ok();
    let _ = fs::remove_file(path);
    Run {
        succeeded: output.status.success(),
        stderr: String::from_utf8(output.stderr).unwrap(),
        results,
    }
}

impl Run {
    #[track_caller]
    fn expect(self, succeeded: bool, words: &str) -> Self {
        assert!(self.succeeded == succeeded && self.stderr.contains(words), "{}", self.stderr);
        self
    }
}

fn folder() -> TempDir {
    tempfile::tempdir().unwrap()
}

fn results_of(experiment: Experiment<u32>) -> Option<String> {
    Some(experiment.run(job).unwrap().to_json())
}

const JOURNAL: &str = "JOURNAL=job.jsonl";
const MERGE: [&str; 2] = [JOURNAL, "SHARD=merge"];

#[test]
fn without_a_terminal_a_run_is_silent() {
    let plain = run(&folder(), "plain", &[]);
    assert_eq!((plain.stderr.as_str(), plain.results), ("", results_of(study())));
}

#[test]
fn the_seed_the_threads_and_the_log_are_honoured() {
    let steered = run(&folder(), "plain", &["SEED= 0x2A", "THREADS=3", "LOG=log"]);
    assert_eq!(steered.expect(true, "a job of 4 stages").results, results_of(study().seed(42)));
}

#[test]
fn a_failed_trial_fails_the_program() {
    run(&folder(), "faulty", &[])
        .expect(false, "6 trials failed")
        .expect(false, "--seed 0x9 --trial 1");
}

#[test]
fn a_killed_experiment_resumes() {
    let folder = folder();
    run(&folder, "killed", &[JOURNAL, "THREADS=1"]).expect(false, "");
    let resumed = run(&folder, "plain", &[JOURNAL, "LOG=log"]);
    // Seven were left, and two of the eleven are checked.
    assert_eq!(resumed.stderr.matches("a job of").count(), 7 + 2);
    assert_eq!(resumed.results, results_of(study()));
}

#[test]
fn shards_merge_to_the_results_of_one_machine() {
    for (first, shards) in [(0, 4), (1, 5), (0, 1), (1, 19)] {
        let folder = folder();
        for shard in first..first + shards {
            let part = run(&folder, "plain", &[JOURNAL, &format!("SHARD={shard}/{shards}")]);
            assert_eq!(part.expect(true, "0 failed").results, None);
        }
        let journals =
            fs::read_dir(&folder).unwrap().map(|file| fs::read_to_string(file.unwrap().path()));
        assert_eq!(journals.map(|text| text.unwrap().lines().count() - 1).sum::<usize>(), 18);
        assert_eq!(run(&folder, "plain", &MERGE).results, results_of(study()));
    }
}

#[test]
fn a_merge_names_the_missing_trials_and_a_plain_run_finishes_them() {
    let folder = folder();
    run(&folder, "plain", &MERGE).expect(false, "does not exist");
    run(&folder, "plain", &[JOURNAL, "SHARD=0/3"]);
    run(&folder, "plain", &[JOURNAL, "SHARD=2/3"]);
    // Shard 1 has replications 1 and 4 of each scenario.
    assert_eq!(
        run(&folder, "plain", &MERGE).expect(false, "lack 6 trials: 3-5, 12-14\n").results,
        None
    );
    run(&folder, "plain", &[JOURNAL, "SHARD=merge", "SEED=1"])
        .expect(false, "different experiment");
    assert_eq!(run(&folder, "plain", &[JOURNAL]).results, results_of(study()));
    assert_eq!(run(&folder, "plain", &MERGE).results, results_of(study()));
}

#[test]
fn failures_survive_a_merge() {
    let folder = folder();
    for shard in ["SHARD=0/2", "SHARD=1/2"] {
        run(&folder, "faulty", &[JOURNAL, shard]).expect(false, "3 failed");
    }
    assert_eq!(run(&folder, "faulty", &MERGE).stderr, run(&folder, "faulty", &[]).stderr);
    let tolerated = run(&folder, "tolerant", &MERGE).expect(true, "");
    assert_eq!(tolerated.results, run(&folder, "tolerant", &[]).results);

    run(&folder, "fatal", &["JOURNAL=other", "SHARD=0/2"]).expect(false, "no more");
    run(&folder, "fatal", &["JOURNAL=other", "SHARD=merge"]).expect(false, "`fatal!` stopped");
}

/// The seed of the run in a trace, and whether it failed.
fn traced(path: &Path) -> (u64, bool) {
    let reader = simstep::__cli::trace::Reader::open(path).unwrap();
    (reader.header().seed, reader.end().unwrap().failure.is_some())
}

#[test]
fn one_trial_runs_alone_with_its_log_and_its_trace() {
    let (folder, whole) = (folder(), study().run(job).unwrap());
    let (trial, path) = (&whole["2"].trials()[2], folder.path().join("t"));
    let alone = run(&folder, "plain", &["TRIAL=7", "TRACE=t"]);
    let alone = alone.expect(true, &format!("time = {}", trial.metric("time").unwrap()));
    assert_eq!((alone.stderr.matches("a job of").count(), alone.results), (1, None));
    assert_eq!(traced(&path), (trial.seed(), false));
    run(&folder, "faulty", &["TRIAL=7", "TRACE=t"]).expect(false, "assertion failed");
    assert_eq!(traced(&path), (trial.seed(), true));
    run(&folder, "faulty", &["TRACE=t"]).expect(false, "the trace is of trial 1");
    assert_eq!(traced(&path), (whole["2"].trials()[0].seed(), true));
}

#[test]
fn the_command_for_a_later_experiment_says_which() {
    let plain = run(&folder(), "second", &[]);
    let plain = plain.expect(false, "debug it: SIMSTEP_EXPERIMENT=1 simstep run");
    assert!(!plain.stderr.contains("--seed"), "{}", plain.stderr);
    run(&folder(), "second", &["SEED=5"]).expect(false, "--seed 0x5 --trial 1");
    run(&folder(), "second", &["EXPERIMENT=1", "TRIAL=1"])
        .expect(false, "trial 1 (scenario \"2\",");
}

#[test]
fn a_hunt_finds_the_lowest_master_seed_that_fails() {
    let is_long = |seed| {
        study().seed(seed).run(job).unwrap().trials().any(|t| t.metric("time") >= Some(14.0))
    };
    let lowest = (0..).find(|&seed| is_long(seed)).unwrap();
    assert!(lowest > 0);
    run(&folder(), "rare", &["SEEDS=10000"]).expect(false, &format!("--seed {lowest:#x} --trial"));
    run(&folder(), "rare", &[&format!("SEEDS={lowest}")]).expect(true, "no trial fails");
}

#[test]
fn a_check_finds_a_trial_that_the_seed_does_not_decide() {
    assert_eq!(run(&folder(), "plain", &["CHECK=1"]).results, results_of(study()));
    run(&folder(), "unsteady", &["CHECK=1", "TRIAL=0"]).expect(false, "nondeterminism");
}

#[test]
fn bad_variables_are_named() {
    for (settings, words) in [
        (&["TRIAL=18"][..], "SIMSTEP_TRIAL is 18, but the trials are 0 to 17"),
        (&["TRIAL=third"], "SIMSTEP_TRIAL is \"third\""),
        (&["SEED="], "SIMSTEP_SEED"),
        (&["JOURNAL= "], "SIMSTEP_JOURNAL"),
        (&["SHARD=0/2"], "needs a journal"),
        (&[JOURNAL, "SHARD=3/2"], "i at most n"),
        (&[JOURNAL, "SHARD=0/0"], "at least 1"),
        (&[JOURNAL, "SHARD=/4"], "expected i/n"),
        (&["SEEDS=5", "TRIAL=1"], "unset one"),
    ] {
        run(&folder(), "plain", settings).expect(false, words);
    }
    run(&folder(), "narrow", &[JOURNAL, "SHARD=0/2"]).expect(false, "fixed number of replications");
}
