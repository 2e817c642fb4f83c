//! Queues against their formulas. Each estimate must lie within its own 99.9% interval of the
//! truth, and that interval must be narrow enough to mean something.

use simstep::prelude::*;
use simstep::stats::Summary;

const RUNS: u64 = 24;
const WARM_UP: f64 = 100.0;
const LENGTH: f64 = 3000.0;

#[track_caller]
fn assert_agrees<F: Future<Output = ()> + 'static, const N: usize>(
    model: impl Fn() -> F,
    figures: impl Fn(&Report) -> [Option<f64>; N],
    theory: [f64; N],
) {
    let mut summaries = [(); N].map(|()| Summary::new());
    for seed in 0..RUNS {
        let model = model();
        let outcome = Simulation::new(seed).run(async {
            spawn(model);
            hold(WARM_UP).await;
            reset_stats();
            hold(LENGTH).await;
        });
        for (summary, figure) in summaries.iter_mut().zip(figures(&outcome.unwrap().report)) {
            summary.record(figure.unwrap());
        }
    }
    for (summary, truth) in summaries.iter().zip(theory) {
        let interval = summary.interval(0.999).unwrap();
        assert!(interval.contains(truth), "{interval} against {truth}");
        assert!(interval.half_width < 0.15 * truth, "{interval} is too wide");
    }
}

#[process]
async fn customer(servers: &Resource, work: f64) {
    let _turn = servers.acquire().await;
    hold(work).await;
}

async fn station(rate: f64, servers: usize, work: fn() -> f64) {
    let servers = Resource::new("servers", servers);
    loop {
        hold(exponential(1.0 / rate)).await;
        spawn(customer(&servers, work()));
    }
}

fn station_figures(report: &Report) -> [Option<f64>; 3] {
    let servers = &report["servers"];
    [servers.utilization(), servers.mean_wait(), servers.mean_line()]
}

#[test]
fn mm1() {
    // The wait is ρ / (μ - λ), and by Little's law the line is λ times that.
    assert_agrees(|| station(0.6, 1, || exponential(1.0)), station_figures, [0.6, 1.5, 0.9]);
}

#[test]
fn mmc_follows_erlang_c() {
    // With a load of 2 on 3 servers, the chance of waiting is 4 / (1 + 2 + 2 + 4).
    let wait = (4.0 / 9.0) / (3.0 - 2.0);
    let theory = [2.0 / 3.0, wait, 2.0 * wait];
    assert_agrees(|| station(2.0, 3, || exponential(1.0)), station_figures, theory);
}

#[test]
fn mg1_follows_pollaczek_and_khinchine() {
    let theory = |mean_square: f64| {
        let wait = 0.6 * mean_square / (2.0 * (1.0 - 0.6));
        [0.6, wait, 0.6 * wait]
    };
    assert_agrees(|| station(0.6, 1, || 1.0), station_figures, theory(1.0));
    assert_agrees(|| station(0.6, 1, || gamma(2.0, 0.5)), station_figures, theory(1.5));
}

#[process]
async fn limited_station(rate: f64, places: usize) {
    let (line, inside) = (Queue::bounded("line", places), Gauge::new("inside", 0.0));
    let lost = Tally::new("lost");
    // A customer keeps its place in the queue until it has been served.
    spawn(
        #[process(with(line, inside))]
        async {
            loop {
                when(|| !line.is_empty()).await;
                hold(exponential(1.0)).await;
                line.get().await;
                inside.add(-1.0);
            }
        },
    );
    loop {
        hold(exponential(1.0 / rate)).await;
        let is_lost = line.put_or_discard(()).is_some();
        lost.record(is_lost.into());
        inside.add((!is_lost).into());
    }
}

#[test]
fn mm1k() {
    let weights = [0, 1, 2, 3, 4].map(|count| 1.25f64.powi(count));
    let chance = |count: usize| weights[count] / weights.iter().sum::<f64>();
    let mean: f64 = (0..=4).map(|count| count as f64 * chance(count)).sum();
    let figures = |report: &Report| {
        let turned_away = report["line"].discarded() as f64 / LENGTH;
        [report["lost"].mean(), Some(turned_away), report["line"].mean(), report["inside"].mean()]
    };
    assert_agrees(|| limited_station(1.25, 4), figures, [chance(4), 1.25 * chance(4), mean, mean]);
}

#[process]
async fn resuming_job(server: &Resource, times: &Tally, priority: i32) {
    let (arrived, mut left) = (now(), exponential(1.0));
    while left > 0.0 {
        let mut started = None;
        let attempt = async {
            let _turn = server.acquire().priority(priority).preempt().await;
            started = Some(now());
            hold(left).await;
        };
        left = match attempt.interruptible().await {
            Ok(()) => 0.0,
            Err(_) => left - started.map_or(0.0, |started| now() - started),
        };
    }
    times.record(now() - arrived);
}

async fn two_classes() {
    let server = Resource::new("server", 1);
    let times = [Tally::new("urgent"), Tally::new("routine")];
    loop {
        hold(exponential(1.0 / 0.6)).await;
        let class = usize::from(coin_flip());
        spawn(resuming_job(&server, &times[class], class as i32));
    }
}

#[test]
fn a_preemptive_priority_queue() {
    // The urgent see an M/M/1 queue of their own, with ρ = 0.3.
    let theory = [1.0 / (1.0 - 0.3), 1.0 / ((1.0 - 0.3) * (1.0 - 0.6))];
    assert_agrees(
        two_classes,
        |report| [report["urgent"].mean(), report["routine"].mean()],
        theory,
    );
}

/// Successive values are strongly alike, so an interval that took them as independent would
/// cover their mean of 0 only about a third of the time.
#[test]
fn batch_means_cover_the_truth_where_a_plain_interval_does_not() {
    let (mut batched, mut plain) = (0, 0);
    for seed in 0..200 {
        let outcome = Simulation::new(seed).run(async {
            let (tally, mut value) = (Tally::new("drift"), 0.0);
            for _ in 0..2600 {
                value = 0.9 * value + normal(0.0, 1.0);
                tally.record(value);
            }
            tally
        });
        let tally = outcome.unwrap().value;
        batched += u32::from(tally.batch_means(0.95).unwrap().contains(0.0));
        plain += u32::from(tally.summary().interval(0.95).unwrap().contains(0.0));
    }
    assert!((180..=198).contains(&batched) && plain < 100, "{batched} and {plain} of 200");
}
