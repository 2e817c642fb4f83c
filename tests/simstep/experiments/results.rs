//! Seeds, estimates and files.

use std::collections::BTreeSet;

use simstep::experiment::{Error, Results, Trial};
use simstep::prelude::*;

use super::{job, study};

fn seeds(results: &Results, label: &str) -> Vec<u64> {
    results[label].trials().iter().map(Trial::seed).collect()
}

#[test]
fn results_are_the_same_on_any_number_of_threads() {
    let alone = study().threads(1).run(job).unwrap();
    for threads in [2, 7, 0] {
        assert_eq!(study().threads(threads).run(job).unwrap(), alone);
    }
    assert!(alone.trials().map(Trial::number).eq(0..18));
}

#[test]
fn scenarios_share_seeds_unless_told_not_to() {
    let shared = study().run(job).unwrap();
    assert_eq!(seeds(&shared, "1"), seeds(&shared, "4"));
    let own = study().independent_seeds().run(job).unwrap();
    let next = study().seed(10).run(job).unwrap();
    let all = shared.trials().chain(own.trials()).chain(next.trials());
    assert_eq!(all.map(Trial::seed).collect::<BTreeSet<_>>().len(), 6 + 18 + 6);
    let fewer = Experiment::new("job", [4]).replications(6).seed(9).independent_seeds().run(job);
    assert_eq!(seeds(&fewer.unwrap(), "4"), seeds(&own, "4"));
}

/// Of 1,000 intervals, the number that cover has mean 950 and standard deviation 6.9.
#[test]
fn a_95_percent_interval_covers_the_truth_95_times_in_100() {
    let (mut means, mut differences) = (0, 0);
    for seed in 0..1000 {
        let experiment = Experiment::new("job", [10, 20]).replications(5).seed(seed).threads(1);
        let results = experiment.run(job).unwrap();
        let (short, long) = (&results["10"], &results["20"]);
        means += u32::from(long.interval("time").unwrap().contains(20.0));
        differences += u32::from(long.minus(short, "time").unwrap().contains(10.0));
    }
    assert!((928..=970).contains(&means), "{means}");
    assert!((928..=970).contains(&differences), "{differences}");
}

#[test]
fn pairing_cancels_what_scenarios_share() {
    let model = |extra: f64| async move { normal(0.0, 100.0) + extra };
    let results = Experiment::new("shift", [0.0, 1.5]).run(model).unwrap();
    assert!(results["1.5"].interval("value").unwrap().half_width > 10.0);
    let differences = results.differences("0.0");
    let [row] = differences.rows() else { panic!("{differences}") };
    let interval = row.interval.unwrap();
    assert!((interval.mean - 1.5).abs() < 1e-12 && interval.half_width < 1e-12, "{interval}");
}

#[process]
async fn client(servers: &Resource, starts: &Tally) {
    let _turn = servers.acquire().await;
    starts.record(now());
    hold(exponential(1.5)).await;
}

/// When each client arrived, and when each was first served.
async fn growing_station(servers_from_100: usize) -> [Vec<f64>; 2] {
    let servers = Resource::new("servers", 1);
    let tallies = ["arrivals", "starts"].map(|name| Tally::new(name).keep_samples());
    let later = servers.clone();
    schedule(100.0, move || later.set_capacity(servers_from_100));
    while now() < 200.0 {
        hold(stream("arrivals").exponential(1.0)).await;
        tallies[0].record(now());
        spawn(client(&servers, &tallies[1]));
    }
    tallies.map(|tally| tally.samples().unwrap().values().to_vec())
}

#[test]
fn a_stream_gives_both_scenarios_the_same_arrivals() {
    let [[arrivals, starts], [other_arrivals, other_starts]] =
        [1, 2].map(|servers| Simulation::new(4).run(growing_station(servers)).unwrap().value);
    assert_eq!(arrivals, other_arrivals);
    let early = starts.partition_point(|&time| time < 100.0);
    assert!(early > 40);
    assert_eq!(starts[..early], other_starts[..early]);
    assert_eq!(other_starts[early], 100.0);
    assert!(other_starts.len() > starts.len() + 20);
}

