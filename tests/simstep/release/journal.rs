//! A journal that the release left unfinished, of an experiment with the default metrics.

use std::fs;
use std::sync::Mutex;

use simstep::prelude::*;

use super::stored;

const SCENARIOS: [usize; 2] = [1, 2];
const REPLICATIONS: u64 = 4;
/// `unfinished.jsonl` has the trials below this number. `finished.jsonl` has all.
const STORED_TRIALS: usize = 5;

struct Packer(Queue<f64>, Tally);

#[state_machine]
impl Packer {
    #[state]
    async fn idle(&self) -> PackerState {
        Packing { arrived: self.0.get().await }
    }

    #[state]
    async fn packing(&self, arrived: f64) -> PackerState {
        hold(exponential(1.0)).await;
        self.1.record(now() - arrived);
        Idle
    }
}

#[process]
async fn order(pickers: &Resource, belt: &Queue<f64>) {
    let arrived = now();
    if let Some(_picker) = pickers.acquire().within(2.0).await {
        hold(exponential(1.0)).await;
        belt.put(arrived).await;
    }
}

/// Returns nothing, so that its metrics are the figures of its report.
#[process]
async fn depot(pickers: usize) {
    let (pickers, belt) = (Resource::new("pickers", pickers), Queue::bounded("belt", 2));
    spawn(Packer(belt.clone(), Tally::new("flow")).start(PackerState::Idle));
    for _ in 0..40 {
        hold(exponential(1.0)).await;
        spawn(order(&pickers, &belt));
    }
}

#[test]
fn it_resumes_to_the_same_results_and_runs_only_what_it_lacks() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("depot.jsonl");
    fs::copy(stored("unfinished.jsonl"), &path).unwrap();

    let started = Mutex::new(Vec::new());
    let experiment = Experiment::new("depot", SCENARIOS).replications(REPLICATIONS).seed(7);
    let results = experiment.threads(1).journal(&path).run(|pickers| {
        started.lock().unwrap().push(pickers);
        depot(pickers)
    });

    let lines = |path| Vec::from_iter(fs::read_to_string(path).unwrap().lines().map(String::from));
    let csv = results.unwrap().to_csv();
    let is_added = |line: &str| {
        ["still_waiting", "oldest_wait", "refused", "preempted", "overtime"]
            .iter()
            .any(|name| line.contains(name))
    };
    assert_eq!(
        Vec::from_iter(csv.lines().filter(|line| !is_added(line))),
        lines(stored("results.csv"))
    );
    assert!(lines(path).starts_with(&lines(stored("unfinished.jsonl"))));
    // Trial 0 runs again, as the check that the model is still the journal's. Trials 1 to 4 do not.
    let trials = [0].into_iter().chain(STORED_TRIALS..SCENARIOS.len() * REPLICATIONS as usize);
    let scenarios: Vec<_> = trials.map(|trial| SCENARIOS[trial % SCENARIOS.len()]).collect();
    assert_eq!(started.into_inner().unwrap(), scenarios);
}

#[test]
fn it_merges_with_a_shard_that_has_more_metrics() {
    let folder = tempfile::tempdir().unwrap();
    let experiment = || Experiment::new("depot", SCENARIOS).replications(REPLICATIONS).seed(7);
    let fresh = experiment().journal(folder.path().join("depot.shard-1-of-1")).run(depot).unwrap();
    fs::copy(stored("finished.jsonl"), folder.path().join("depot")).unwrap();
    let merged = experiment().journal(folder.path().join("depot")).run(depot).unwrap();
    assert_eq!(merged["2"].mean("flow.mean"), fresh["2"].mean("flow.mean"));
}
