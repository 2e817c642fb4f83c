//! Which unit serves, and which waiter: pools, `acquire_any`, disciplines and keys.

use simstep::prelude::*;
use simstep::stats::Summary;
use simstep::{Discipline, Pool, acquire_any};

use crate::support::{assert_misuse, ends, history, note, simulate, start};

#[test]
fn a_pool_counts_use_and_gets_its_unit_back_from_one_who_leaves() {
    let report = simulate(async {
        let bays = Pool::new("bays", ["north", "south"]);
        let car = start!("car", [bays], async move {
            let _bay = bays.acquire().await;
            hold(100.0).await;
        });
        hold(4.0).await;
        car.stop();
        hold(6.0).await;
        assert_eq!((bays.available(), bays.utilization()), (2, 0.2));
        // The one that has been idle longest comes first.
        assert_eq!(*bays.try_acquire().unwrap(), "south");
        report()
    });
    let row = &report["bays"];
    assert_eq!(
        [row.utilization(), row.unit_utilization(0), row.unit_utilization(1)],
        [0.2, 0.4, 0.0].map(Some)
    );
}

#[test]
fn a_choosy_request_lets_others_pass_and_sees_changes_to_a_unit() {
    let notes = history(async {
        let trucks = Pool::new("trucks", [0]);
        ends("worn", 0.0, trucks.acquire_if(|&trips| trips == 2));
        hold(1.0).await;
        for _ in 0..2 {
            let mut truck = trucks.acquire().await;
            hold(1.0).await;
            *truck += 1;
        }
    });
    assert_eq!(notes, ["3 worn"]);
}

#[test]
fn a_filter_is_asked_again_when_what_it_read_changes() {
    let notes = history(async {
        let works = [Var::new("0 works", false), Var::new("1 works", true)];
        let vans = Pool::new("vans", works.clone());
        let out = vans.acquire_if(Var::get).await;
        ends("routine", 0.0, vans.acquire_if(Var::get).priority(1));
        let urgent = vans.acquire_if(Var::get);
        spawn(async {
            let _van = urgent.await;
            note("urgent");
            hold(100.0).await;
        });
        hold(1.0).await;
        // It comes back broken, while both are waiting.
        works[1].set(false);
        drop(out);
        for van in [1, 0] {
            hold(2.0).await;
            works[van].set(true);
        }
    });
    assert_eq!(notes, ["3 urgent", "5 routine"]);
}

#[test]
fn a_loan_that_is_handed_on_can_be_adopted() {
    let failure = Simulation::new(1).run(async {
        let vans = Pool::new("vans", [1]);
        let van = vans.acquire().await;
        start!("trip", [], async move {
            van.adopt();
            hold(f64::INFINITY).await;
        });
        drop(vans.acquire().await);
    });
    let failure = failure.unwrap_err();
    assert!(failure.to_string().contains("held by trip"), "{failure}");
}

#[test]
fn acquire_any_is_one_line_for_several_servers() {
    let report = simulate(async {
        let servers = ["server"; 3].map(|name| Resource::new(name, 1));
        for _ in 0..200_000 {
            hold(exponential(1.0 / 2.4)).await;
            let request = acquire_any(&servers);
            spawn(async { request.await.1.work(exponential(1.0)).await });
        }
        settled().await;
        report()
    });
    let row = &report["server"];
    assert_eq!((row.served(), row.gave_up(), report.findings()), (200_000, 0, &[][..]));
    // Erlang C for three servers at load 0.8.
    assert!((row.mean_wait().unwrap() - 1.079).abs() < 0.1, "{report}");
}

#[test]
fn acquire_any_takes_the_first_written_on_a_tie_and_gives_up_once() {
    let notes = history(async {
        let [a, b] = ["a", "b"].map(|name| Resource::new(name, 1));
        let held = (b.acquire().await, a.acquire().await);
        assert!(acquire_any([&a, &b]).within(1.0).await.is_none());
        for _ in 0..2 {
            let request = acquire_any([&a, &b]);
            spawn(async {
                let (index, _grant) = request.await;
                note(index);
                hold(1.0).await;
            });
        }
        hold(1.0).await;
        drop(held);
        settled().await;
        assert_eq!(report()["a"].gave_up() + report()["b"].gave_up(), 1);
    });
    assert_eq!(notes, ["2 0", "2 1"]);
}

