//! Reports, tallies and gauges, against figures worked out by hand.

use simstep::prelude::*;

fn run<T: 'static>(model: impl Future<Output = T> + 'static) -> Outcome<T> {
    Simulation::new(1).run(model).unwrap()
}

#[process]
async fn visit(server: &Resource, arrival: f64, patience: f64, length: f64) -> Option<f64> {
    hold(arrival).await;
    let _turn = server.acquire().within(patience).await?;
    hold(length).await;
    Some(now())
}

#[test]
fn a_reset_ends_the_warm_up_and_disturbs_nobody() {
    let outcome = run(async {
        let server = Resource::new("server", 1).keep_history();
        let holder = spawn(visit(&server, 8.0, 0.0, 6.0));
        hold(10.0).await;
        reset_stats();
        assert_eq!(report()["server"].utilization(), None);
        hold(10.0).await;
        assert_eq!(server.utilization(), 0.4);
        assert_eq!(server.history().unwrap().points(), [(10.0, 1.0), (14.0, 0.0)]);
        holder.await
    });
    assert_eq!(outcome.value, Some(14.0));
    assert_eq!((outcome.report.since(), outcome.report.until()), (10.0, 20.0));
    assert_eq!(outcome.report["server"].utilization(), Some(0.4));
    assert_eq!(outcome.report["server"].mean_wait(), None);
}

#[test]
fn utilization_over_no_time_is_the_share_in_use() {
    run(async {
        let desks = Resource::new("desks", 4);
        let _turn = desks.acquire().await;
        assert_eq!(desks.utilization(), 0.25);
        assert_eq!(Resource::new("closed", 0).utilization(), 0.0);
    });
}

#[test]
fn every_line_can_keep_its_history() {
    run(async {
        let desk = Resource::new("desk", 0).keep_history();
        let queue = Queue::<()>::new("queue").keep_history();
        let tank = Container::new("tank", 5_u64, 0).keep_history();
        hold(1.0).await;
        async { all_of!(desk.acquire(), queue.get(), tank.get(1)) }.within(2.0).await;
        hold(1.0).await;
        for history in [desk.line_history(), queue.line_history(), tank.line_history()] {
            assert_eq!(history.unwrap().points(), [(0.0, 0.0), (1.0, 1.0), (3.0, 0.0)]);
        }
    });
}

#[test]
fn a_reset_reaches_every_kind_of_thing() {
    let report = run(async {
        let (queue, tank) = (Queue::new("queue"), Container::new("tank", 10.0, 8.0));
        let (tally, gauge) = (Tally::new("tally").keep_samples(), Gauge::new("gauge", 9.0));
        Tally::new("dropped").record(1.0);
        tally.record(100.0);
        queue.put(()).await;
        queue.put(()).await;
        hold(5.0).await;
        queue.get().await;
        tank.get(6.0).await;
        gauge.set(3.0);
        reset_stats();
        tally.record(7.0);
        hold(5.0).await;
        assert_eq!(tally.samples().unwrap().values(), [7.0]);
    })
    .report;
    let figures = report.rows().iter().map(|row| (row.name(), row.mean(), row.max(), row.served()));
    let expected = [("queue", 1.0), ("tank", 2.0), ("tally", 7.0), ("gauge", 3.0)];
    assert!(figures.eq(expected.map(|(name, x)| (name, Some(x), Some(x), 0))), "{report}");
}

#[test]
fn a_gauge_weighs_by_time_however_often_it_is_set() {
    for parts in [1, 2, 64] {
        let gauge = run(async move {
            let gauge = Gauge::new("gauge", 0.0);
            hold(1.0).await;
            for _ in 0..parts {
                gauge.set(-500.0);
                gauge.set(10.0);
                gauge.set(10.0);
                hold(1.0 / f64::from(parts)).await;
            }
            gauge
        })
        .value;
        assert!((gauge.mean().unwrap() - 5.0).abs() < 1e-13, "{parts}");
        assert!((gauge.variance().unwrap() - 25.0).abs() < 1e-12, "{parts}");
        assert_eq!((gauge.min(), gauge.max()), (Some(0.0), Some(10.0)));
    }
}

#[test]
fn samples_and_history_are_kept_only_on_request() {
    let (tally, gauge) = (Tally::new("tally"), Gauge::new("gauge", 1.0).keep_history());
    let inside = (tally.clone(), gauge.clone());
    run(async move {
        hold(2.0).await;
        inside.0.record(4.0);
        inside.1.add(2.0);
        hold(1.0).await;
        assert_eq!(Gauge::new("plain", 0.0).history(), None);
    });
    assert_eq!((tally.count(), tally.mean(), tally.samples()), (1, Some(4.0), None));
    assert_eq!(gauge.history().unwrap().to_csv(), "time,value\n0.0,1.0\n2.0,3.0\n3.0,3.0\n");
}