#[test]
fn replication_goes_on_until_an_interval_is_narrow_enough() {
    let experiment = || Experiment::new("job", [1, 9]).until_half_width("time", 0.3);
    let results = experiment().run(job).unwrap();
    assert_eq!(results, experiment().threads(1).run(job).unwrap());
    // About (1.96 × sd / 0.3)² are needed: 43 and 384.
    for (label, expected) in [("1", 15..100), ("9", 280..560)] {
        assert!(results[label].interval("time").unwrap().half_width <= 0.3);
        assert!(expected.contains(&results[label].trials().len()), "{results}");
    }
    let relative = Experiment::new("job", [9]).until_relative_half_width("time", 0.05);
    let interval = relative.run(job).unwrap()["9"].interval("time").unwrap();
    assert!((0.035..=0.05).contains(&(interval.half_width / interval.mean)), "{interval}");

    let Err(Error::TooWide(capped)) = experiment().max_replications(50).run(job) else { panic!() };
    assert_eq!(capped["9"].trials().len(), 50);
}

#[test]
fn a_root_that_returns_nothing_gives_its_report() {
    let model = |()| async {
        let desk = Resource::new("desk", 4);
        let _turn = desk.acquire().await;
        hold(1.0).await;
        Tally::new("size").record(3.0);
    };
    let results = Experiment::new("office", [()]).run(model).unwrap();
    let figures =
        ["desk.utilization", "desk.served", "size.mean"].map(|m| results["office"].mean(m));
    assert_eq!(figures, [Some(0.25), Some(1.0), Some(3.0)]);
}

struct Saw(Queue<()>);

#[state_machine]
impl Saw {
    #[state]
    async fn cutting(&self) -> SawState {
        hold(1.0).await;
        if now() < 100.0 { Blocked } else { Scrapped }
    }

    #[state]
    async fn blocked(&self) -> SawState {
        self.0.put(()).await;
        Cutting
    }

    #[state]
    async fn scrapped(&self) -> SawState {
        Done
    }
}

#[test]
fn the_report_s_metrics_tell_of_blocking_and_states() {
    // The buffer is full from 1. The saw is blocked from 2 to 5, and again from 6.
    let model = |()| async {
        let buffer = Queue::bounded("buffer", 1);
        spawn(Saw(buffer.share()).start(SawState::Cutting));
        hold(5.0).await;
        buffer.get().await;
        hold(5.0).await;
    };
    let results = Experiment::new("line", [()]).run(model).unwrap();
    for (metric, value) in [
        ("saw.blocked.share", 0.7),
        ("saw.scrapped.share", 0.0),
        ("buffer.utilization", 0.9),
        ("buffer.put.mean_wait", 1.5),
        ("buffer.put.max_wait", 3.0),
        ("buffer.get.mean_wait", 0.0),
    ] {
        assert_eq!(results["line"].mean(metric), Some(value), "{metric}");
    }
}

#[test]
fn a_count_is_a_metric() {
    let model = |()| async { Metrics::new().with("served", 3_u64).with("waiting", [1, 2].len()) };
    let results = Experiment::new("counts", [()]).run(model).unwrap();
    assert_eq!(["served", "waiting"].map(|m| results["counts"].mean(m)), [Some(3.0), Some(2.0)]);
}

/// Its replications give x = 1, 2 and 3 times the scenario's factor; only the first has a y.
fn counting_study() -> Results {
    let calls = std::sync::atomic::AtomicU32::new(0);
    let experiment = Experiment::new("count", [("a,b", 1.0), ("=2\u{9b}", 2.0)]);
    let experiment = experiment.label(|(label, _)| label.to_string()).replications(3).threads(1);
    let model = |(_, factor): (&str, f64)| {
        let turn = calls.fetch_add(1, std::sync::atomic::Ordering::Relaxed) / 2 + 1;
        async move {
            Metrics::new()
                .with("x", f64::from(turn) * factor)
                .with("y", (turn == 1).then_some(-0.5))
        }
    };
    experiment.run(model).unwrap()
}

