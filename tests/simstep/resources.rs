//! Who gets a resource, and when.

use simstep::prelude::*;

use crate::support::{history, job, note, simulate, start};

/// As `job`, for one unit at a priority.
fn visit(name: &'static str, desk: &Resource, priority: i32, arrival: f64, length: f64) {
    start!(name, [desk], async move {
        hold(arrival).await;
        let _turn = desk.acquire().priority(priority).await;
        note(name);
        hold(length).await;
    });
}

/// As `job`, for one unit of each of several resources.
fn job_on_all(name: &'static str, resources: [&Resource; 2], arrival: f64, length: f64) {
    let [first, second] = resources;
    start!(name, [first, second], async move {
        hold(arrival).await;
        let _grants = acquire_all([&first, &second]).await;
        note(name);
        hold(length).await;
    });
}

#[test]
fn a_holder_that_ends_in_any_way_releases() {
    for ending in ["stop", "return", "interrupt", "timeout"] {
        let notes = history(async move {
            let bed = Resource::new("bed", 1);
            let holder = start!("a", [bed], async move {
                let stay = async {
                    let _bed = bed.acquire().await;
                    hold(if ending == "return" { 3.0 } else { 10.0 }).await;
                };
                _ = stay.within(if ending == "timeout" { 3.0 } else { 20.0 }).interruptible().await;
            });
            job("b", &bed, 1, 1.0, 1.0);
            hold(3.0).await;
            match ending {
                "stop" => holder.stop(),
                "interrupt" => _ = holder.interrupt(()),
                _ => {}
            }
        });
        assert_eq!(notes, ["3 b"], "{ending}");
    }
}

#[test]
fn releasing_and_asking_again_goes_to_the_back() {
    let notes = history(async {
        let bed = Resource::new("bed", 1);
        job("b", &bed, 1, 1.0, 2.0);
        let turn = bed.acquire().await;
        hold(5.0).await;
        drop(turn);
        assert!(bed.try_acquire().is_none());
        let _turn = bed.acquire().await;
        note("a");
    });
    assert_eq!(notes, ["5 b", "7 a"]);
}

#[test]
fn what_is_set_aside_is_safe_even_from_the_more_urgent() {
    let notes = history(async {
        let bed = Resource::new("bed", 1);
        job("b", &bed, 1, 1.0, 2.0);
        let turn = bed.acquire().await;
        hold(5.0).await;
        drop(turn);
        assert_eq!(bed.available(), 0);
        let _turn = bed.acquire().priority(-1).await;
        note("urgent");
    });
    assert_eq!(notes, ["5 b", "7 urgent"]);
}

#[test]
fn waiters_are_served_by_priority_then_arrival() {
    let notes = history(async {
        let desk = Resource::new("desk", 1);
        visit("holder", &desk, 9, 0.0, 10.0);
        visit("idle", &desk, i32::MAX, 1.0, 1.0);
        visit("plain 1", &desk, 0, 2.0, 1.0);
        visit("urgent 1", &desk, i32::MIN, 3.0, 1.0);
        visit("plain 2", &desk, 0, 4.0, 1.0);
        visit("urgent 2", &desk, i32::MIN, 5.0, 1.0);
    });
    assert_eq!(
        notes,
        ["0 holder", "10 urgent 1", "11 urgent 2", "12 plain 1", "13 plain 2", "14 idle"]
    );
}

#[test]
fn a_large_request_holds_up_small_ones_behind_it() {
    let notes = history(async {
        let crew = Resource::new("crew", 10);
        job("first", &crew, 7, 0.0, 10.0);
        job("second", &crew, 7, 1.0, 10.0);
        job("small", &crew, 1, 2.0, 10.0);
        hold(3.0).await;
        assert_eq!((crew.in_use(), crew.waiting()), (7, 2));
        assert!(crew.try_acquire().is_none());
    });
    assert_eq!(notes, ["0 first", "10 second", "10 small"]);
}

#[test]
fn the_more_urgent_overtake_a_request_that_does_not_fit() {
    let notes = history(async {
        let crew = Resource::new("crew", 10);
        job("first", &crew, 7, 0.0, 10.0);
        job("second", &crew, 7, 1.0, 10.0);
        visit("urgent", &crew, -1, 2.0, 1.0);
    });
    assert_eq!(notes, ["0 first", "2 urgent", "10 second"]);
}

#[test]
fn those_behind_a_request_are_served_when_it_leaves() {
    let notes = history(async {
        let crew = Resource::new("crew", 10);
        job("first", &crew, 7, 0.0, 10.0);
        job("small 1", &crew, 1, 2.0, 10.0);
        job("small 2", &crew, 2, 3.0, 10.0);
        hold(1.0).await;
        assert!(crew.acquire().units(7).within(3.0).await.is_none());
    });
    assert_eq!(notes, ["0 first", "4 small 1", "4 small 2"]);
}

#[test]
fn a_request_gets_all_its_units_or_none() {
    let notes = history(async {
        let crew = Resource::new("crew", 4);
        let jobs = [job("a", &crew, 3, 0.0, 5.0), job("b", &crew, 3, 0.0, 5.0)];
        hold(1.0).await;
        assert_eq!(crew.in_use(), 3);
        all_of(jobs).await;
        note("end");
    });
    assert_eq!(notes, ["0 a", "5 b", "10 end"]);
}

#[test]
fn lowering_the_capacity_evicts_nobody() {
    let ends = simulate(async {
        let desks = Resource::new("desks", 3);
        let jobs = [(); 4].map(|()| job("job", &desks, 1, 0.0, 5.0));
        hold(4.0).await;
        desks.set_capacity(1);
        assert_eq!((desks.in_use(), desks.available(), desks.waiting()), (3, 0, 1));
        all_of(jobs.map(async |job| {
            job.await;
            now()
        }))
        .await
    });
    assert_eq!(ends, [5.0, 5.0, 5.0, 10.0]);
}