#[test]
fn a_value_that_is_not_finite_is_a_misuse() {
    let cases: [(fn(), &str); 3] = [
        (
            || Tally::new("wait").record(f64::NAN),
            "an observation for wait must be finite, but got NaN",
        ),
        (|| _ = Gauge::new("load", f64::INFINITY), "the value of load must be finite, but got inf"),
        (
            || Gauge::new("load", f64::MAX).add(f64::MAX),
            "the value of load must be finite, but got inf",
        ),
    ];
    for (case, message) in cases {
        let failure = Simulation::new(1).run(async move { case() }).unwrap_err();
        assert_eq!((failure.kind(), failure.message()), (FailureKind::Misuse, message));
        assert_eq!(failure.location().unwrap().file(), file!());
    }
}

/// A holds from 0 to 4. B waits from 1 to 4 and holds until 6. C waits from 2 and leaves at 3.
async fn shop() {
    let (server, shelf) = (Resource::new("server", 1), Queue::bounded("shelf", 1));
    let (wait, _unused) = (Tally::new("wait"), Tally::new("unused\x1b"));
    let _load = Gauge::new("load", 2.5);
    for (arrival, patience, length) in [(0.0, 9.0, 4.0), (1.0, 9.0, 2.0), (2.0, 1.0, 1.0)] {
        spawn(visit(&server, arrival, patience, length));
    }
    [1.0, 2.0, 6.0].into_iter().for_each(|x| wait.record(x));
    hold(5.0).await;
    shelf.put(1).await;
    shelf.put_or_discard(2);
    shelf.put(3).within(5.0).await;
}

#[test]
fn a_report_is_data() {
    let report = run(shop()).report;
    let server = &report["server"];
    assert_eq!((server.served(), server.gave_up(), server.max_line()), (2, 1, 2));
    assert_eq!((server.mean_wait(), server.max_wait()), (Some(1.5), Some(3.0)));
    assert_eq!((server.utilization(), server.mean_line()), (Some(0.6), Some(0.4)));
    let putters = report["shelf"].put_line().unwrap();
    assert_eq!((putters.gave_up(), putters.mean_line()), (1, Some(0.5)));
    assert_eq!(report["wait"].summary().unwrap().variance(), Some(7.0));
    assert_eq!(report.get("nothing"), None);
}

#[test]
fn a_report_prints_as_tables() {
    let expected = r"Report from time 0 to 10

level   of              mean  max  utilization  discarded
server  units in use  0.6000    1        60.0%
shelf   items         0.5000    1        50.0%          1

line         served  gave up  mean wait  max wait  mean length  max length
server            2        1      1.500         3       0.4000           2
shelf (put)       1        1          0         0       0.5000           1

tally         count  mean     sd  min  max
wait              3     3  2.646    1    6
unused\u{1b}      0     -      -    -    -

gauge   mean  sd    min    max
load   2.500   0  2.500  2.500";
    let text = run(shop()).report.to_string();
    // The put that gave up has lost its item.
    assert_eq!(text.split_once("\n\nfinding: ItemLost ×1, at tests/").unwrap().0, expected);
}

#[test]
fn a_row_that_covers_part_of_the_run_prints_its_lifetime() {
    let outcome = run(async {
        let _kept = Queue::<u8>::new("kept");
        Resource::new("dropped", 1).acquire().work(10.0).await;
        hold(65.0).await;
        let _late = Gauge::new("late", 2.0);
        hold(25.0).await;
    });
    let expected = "Report from time 0 to 100

level    of            mean  max  utilization  lifetime
kept     items            0    0
dropped  units in use     1    1       100.0%        10

line     served  gave up  mean wait  max wait  mean length  max length
dropped       1        0          0         0            0           0

gauge  mean  sd  min  max  lifetime
late      2   0    2    2        25";
    assert_eq!(outcome.report.to_string(), expected);
}

#[test]
#[should_panic(expected = "a Resource and a Tally called \"desk\"")]
fn a_name_of_two_kinds_is_never_guessed() {
    let report = run(async { (Resource::new("desk", 1), Tally::new("desk")) }).report;
    assert!(report.find(simstep::ThingKind::Tally, "desk").is_some());
    let _ = &report["desk"];
}
