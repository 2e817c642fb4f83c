//! Resolution, units of time and the wall clock; and amounts that rounding cannot jam.

use std::time::Instant;

use simstep::prelude::*;
use simstep::{TimeUnit, log_normal_from_moments, set_resolution, set_time_unit};

use crate::support::{assert_misuse, simulate};

#[test]
fn a_resolution_makes_sums_exact() {
    for (tick, delay, count, end) in [
        (1.0 / 3600.0, 1.0 / 6.0, 48, 8.0),
        (0.1, 0.1, 3, 0.3),
        (0.3, 0.31, 3, 0.9),
        (5.0, 8.0, 2, 20.0),
    ] {
        let slots = simulate(async move {
            set_resolution(tick);
            let slots = async {
                for _ in 0..count {
                    hold(delay).await;
                }
                now()
            };
            slots.within(end).await
        });
        assert_eq!(slots, Some(end));
    }
}

#[test]
fn every_kind_of_timer_is_rounded() {
    let times = simulate(async {
        set_resolution(0.25);
        schedule(0.3, || ()).await;
        let mut times = vec![now()];
        Resource::new("desk", 1).acquire().work(0.45).await;
        times.push(now());
        hold_until(0.749).await;
        hold_until(1.1).await;
        times.push(now());
        let parts = Queue::new("parts");
        parts.put_after(0.2, ());
        parts.get_batch(2, 0.3).await;
        times.push(now());
        times
    });
    assert_eq!(times, [0.25, 0.75, 1.0, 1.5]);
    assert_misuse("got 0.0", async { set_resolution(0.0) });
}

#[test]
fn a_report_has_times_of_day_or_the_digits_that_tell_its_times_apart() {
    let heading = |unit: Option<TimeUnit>, since: f64, length: f64| {
        simulate(async move {
            unit.into_iter().for_each(set_time_unit);
            hold(since).await;
            reset_stats();
            hold(length).await;
            report().to_string()
        })
    };
    assert_eq!(
        heading(Some(TimeUnit::Minutes), 0.0, 3390.0),
        "Report from time 00:00:00 to 2d 08:30:00; times are in minutes"
    );
    assert_eq!(heading(None, 1.7e9, 0.003), "Report from time 1700000000.000 to 1700000000.003");
}

#[test]
fn a_paced_run_is_never_early_and_has_the_same_result() {
    let model = || async {
        hold(exponential(1.0).min(1.0)).await;
        hold_until(3.0).await;
    };
    let began = Instant::now();
    let mut run = Simulation::new(1).real_time(0.01).start(model());
    run.run_until(2.0).unwrap();
    assert!(began.elapsed().as_secs_f64() >= 0.02 && run.now() == 2.0);
    assert_eq!(run.finish(), Simulation::new(1).run(model()));
    assert!(began.elapsed().as_secs_f64() >= 0.03);
    assert!(Simulation::new(1).real_time(-1.0).run(model()).unwrap_err().message().contains("-1"));
}

#[test]
fn rounding_does_not_jam_a_container() {
    simulate(async {
        let tank = Container::new("tank", 1.0, 0.0);
        let drip = tank.clone();
        spawn(async move {
            loop {
                hold(1.0).await;
                drip.put(0.1).await;
            }
        });
        for batch in 1..=10 {
            tank.get(1.0).await;
            assert_eq!(now(), 10.0 * f64::from(batch));
        }
        let bottle = Container::new("bottle", 0.3, 0.3);
        assert_eq!([0; 4].map(|_| bottle.try_get(0.1)), [true, true, true, false]);
        assert_eq!([0; 4].map(|_| bottle.try_put(0.1)), [true, true, true, false]);
        assert!(bottle.try_get(0.1 + 0.2) && bottle.level() == 0.0 && !bottle.try_get(1e-300));
        let silo = Container::new("silo", f64::INFINITY, 0.0);
        (0..100_000).for_each(|_| assert!(silo.try_put(0.7)));
        assert!(!silo.try_get(70_000.001) && silo.try_get(70_000.0));
    });
}

#[test]
fn a_log_normal_has_the_moments_that_it_was_given() {
    let values: simstep::stats::Summary =
        simulate(async { (0..100_000).map(|_| log_normal_from_moments(5.0, 3.0)).collect() });
    assert!(
        (values.mean().unwrap() - 5.0).abs() < 0.04
            && (values.std_dev().unwrap() - 3.0).abs() < 0.06
    );
    assert_eq!(simulate(async { log_normal_from_moments(7.0, 0.0) }), 7.0);
    assert_misuse("mean must be positive", async { log_normal_from_moments(0.0, 1.0) });
}

#[test]
fn a_failure_gives_its_time_in_the_models_unit_too() {
    let failure = Simulation::new(1).run(async {
        simstep::set_time_unit(simstep::TimeUnit::Minutes);
        hold(1530.0).await;
        sim_assert!(now() < 60.0);
    });
    let report = failure.unwrap_err().to_string();
    assert!(report.contains("time 1530 (1d 01:30:00), step 1"), "{report}");
}
