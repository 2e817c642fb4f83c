//! Short ways to run a model and see what it did.

use std::cell::RefCell;

use simstep::Failure;
use simstep::prelude::*;

thread_local! {
    static NOTES: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) };
}

/// Spawns a named process that has its own clones of the listed handles.
macro_rules! start {
    ($name:expr, [$($handle:ident),*], $future:expr) => {{
        $(let $handle = $handle.clone();)*
        spawn(simstep::Process::new($name, $future))
    }};
}
pub(crate) use start;

/// Adds `TIME TEXT` to the history.
pub fn note(text: impl std::fmt::Display) {
    let line = format!("{} {text}", now());
    NOTES.with_borrow_mut(|notes| notes.push(line));
}

/// The value of a model that must succeed.
#[track_caller]
pub fn simulate<T: 'static>(root: impl Future<Output = T> + 'static) -> T {
    match Simulation::new(1).run(root) {
        Ok(outcome) => outcome.value,
        Err(failure) => panic!("{failure}"),
    }
}

/// The notes of a model, which runs on after `root` until nothing is scheduled.
#[track_caller]
pub fn history(root: impl Future<Output = ()> + 'static) -> Vec<String> {
    NOTES.take();
    simulate(async {
        root.await;
        settled().await;
    });
    NOTES.take()
}

/// The failure of a model that must fail.
#[track_caller]
pub fn failure<T: 'static>(root: impl Future<Output = T> + 'static) -> Failure {
    Simulation::new(1).run(root).err().expect("the model should fail")
}

/// Asserts that a failure's report has each of these parts.
#[track_caller]
pub fn assert_mentions(failure: &Failure, parts: &[&str]) {
    let report = failure.to_string();
    for part in parts {
        assert!(report.contains(part), "{part:?} is missing from:\n{report}");
    }
}

/// Spawns a process that asks for `units` at `arrival`, notes when it has them and keeps them for `length`.
pub fn job(
    name: &'static str,
    resource: &Resource,
    units: usize,
    arrival: f64,
    length: f64,
) -> ProcessHandle<()> {
    start!(name, [resource], async move {
        hold(arrival).await;
        let _grant = resource.acquire().units(units).await;
        note(name);
        hold(length).await;
    })
}

/// A whole number below `limit`. Small limits make ties.
pub fn below(limit: usize) -> usize {
    dice(0, limit as i64 - 1) as usize
}

/// Runs a random model on each seed below `seeds`. Recording takes other paths through the
/// kernel, so every tenth seed is run again with a trace, which must change nothing.
#[track_caller]
pub fn for_seeds<F: Future<Output = ()> + 'static>(seeds: u64, model: impl Fn() -> F) {
    let folder = tempfile::tempdir().unwrap();
    let fingerprint = |simulation: Simulation| {
        simulation.run(model()).unwrap_or_else(|failure| panic!("{failure}")).fingerprint
    };
    for seed in 0..seeds {
        let plain = fingerprint(Simulation::new(seed));
        if seed % 10 == 0 {
            let traced = Simulation::new(seed).trace(folder.path().join("trace"));
            assert_eq!(fingerprint(traced), plain, "seed {seed}");
        }
    }
}

/// Spawns a process that awaits `wait` from `arrival` on, and notes its name when that is done.
pub fn ends<F: Future + 'static>(name: &'static str, arrival: f64, wait: F) -> ProcessHandle<()> {
    start!(name, [], async move {
        hold(arrival).await;
        wait.await;
        note(name);
    })
}

/// Asserts that a model is a misuse whose report has this part.
#[track_caller]
pub fn assert_misuse<T: 'static>(part: &str, root: impl Future<Output = T> + 'static) {
    let failure = failure(root);
    assert_eq!(failure.kind(), FailureKind::Misuse, "{failure}");
    assert_mentions(&failure, &[part]);
}
