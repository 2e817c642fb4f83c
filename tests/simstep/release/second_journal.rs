//! `tests/data/v2.jsonl`, a journal of version 2 with all that it adds. It must never be written again.

use std::fs;
use std::path::Path;

use simstep::FindingKind;
use simstep::prelude::*;

/// A kiln of size 0 fails. Any other loses a pot, and has a history and quantiles.
#[process]
async fn kiln(size: u32) {
    sim_assert!(size > 0);
    let (shelf, heat) = (Queue::bounded("shelf", 1), Gauge::new("heat", 0.0).keep_history());
    let weights = Tally::new("weight").with_quantiles();
    for pot in 1..=2 {
        shelf.put(pot).within(1.0).await;
        weights.record(f64::from(size * pot));
        heat.add(10.0);
        hold(1.0).await;
    }
}

#[test]
fn it_resumes_with_its_quantiles_histories_and_findings() {
    let (folder, runs) = (tempfile::tempdir().unwrap(), std::sync::atomic::AtomicU32::new(0));
    let path = folder.path().join("kiln.jsonl");
    let stored = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/v2.jsonl");
    fs::copy(stored, &path).unwrap();
    let experiment = Experiment::new("kiln", [0, 3]).replications(8).allow_failures();
    let results = experiment.journal(&path).run(|size| {
        runs.fetch_add(u32::from(size > 0), std::sync::atomic::Ordering::Relaxed);
        kiln(size)
    });
    let results = results.unwrap();
    assert!(runs.into_inner() <= 4, "only the spot check runs again");
    assert_eq!(results.failures().count(), 8);
    let weights = results["3"].pooled("weight");
    assert_eq!((weights.count(), weights.share_at_most(3.0)), (16, Some(0.5)));
    // 10 for two units of time, and then 20 for one.
    assert_eq!(results["3"].welch("heat", 1.0).value_at(2.5), Some(20.0));
    let findings = results.trials().flat_map(|trial| trial.findings());
    assert_eq!(findings.filter(|it| it.kind() == FindingKind::ItemLost).count(), 8);
}
