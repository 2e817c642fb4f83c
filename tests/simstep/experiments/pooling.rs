//! Figures over all trials together, and results that fit on a screen.

use std::collections::HashMap;

use simstep::current_trial;
use simstep::prelude::*;

async fn mm1(load: f64) {
    let server = Resource::new("server", 1).with_quantiles();
    for customer in 0..10_000 {
        if customer == 200 {
            reset_stats();
        }
        hold(exponential(1.0 / load)).await;
        spawn(server.acquire().work(exponential(1.0)));
    }
}

/// The chance of a wait over t is ρ exp(-(1 - ρ) t).
#[test]
fn the_pooled_waits_of_mm1_are_those_of_theory() {
    let results = Experiment::new("mm1", [0.5]).replications(20).run(mm1).unwrap();
    let (waits, p90) = (results["0.5"].pooled("server"), 2.0 * f64::ln(5.0));
    assert!((waits.quantile(0.9).unwrap() / p90 - 1.0).abs() < 0.03);
    assert!((waits.share_at_most(0.0).unwrap() - 0.5).abs() < 0.01);
    assert!((results["0.5"].mean("server.p90_wait").unwrap() / p90 - 1.0).abs() < 0.03);
}

/// On one day in 20 all ten callers of the hour wait 100, and on the others none waits.
async fn quiet_hour((): ()) {
    let (waits, is_bad) = (
        Tally::new("wait").with_quantiles(),
        current_trial().unwrap().replication.is_multiple_of(20),
    );
    for _ in 0..10 {
        waits.by(7).by(if is_bad { "late" } else { "prompt" }).record(if is_bad {
            100.0
        } else {
            0.0
        });
    }
}

#[test]
fn a_pooled_percentile_is_not_the_mean_of_the_daily_ones_and_outlasts_a_resume() {
    let folder = tempfile::tempdir().unwrap();
    let days = |count| {
        Experiment::new("day", [()])
            .journal(folder.path().join("j"))
            .replications(count)
            .run(quiet_hour)
    };
    days(150).unwrap();
    let day = &days(400).unwrap()["day"];
    let pooled = day.pooled("wait[7]");
    assert_eq!((pooled.count(), pooled.quantile(0.9)), (4000, Some(0.0)));
    assert!((day.mean("wait[7].p90").unwrap() - 5.0).abs() < 1e-9);
    // A day with no late caller has a count of 0.
    assert!((day.mean("wait[7][late].count").unwrap() - 0.5).abs() < 1e-9);
}

#[test]
fn welch_averages_over_each_step_and_over_the_trials() {
    let ramp = |changes: u32| async move {
        let (gauge, slope) = (
            Gauge::new("stock", 0.0).keep_history(),
            1.0 + current_trial().unwrap().replication as f64,
        );
        for _ in 0..changes {
            gauge.set(slope * now().floor());
            hold(4.0 / f64::from(changes)).await;
        }
    };
    let results = Experiment::new("ramp", [4, 8192]).replications(3).run(ramp).unwrap();
    for scenario in results.scenarios() {
        let course = scenario.welch("stock", 2.0);
        let [(0.0, first), (2.0, second)] = course.points() else { panic!("{course:?}") };
        assert!((first - 1.0).abs() < 1e-9 && (second - 5.0).abs() < 1e-9, "{course:?}");
    }
}

#[test]
fn many_metrics_print_on_one_screen_and_some_can_be_chosen() {
    let plant = |scenario: u32| async move {
        for at in 0..2000 {
            Resource::new(format!("m{at}"), 1).acquire().work(scenario.into()).await;
        }
    };
    let results = Experiment::new("plant", 1..=6).replications(2).run(plant).unwrap();
    let text = results.to_string();
    assert!(
        text.lines().count() < 40
            && text.contains("m29.utilization")
            && text.contains("21970 more metrics"),
        "{text}"
    );
    assert_eq!(results.trials_to_csv().lines().count(), 13);
    let lines = Vec::from_iter(
        results.only(["m7.served"]).to_string().lines().map(|it| it.replace(' ', "")),
    );
    assert_eq!(lines[..2], ["metric123456".to_owned(), format!("m7.served{}", "1±0".repeat(6))]);
}

#[test]
fn metrics_can_be_chosen_from_the_differences() {
    let model = |size: u32| async move { [("a", size), ("b", 10 * size), ("c", 100 * size)] };
    let results = Experiment::new("sizes", 1..=3).replications(2).run(model).unwrap();
    let chosen = results.differences("1").only(["c", "a"]);
    let means = Vec::from_iter(chosen.rows().iter().filter_map(|row| row.summary.mean()));
    assert_eq!(means, [100.0, 1.0, 200.0, 2.0]);
    assert!(chosen.to_string().starts_with("Each scenario minus 1"));
    let slip = std::panic::catch_unwind(|| chosen.only(["b"])).unwrap_err();
    assert!(slip.downcast_ref::<String>().unwrap().starts_with("no metric is called \"b\""));
}

#[test]
fn an_overview_begins_with_the_models_own_tallies() {
    let model = |_| async {
        let (desk, stays) = (Resource::new("desk", 1), Tally::new("stay"));
        desk.acquire().work(exponential(1.0)).await;
        stays.record(now());
    };
    let text = Experiment::new("desks", 0..6).run(model).unwrap().to_string();
    assert!(text.find("stay.mean").unwrap() < text.find("desk.").unwrap(), "{text}");
}

#[test]
fn no_column_is_doubled() {
    let results =
        Experiment::new("a", [()]).run(|()| async { [("seed", 1), ("seed_", 2), ("failure", 3)] });
    let heading = "trial,scenario,replication,seed,failure,seed__,seed_,failure_\n";
    assert!(results.unwrap().trials_to_csv().starts_with(heading));
}

#[test]
fn a_journal_knows_a_hash_map_in_any_order_or_says_why_not() {
    let folder = tempfile::tempdir().unwrap();
    let study = |name| {
        let staff = HashMap::<_, _>::from_iter((0..30).map(|ward| (ward, 2)));
        Experiment::new("wards", [staff]).journal(folder.path().join(name))
    };
    for replications in [3, 6, 9] {
        study("shared").replications(replications).run(|_| async { exponential(1.0) }).unwrap();
    }
    let independent = || study("own").independent_seeds().run(|_| async { 1.0 });
    independent().unwrap();
    assert!(independent().unwrap_err().to_string().contains("use a BTreeMap"));
}