#[test]
fn tables_show_means_intervals_and_what_is_missing() {
    // The half-width is t(2 df) × sd / √3 = 4.3027 × sd / 1.7321.
    let means = r"count: 2 scenarios, 6 trials, master seed 0x0

metric  scenario     mean  95% interval  n  missing
x       a,b           2.0         ± 2.5  3
        =2\u{9b}      4.0         ± 5.0  3
y       a,b       -0.5000             -  1        2
        =2\u{9b}  -0.5000             -  1        2";
    let differences = r"Each scenario minus a,b, paired by replication

metric  scenario  difference  95% interval  n  missing
x       =2\u{9b}         2.0         ± 2.5  3
y       =2\u{9b}           0             -  1        2";
    let results = counting_study();
    assert_eq!(results.to_string(), means);
    assert_eq!(results.differences("a,b").to_string(), differences);
}

#[test]
fn files_have_every_digit_and_keep_text_as_text() {
    let results = counting_study();
    let csv = results.to_csv();
    let lines: Vec<_> = csv.lines().collect();
    assert_eq!(
        lines[0],
        "scenario,baseline,metric,n,failed,missing,mean,sd,level,half_width,low,high"
    );
    assert!(lines[1].starts_with("\"a,b\",,x,3,0,0,2.0,1.0,0.95,2.4841377117503"), "{csv}");
    assert_eq!(lines[4], r"'=2\u{9b},,y,1,0,2,-0.5,,0.95,,,");
    let seed = results["a,b"].trials()[1].seed();
    let trials = results.trials_to_csv();
    assert_eq!(trials.lines().next(), Some("trial,scenario,replication,seed,failure,x,y"));
    assert_eq!(trials.lines().nth(3), Some(&*format!("2,\"a,b\",1,{seed:#x},,2.0,")));

    assert!(!results.to_json().contains('\u{9b}'));
    let json: serde_json::Value = serde_json::from_str(&results.to_json()).unwrap();
    assert_eq!(json["means"][2]["scenario"], "=2\u{9b}");
    assert_eq!(json["means"][0]["low"], results["a,b"].interval("x").unwrap().low());
    assert_eq!(json["trials"][2]["seed"], format!("{seed:#x}"));
    assert_eq!(json["trials"][2]["metrics"], serde_json::json!({"x": 2.0, "y": null}));
}

#[test]
fn a_sweep_is_plotted_at_its_values() {
    let plot = study().run(job).unwrap().plot("stages").size(4, 4).to_string();
    let picture: Vec<_> = plot.lines().take(4).collect();
    assert_eq!(picture, ["4.00 ┤   ●", "     │", "     │ ●", "1.00 ┤●"]);
}

#[test]
#[should_panic(expected = r#"no metric is called "tme"; the metrics are ["time", "stages"]"#)]
fn a_misspelt_metric_is_never_an_empty_result() {
    study().run(job).unwrap()["1"].mean("tme");
}

#[test]
fn bad_settings_are_named() {
    for (experiment, words) in [
        (Experiment::new("job", []), "no scenarios"),
        (Experiment::new("job", [1, 1]), "two scenarios are labelled \"1\""),
        (study().replications(0), "at least 1"),
        (study().replications(u64::MAX), "at most"),
        (study().confidence(95.0), "as 0.95 is, but got 95"),
        (study().until_half_width("time", f64::NAN), "half-width"),
        (study().until_half_width("time", 1.0).max_replications(2), "max_replications"),
        (study().until_half_width("tme", 1.0), "no metric is called \"tme\""),
    ] {
        let error = experiment.run(job).unwrap_err();
        assert!(matches!(&error, Error::Setup(text) if text.contains(words)), "{error}");
    }
}
