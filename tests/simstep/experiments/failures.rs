//! Trials that fail.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use simstep::experiment::{Error, Trial};
use simstep::prelude::*;

#[process]
async fn fragile(index: u32) -> f64 {
    let desk = Resource::new("desk", 1);
    let _turn = desk.acquire().await;
    hold(exponential(1.0)).await;
    assert!(index != 3, "the desk broke");
    now()
}

#[test]
fn a_panic_spoils_only_its_own_trial() {
    for threads in [1, 3] {
        let experiment = Experiment::new("desks", 0..8).replications(1).independent_seeds();
        let error = experiment.threads(threads).run(fragile).unwrap_err();
        let Error::TrialsFailed(results) = &error else { panic!("{error}") };
        for (index, trial) in (0..).zip(results.trials()) {
            let solo = Simulation::new(trial.seed()).run(fragile(index)).ok();
            assert_eq!(solo.is_some(), index != 3);
            let found = trial.metric("value").zip(trial.fingerprint());
            assert_eq!(found, solo.map(|solo| (solo.value, solo.fingerprint)));
        }
        let [failed] = results.failures().collect::<Vec<_>>()[..] else { panic!("{error}") };
        let (failure, text) = (failed.failure().unwrap(), error.to_string());
        assert_eq!(
            (failed.number(), failure.kind(), failure.message()),
            (3, FailureKind::Panic, "the desk broke")
        );
        let solo = Simulation::new(failed.seed()).run(fragile(3)).unwrap_err();
        assert_eq!((failure.time(), failure.step()), (Some(solo.time()), Some(solo.step())));
        assert_eq!(
            (failure.process(), failure.location().as_ref()),
            (solo.process(), solo.location())
        );
        assert!(failure.command().ends_with(" --trial 3"), "{text}");
        assert!(text.contains(&format!("seed {:#x}", failed.seed())), "{text}");
        assert!(text.contains(failure.command()) && text.contains(file!()), "{text}");
    }
}

#[test]
fn allowed_failures_are_counted_beside_every_mean() {
    let model = |limit: f64| async move {
        let value = uniform(0.0, 1.0);
        sim_assert!(value < limit);
        value
    };
    let experiment = Experiment::new("cut", [1.0, 0.5]).replications(40).allow_failures();
    let results = experiment.run(model).unwrap();
    let high = results["1.0"].values("value").values().iter().filter(|&&x| x >= 0.5).count() as u64;
    for estimates in [results.means(), results.differences("1.0")] {
        let row = estimates.rows().last().unwrap();
        assert_eq!((row.summary.count(), row.failed, row.missing), (40 - high, high, 0));
        assert!(estimates.to_string().contains("failed"));
    }
    assert!(results.to_string().contains(&format!("{} more trials failed: ", high - 1)));
    assert!(results.plot("value").to_string().contains(&format!("without {high} failed trials")));
}

#[test]
fn every_way_to_fail_is_caught() {
    let model = |way: &'static str| {
        assert!(way != "building", "no such model");
        async move {
            match way {
                "error" => error!("out of stock"),
                "deadlock" => hold(f64::INFINITY).await,
                "endless" => loop {
                    hold(1.0).await;
                },
                "err" => return Err("no route"),
                "nan" => return Ok(vec![("x", f64::NAN)]),
                "twice" => return Ok(vec![("x", 1.0), ("x", 2.0)]),
                _ => {}
            }
            Ok(vec![("x", 1.0)])
        }
    };
    let ways = ["building", "error", "deadlock", "endless", "err", "nan", "twice", "none"];
    let error = Experiment::new("ways", ways).replications(1).max_steps(50).run(model).unwrap_err();
    let kind = |trial: &Trial| {
        trial.failure().map_or("-".to_owned(), |failure| failure.kind().to_string())
    };
    let kinds: Vec<_> = error.results().unwrap().trials().map(kind).collect();
    assert_eq!(
        kinds,
        ["panic", "error", "deadlock", "step limit", "error", "misuse", "misuse", "-"]
    );
}

#[test]
fn fatal_stops_them_all_at_the_same_trial_on_any_threads() {
    for threads in [1, 4] {
        let started = AtomicU32::new(0);
        let model = |index: u32| {
            started.fetch_add(1, Relaxed);
            async move {
                if index >= 5 {
                    fatal!("the input is corrupt");
                }
                0.0
            }
        };
        let experiment = Experiment::new("stop", 0..100).allow_failures().threads(threads);
        let Err(Error::Fatal(trial)) = experiment.run(model) else { panic!() };
        assert_eq!(
            (trial.number(), trial.failure().unwrap().message()),
            (5, "the input is corrupt")
        );
        assert!(started.into_inner() as usize <= 5 + threads);
    }
}
