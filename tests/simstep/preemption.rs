//! Whom a preempting request evicts.

use simstep::prelude::*;
use simstep::{FailureKind, Preempted};

use crate::support::{assert_mentions, failure, history, job, note, simulate, start};

/// Holds `units` from `arrival` for 100, and notes if it is evicted.
fn holder(name: &'static str, resource: &Resource, units: usize, priority: i32, arrival: f64) {
    start!(name, [resource], async move {
        hold(arrival).await;
        let _grant = resource.acquire().units(units).priority(priority).await;
        if hold(100.0).interruptible().await.is_err() {
            note(name);
        }
    });
}

/// Who is evicted by a request at priority 0 for `units`, and whether it is served.
fn evictions(capacity: usize, holders: &'static [(&str, usize, i32)], units: usize) -> Vec<String> {
    let mut notes = history(async move {
        let crew = Resource::new("crew", capacity);
        for (arrival, &(name, units, priority)) in holders.iter().enumerate() {
            holder(name, &crew, units, priority, arrival as f64);
        }
        hold(9.0).await;
        let grant = crew.acquire().units(units).priority(0).preempt().within(1.0).await;
        note(if grant.is_some() { "served" } else { "unserved" });
        end_of_instant().await;
        assert!(crew.in_use() <= capacity);
    });
    notes.sort();
    notes
}

#[test]
fn only_the_strictly_less_urgent_are_evicted() {
    assert_eq!(evictions(2, &[("a", 1, 0), ("b", 1, -1)], 1), ["10 unserved"]);
    assert_eq!(evictions(2, &[("a", 1, 1), ("b", 1, 0)], 1), ["9 a", "9 served"]);
}

#[test]
fn the_least_urgent_and_then_the_latest_go_first() {
    const HOLDERS: &[(&str, usize, i32)] = &[("a", 1, 2), ("b", 1, 2), ("c", 1, 1), ("d", 1, 1)];
    assert_eq!(evictions(4, HOLDERS, 1), ["9 b", "9 served"]);
    assert_eq!(evictions(4, HOLDERS, 2), ["9 a", "9 b", "9 served"]);
    assert_eq!(evictions(4, HOLDERS, 3), ["9 a", "9 b", "9 d", "9 served"]);
}

#[test]
fn free_units_are_used_before_anyone_is_evicted() {
    assert_eq!(evictions(3, &[("a", 1, 1), ("b", 1, 1)], 1), ["9 served"]);
    assert_eq!(evictions(3, &[("a", 1, 1), ("b", 1, 1)], 2), ["9 b", "9 served"]);
}

#[test]
fn nobody_is_evicted_unless_that_serves_the_request_in_full() {
    assert_eq!(evictions(3, &[("a", 2, 0), ("b", 1, 1)], 2), ["10 unserved"]);
}

#[test]
fn a_victims_other_units_go_to_the_line() {
    let notes = history(async {
        let crew = Resource::new("crew", 3);
        holder("victim", &crew, 3, 1, 0.0);
        job("waiter", &crew, 2, 1.0, 1.0);
        hold(2.0).await;
        let _grant = crew.acquire().priority(-1).preempt().await;
        hold(5.0).await;
        assert_eq!((crew.in_use(), crew.available()), (1, 2));
    });
    assert_eq!(notes, ["2 victim", "2 waiter"]);
}

#[test]
fn the_caller_is_never_its_own_victim() {
    let notes = history(async {
        let crew = Resource::new("crew", 2);
        let _own = crew.acquire().priority(9).await;
        holder("other", &crew, 1, 1, 0.0);
        hold(1.0).await;
        let _second = crew.acquire().priority(0).preempt().await;
        assert!(crew.acquire().priority(-9).preempt().within(1.0).await.is_none());
    });
    assert_eq!(notes, ["1 other"]);
}

#[test]
fn a_victim_learns_who_evicted_it_and_since_when_it_held() {
    let (by, since, time) = simulate(async {
        let desk = Resource::new("desk", 1);
        start!("boss", [desk], async move {
            hold(5.0).await;
            drop(desk.acquire().priority(-1).preempt().await);
        });
        hold(2.0).await;
        let _turn = desk.acquire().await;
        let interrupt = hold(10.0).interruptible().await.unwrap_err();
        let cause = interrupt.cause::<Preempted>().unwrap();
        (cause.by.name(), cause.since, now())
    });
    assert_eq!((by.as_str(), since, time), ("boss#0", 2.0, 5.0));
}

#[test]
fn dropping_an_evicted_grant_frees_nothing() {
    let notes = history(async {
        let desk = Resource::new("desk", 1);
        holder("victim", &desk, 1, 1, 0.0);
        job("next", &desk, 1, 2.0, 1.0);
        hold(1.0).await;
        let _turn = desk.acquire().preempt().await;
        hold(5.0).await;
        assert_eq!(desk.in_use(), 1);
    });
    assert_eq!(notes, ["1 victim", "6 next"]);
}