#[test]
fn nobody_starts_until_use_has_fallen_below_a_lowered_capacity() {
    let notes = history(async {
        let desks = Resource::new("desks", 3);
        for length in [5.0, 6.0, 7.0, 1.0] {
            job("job", &desks, 1, 0.0, length);
        }
        hold(4.0).await;
        desks.set_capacity(1);
    });
    assert_eq!(notes, ["0 job", "0 job", "0 job", "7 job"]);
}

#[test]
fn raising_the_capacity_serves_all_who_fit() {
    let notes = history(async {
        let desks = Resource::new("desks", 0);
        for name in ["a", "b", "c"] {
            job(name, &desks, 1, 0.0, 5.0);
        }
        hold(2.0).await;
        desks.set_capacity(2);
    });
    assert_eq!(notes, ["2 a", "2 b", "7 c"]);
}

#[test]
fn acquire_all_takes_all_or_none_and_lets_others_pass() {
    let notes = history(async {
        let [r1, r2, r3, r4] = ["r1", "r2", "r3", "r4"].map(|name| Resource::new(name, 1));
        job_on_all("1 and 2", [&r1, &r2], 0.0, 10.0);
        job_on_all("2 and 3", [&r2, &r3], 0.0, 10.0);
        job_on_all("3 and 4", [&r3, &r4], 0.0, 10.0);
        settled().await;
        note("end");
    });
    assert_eq!(notes, ["0 1 and 2", "0 3 and 4", "10 2 and 3", "20 end"]);
}

#[test]
fn acquire_all_keeps_its_place_ahead_of_later_waiters() {
    let notes = history(async {
        let (desk, pen) = (Resource::new("desk", 1), Resource::new("pen", 1));
        job("holder", &desk, 1, 0.0, 5.0);
        job("earlier", &desk, 1, 1.0, 1.0);
        job_on_all("both", [&desk, &pen], 2.0, 1.0);
        job("later", &desk, 1, 3.0, 1.0);
    });
    assert_eq!(notes, ["0 holder", "5 earlier", "6 both", "7 later"]);
}

#[test]
fn acquire_all_does_not_overtake_but_follows_when_the_way_clears() {
    let notes = history(async {
        let (crew, van) = (Resource::new("crew", 2), Resource::new("van", 1));
        job("holder", &crew, 1, 0.0, 10.0);
        job_on_all("both", [&crew, &van], 2.0, 1.0);
        hold(1.0).await;
        assert!(crew.acquire().units(2).within(3.0).await.is_none());
    });
    assert_eq!(notes, ["0 holder", "4 both"]);
}

#[test]
fn acquire_all_in_opposite_orders_cannot_deadlock() {
    let notes = history(async {
        let (fork, knife) = (Resource::new("fork", 1), Resource::new("knife", 1));
        job("fork", &fork, 1, 0.0, 3.0);
        job("knife", &knife, 1, 0.0, 4.0);
        job_on_all("ann", [&fork, &knife], 1.0, 1.0);
        job_on_all("bob", [&knife, &fork], 2.0, 1.0);
    });
    assert_eq!(notes, ["0 fork", "0 knife", "4 ann", "5 bob"]);
}

#[test]
fn a_grant_can_outlive_the_process_that_acquired_it() {
    let notes = history(async {
        let bed = Resource::new("bed", 1);
        job("next", &bed, 1, 1.0, 1.0);
        let grant = start!("porter", [bed], async move { bed.acquire().await }).await;
        hold(5.0).await;
        drop(grant);
    });
    assert_eq!(notes, ["5 next"]);
}

#[test]
fn a_request_joins_the_line_when_it_is_awaited() {
    simulate(async {
        let bed = Resource::new("bed", 1);
        let unused = bed.acquire();
        assert_eq!((bed.in_use(), bed.waiting(), bed.available()), (0, 0, 1));
        drop(unused);
        assert_eq!(bed.available(), 1);
    });
}

#[test]
fn utilization_counts_from_the_reset_and_leaves_the_holder_alone() {
    let utilization = simulate(async {
        let server = Resource::new("server", 1);
        job("job", &server, 1, 8.0, 6.0);
        hold(10.0).await;
        reset_stats();
        assert_eq!(server.in_use(), 1);
        hold(10.0).await;
        server.utilization()
    });
    assert_eq!(utilization, 0.4);
}

#[test]
fn a_reprioritised_waiter_moves_in_the_line() {
    let notes = history(async {
        let crew = Resource::new("crew", 2);
        let holder = job("holder", &crew, 1, 0.0, 10.0).process();
        let [large, _, _, small] = [("large", 2), ("medium", 2), ("last", 2), ("small", 1)]
            .map(|(name, units)| job(name, &crew, units, 1.0, 1.0).process());
        hold(2.0).await;
        assert!(crew.reprioritise(&small, -1) && crew.reprioritise(&large, 1));
        assert!(!crew.reprioritise(&holder, -1));
    });
    assert_eq!(notes, ["0 holder", "2 small", "10 medium", "11 last", "12 large"]);
}

#[test]
fn a_request_without_a_priority_follows_that_of_its_process() {
    let notes = history(async {
        let desk = Resource::new("desk", 1);
        job("holder", &desk, 1, 0.0, 5.0);
        job("first", &desk, 1, 1.0, 1.0);
        let promoted = job("promoted", &desk, 1, 2.0, 1.0);
        job("urgent", &desk, 1, 3.0, 1.0).set_priority(-1);
        hold(4.0).await;
        promoted.set_priority(-2);
    });
    assert_eq!(notes, ["0 holder", "5 promoted", "6 urgent", "7 first"]);
}