#[test]
fn a_refused_try_is_counted_as_erlang_b_has_it() {
    let refused = simulate(async {
        let lines = Resource::new("lines", 2);
        for _ in 0..50_000 {
            hold(exponential(0.5)).await;
            lines.try_acquire().map(|line| spawn(line.work(exponential(1.0))));
        }
        report()["lines"].refused()
    });
    assert!((refused as f64 / 50_000.0 - 0.4).abs() < 0.01, "{refused}");
}

#[test]
fn keys_order_within_a_priority_and_the_discipline_within_a_key() {
    for (discipline, order) in [(Discipline::Fifo, "eadbc"), (Discipline::Lifo, "eadcb")] {
        let notes = history(async move {
            let desk = Resource::new("desk", 0).discipline(discipline);
            for (name, priority, key) in
                [("a", 0, -1.0), ("b", 0, 2.5), ("c", 0, 2.5), ("d", 0, 0.0), ("e", -1, 9.0)]
            {
                ends(name, 0.0, desk.acquire().priority(priority).key(key).work(1.0));
            }
            hold(1.0).await;
            desk.set_capacity(1);
        });
        assert_eq!(String::from_iter(notes.iter().map(|note| &note[2..])), order);
    }
}

#[test]
fn disciplines_share_the_mean_wait_and_differ_in_variance_as_in_theory() {
    // For M/M/1 at load r with unit service, FIFO's second moment is 2r / (1 - r)². Random order
    // divides that by 1 - r / 2, and LIFO by 1 - r.
    for (discipline, variance) in [
        (Discipline::Fifo, 24.0),
        (Discipline::Random, 40.0 / 0.6 - 16.0),
        (Discipline::Lifo, 184.0),
    ] {
        let waits: Summary = simulate(async move {
            let (server, waits) =
                (Resource::new("server", 1).discipline(discipline), Tally::new("wait"));
            for _ in 0..200_000 {
                hold(stream("arrivals").exponential(1.25)).await;
                let (arrived, length) = (now(), stream("service").exponential(1.0));
                start!("job", [server, waits], async move {
                    let _turn = server.acquire().await;
                    waits.record(now() - arrived);
                    hold(length).await;
                });
            }
            report()["wait"].summary().unwrap().clone()
        });
        assert!((waits.mean().unwrap() - 4.0).abs() < 0.3, "{discipline:?}: {waits:?}");
        assert!(
            (waits.variance().unwrap() / variance - 1.0).abs() < 0.25,
            "{discipline:?}: {waits:?}"
        );
    }
}

#[test]
fn random_order_gives_a_newcomer_the_same_chance_as_one_who_was_passed_over() {
    let newcomer_is_next = |seed| {
        let model = async {
            let (desk, last) =
                (Resource::new("desk", 0).discipline(Discipline::Random), Var::new("last", 0));
            for (job, arrival) in [0.0, 0.0, 0.0, 1.5].into_iter().enumerate() {
                start!("job", [desk, last], async move {
                    hold(arrival).await;
                    let _turn = desk.acquire().await;
                    last.set(job);
                    hold(1.0).await;
                });
            }
            hold(1.0).await;
            desk.set_capacity(1);
            hold(1.5).await;
            last.get() == 3
        };
        Simulation::new(seed).run(model).unwrap().value
    };
    let count = (0..3000).filter(|&seed| newcomer_is_next(seed)).count();
    assert!((900..1100).contains(&count), "{count}");
}

#[test]
fn bad_requests_are_named() {
    assert_misuse("NaN", async { Resource::new("desk", 1).acquire().key(f64::NAN).await });
    assert_misuse("no requests", async { acquire_any(Vec::<&Resource>::new()).await });
}
