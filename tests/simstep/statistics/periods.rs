//! The figures of a period, with no reset.

use simstep::prelude::*;

/// The report of the time from 100 to 300.
async fn shop(resets: bool) -> Report {
    let (desk, stock) = (Resource::new("desk", 1).with_quantiles(), Gauge::new("stock", 0.0));
    let sizes = Tally::new("size").with_quantiles();
    spawn(with!(desk, stock, sizes => async move {
        loop {
            hold(exponential(1.0)).await;
            spawn(desk.acquire().work(exponential(0.9)).within(5.0));
            stock.add(normal(0.0, 1.0));
            sizes.record(dice(1, 30) as f64);
        }
    }));
    hold(100.0).await;
    if resets {
        reset_stats();
    }
    let earlier = report();
    hold(200.0).await;
    if resets { report() } else { report().period_since(&earlier) }
}

#[test]
fn they_are_those_that_a_reset_would_give_or_none() {
    for seed in 0..20 {
        let [period, reset] =
            [false, true].map(|resets| Simulation::new(seed).run(shop(resets)).unwrap().value);
        let figures = |report: &Report| {
            let (desk, stock) = (&report["desk"], report["stock"].weighted_summary().unwrap());
            let size = report["size"].summary().unwrap();
            [
                Some(report.since()),
                Some((desk.served() + 1000 * desk.gave_up() + 1_000_000 * size.count()) as f64),
                desk.utilization(),
                desk.mean_wait(),
                desk.mean_line(),
                report["size"].quantiles().unwrap().quantile(0.9),
                size.mean(),
                size.variance(),
                size.skewness(),
                size.kurtosis(),
                stock.mean(),
                stock.variance(),
                stock.kurtosis(),
            ]
        };
        for (found, expected) in figures(&period).into_iter().zip(figures(&reset)) {
            assert!((found.unwrap() - expected.unwrap()).abs() < 1e-8, "{found:?} {expected:?}");
        }
        let extremes = |it: &Report| {
            [it["desk"].max_wait(), it["stock"].max(), it["size"].max(), it["desk"].max()]
        };
        for (found, expected) in extremes(&period).into_iter().zip(extremes(&reset)) {
            assert!(found.is_none() || found == expected);
        }
    }
}

#[test]
fn a_reset_within_the_period_is_a_misuse() {
    let model = async {
        let earlier = report();
        hold(1.0).await;
        reset_stats();
        report().period_since(&earlier)
    };
    assert!(
        Simulation::new(1)
            .run(model)
            .unwrap_err()
            .message()
            .contains("no `reset_stats()` after it")
    );
}