#[test]
fn a_victim_that_waits_elsewhere_is_interrupted_once_and_leaves_that_line() {
    let notes = history(async {
        let (r1, r2) = (Resource::new("r1", 1), Resource::new("r2", 1));
        let blocker = r2.acquire().await;
        start!("low", [r1, r2], async move {
            let both = async { (r1.acquire().priority(1).await, r2.acquire().await) };
            note(both.interruptible().await.is_err());
            note(hold(10.0).interruptible().await.is_err());
        });
        hold(1.0).await;
        let _high = r1.acquire().preempt().await;
        end_of_instant().await;
        assert_eq!(r2.waiting(), 0);
        drop(blocker);
        assert_eq!(r2.available(), 1);
    });
    assert_eq!(notes, ["1 true", "11 false"]);
}

#[test]
fn units_set_aside_are_taken_back_and_their_waiter_keeps_its_place() {
    let notes = history(async {
        let desk = Resource::new("desk", 1);
        job("first", &desk, 1, 1.0, 1.0);
        job("second", &desk, 1, 2.0, 1.0);
        let turn = desk.acquire().await;
        hold(5.0).await;
        drop(turn);
        let _turn = desk.acquire().priority(-1).preempt().await;
        note("boss");
        hold(2.0).await;
    });
    assert_eq!(notes, ["5 boss", "7 first", "8 second"]);
}

#[test]
fn taking_back_from_acquire_all_frees_its_other_resources() {
    let notes = history(async {
        let (desk, pen) = (Resource::new("desk", 1), Resource::new("pen", 1));
        let turn = desk.acquire().await;
        start!("both", [desk, pen], async move {
            let _grants = acquire_all([&desk, &pen]).await;
            note("both");
        });
        job("pen", &pen, 1, 6.0, 0.5);
        hold(5.0).await;
        drop(turn);
        let _turn = desk.acquire().priority(-1).preempt().await;
        note("boss");
        hold(2.0).await;
    });
    assert_eq!(notes, ["5 boss", "6 pen", "7 both"]);
}

#[test]
fn preemption_under_a_lowered_capacity_makes_real_room() {
    let mut notes = history(async {
        let crew = Resource::new("crew", 3);
        for (name, arrival) in [("a", 0.0), ("b", 1.0), ("c", 2.0)] {
            holder(name, &crew, 1, 1, arrival);
        }
        hold(3.0).await;
        crew.set_capacity(2);
        hold(1.0).await;
        let _grant = crew.acquire().preempt().await;
        assert_eq!(crew.in_use(), 2);
    });
    notes.sort();
    assert_eq!(notes, ["4 b", "4 c"]);
}

#[test]
fn a_victim_outside_an_interruptible_scope_fails_the_run() {
    let failure = failure(async {
        let desk = Resource::new("desk", 1);
        job("clerk", &desk, 1, 0.0, 10.0);
        start!("boss", [desk], async move {
            hold(1.0).await;
            let _turn = desk.acquire().priority(-1).preempt().await;
        });
        settled().await;
    });
    assert_eq!((failure.kind(), failure.time()), (FailureKind::Interrupt, 1.0));
    assert_mentions(&failure, &["clerk#0", "boss#0", "preempted"]);
}

#[test]
fn a_victims_other_units_reach_an_acquire_all_that_was_passed() {
    let notes = history(async {
        let crew = Resource::new("crew", 5);
        holder("victim", &crew, 4, 1, 0.0);
        start!("bundle", [crew], async move {
            hold(1.0).await;
            let _grants = acquire_all([crew.acquire().units(2)]).await;
            note("bundle");
        });
        hold(2.0).await;
        let _grant = crew.acquire().units(2).preempt().await;
        hold(5.0).await;
    });
    assert_eq!(notes, ["2 victim", "2 bundle"]);
}

#[test]
fn a_waiting_request_evicts_as_soon_as_that_serves_it() {
    let notes = history(async {
        let crew = Resource::new("crew", 2);
        job("equal", &crew, 1, 0.0, 5.0);
        holder("victim", &crew, 1, 1, 0.0);
        hold(1.0).await;
        let _grant = crew.acquire().units(2).preempt().await;
        note("served");
    });
    assert_eq!(notes, ["0 equal", "5 victim", "5 served"]);
}

#[test]
fn a_holder_whose_own_release_lets_a_request_evict_it_is_interrupted() {
    let notes = history(async {
        let crew = Resource::new("crew", 2);
        start!("boss", [crew], async move {
            hold(1.0).await;
            let _grant = crew.acquire().units(2).preempt().await;
            note("boss");
        });
        let (safe, _exposed) = (crew.acquire().await, crew.acquire().priority(1).await);
        hold(2.0).await;
        drop(safe);
        note(hold(5.0).interruptible().await.is_err());
    });
    assert_eq!(notes, ["2 true", "2 boss"]);
}
