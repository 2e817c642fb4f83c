//! Percentiles, tallies by label, and the warm-up rule.

use simstep::prelude::*;
use simstep::stats::{DataSet, Quantiles};

fn drawn(count: usize, draw: fn() -> f64) -> Vec<f64> {
    Simulation::new(3).run(async move { (0..count).map(|_| draw()).collect() }).unwrap().value
}

#[test]
fn every_quantile_is_within_its_error_on_heavy_tails_zeros_and_negative_values() {
    let draws: [fn() -> f64; 5] = [
        || pareto(0.5, 1.0),
        || cauchy(0.0, 1e-6),
        || if bernoulli(0.7) { 0.0 } else { exponential(3.0) },
        || -log_normal(0.0, 30.0),
        || 1.7e9 + uniform(0.0, 1.0),
    ];
    for draw in draws {
        let mut values = drawn(10_001, draw);
        let (first, rest) = values.split_at(3000);
        let mut quantiles = Quantiles::from_iter(first.iter().copied());
        quantiles.merge(&rest.iter().copied().collect());
        values.sort_by(f64::total_cmp);
        for part in 0..=16 {
            let (exact, found) =
                (values[625 * part], quantiles.quantile(part as f64 / 16.0).unwrap());
            assert!((found - exact).abs() <= 0.008 * exact.abs(), "{found} for {exact}");
            let share = |limit: f64| values.partition_point(|&it| it <= limit) as f64 / 10_001.0;
            let near = share(exact - 0.008 * exact.abs())..=share(exact + 0.008 * exact.abs());
            assert!(near.contains(&quantiles.share_at_most(exact).unwrap()));
        }
        for round in [-20.0, 0.0, 0.25, 20.0] {
            let exact = values.partition_point(|&it| it <= round) as f64 / 10_001.0;
            assert_eq!(quantiles.share_at_most(round), Some(exact));
        }
    }
    assert_eq!((Quantiles::new().quantile(0.5), Quantiles::new().share_at_most(1.0)), (None, None));
}

#[test]
fn the_waits_of_a_line_include_those_served_at_once() {
    let model = async {
        let (desk, shelf) = (
            Resource::new("desk", 1).with_quantiles(),
            Queue::bounded("shelf", 1).with_quantiles(),
        );
        for item in 0..5 {
            spawn(desk.acquire().work(2.0));
            spawn(shelf.put(item));
        }
        for _ in 0..5 {
            hold(3.0).await;
            shelf.get().await;
        }
    };
    let report = Simulation::new(1).run(model).unwrap().report;
    // The desk's waits are 0, 2, 4, 6 and 8, and the putters' 0, 3, 6, 9 and 12.
    assert_eq!(
        [0.0, 0.5, 0.875].map(|p| report["desk"].wait_quantile(p).unwrap()),
        [0.0, 4.0, 7.0]
    );
    assert_eq!(report["shelf"].put_line().unwrap().wait_quantile(0.75), Some(9.0));
    assert_eq!(report["shelf"].wait_quantile(1.0), Some(0.0));
    assert!(report.to_string().contains("desk           4  7.200  7.920"), "{report}");
}

#[test]
fn a_part_counts_in_each_whole_even_one_that_is_dropped_first() {
    let model = async {
        let waits = Tally::new("wait").with_quantiles();
        waits.by("old").record(100.0);
        reset_stats();
        waits.by("adult").by(9).record(1.0);
        waits.by("child").record(2.0);
        let adults = waits.by("adult");
        assert_eq!((waits.quantile(1.0), adults.share_at_most(1.0)), (Some(2.0), Some(1.0)));
        drop(waits);
        adults.record(6.0);
    };
    let report = Simulation::new(1).run(model).unwrap().report;
    let means =
        ["wait", "wait[adult]", "wait[adult][9]", "wait[old]"].map(|name| report[name].mean());
    assert_eq!(means, [Some(3.0), Some(3.5), Some(1.0), None]);
    assert_eq!(report["wait"].quantiles().unwrap().quantile(0.5), Some(2.0));
}

#[test]
fn quantiles_of_only_some_observations_are_never_given() {
    let message = |model: fn()| {
        Simulation::new(1).run(async move { model() }).unwrap_err().message().to_owned()
    };
    assert!(message(|| _ = Tally::new("a").quantile(0.5)).contains("make it `with_quantiles()`"));
    let late = || {
        let tally = Tally::new("a");
        tally.record(1.0);
        drop(tally.with_quantiles());
    };
    assert!(message(late).contains("before the first observation"));
    let mixed = async {
        Tally::new("a").with_quantiles().record(1.0);
        Tally::new("a").record(2.0);
    };
    assert_eq!(Simulation::new(1).run(mixed).unwrap().report["a"].quantiles(), None);
}

/// MSER-5 as White, Cobb and Spratt (2000) define it, term by term.
fn mser_5(values: &[f64]) -> usize {
    let means = Vec::from_iter(values.chunks_exact(5).map(|batch| batch.iter().sum::<f64>() / 5.0));
    let statistic = |&dropped: &usize| {
        let (kept, n) = (&means[dropped..], (means.len() - dropped) as f64);
        let mean = kept.iter().sum::<f64>() / n;
        kept.iter().map(|it| (it - mean).powi(2)).sum::<f64>() / (n * n)
    };
    5 * (0..=means.len() - 5).min_by(|a, b| statistic(a).total_cmp(&statistic(b))).unwrap()
}

#[test]
fn the_warm_up_is_that_of_the_definition_or_the_run_is_too_short() {
    let noise = drawn(2003, || normal(0.0, 1.0));
    let mut verdicts = Vec::new();
    for memory in [1.0, 20.0, 100.0, 200.0, 2000.0] {
        let values = Vec::from_iter(
            (0..).zip(&noise).map(|(at, it)| 30.0 * (-f64::from(at) / memory).exp() + it),
        );
        let found = DataSet::from_iter(values.iter().copied()).warm_up().ok();
        assert_eq!(found, Some(mser_5(&values)).filter(|&it| it <= 1000));
        verdicts.push(found.is_some());
    }
    assert_eq!(verdicts, [true, true, true, true, false]);
    for count in [0, 49, 50] {
        let error = DataSet::from_iter((0..count).map(f64::from)).warm_up().unwrap_err();
        assert!(error.to_string().contains("too short"));
    }
}
