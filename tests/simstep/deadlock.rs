//! A run in which nothing can happen says who waits for what.

use simstep::FailureKind;
use simstep::prelude::*;

use crate::support::{assert_mentions, failure, simulate, start};

/// Takes one resource, then waits for another on the line `SECOND_LINE`.
fn diner(name: &'static str, first: &Resource, second: &Resource) -> ProcessHandle<()> {
    start!(name, [first, second], async move {
        let _first = first.acquire().await;
        hold(1.0).await;
        let _second = second.acquire().await;
    })
}
const SECOND_LINE: u32 = line!() - 3;

#[test]
fn crossed_requests_show_the_cycle_and_both_lines() {
    let line = line!() + 6;
    let failure = failure(async {
        let (fork, knife) = (Resource::new("fork", 1), Resource::new("knife", 1));
        let bob = start!("bob", [fork, knife], async move {
            let _knife = knife.acquire().await;
            hold(1.0).await;
            let _fork = fork.acquire().await;
        });
        all_of([diner("ann", &fork, &knife), bob]).await;
    });
    assert_eq!((failure.kind(), failure.time()), (FailureKind::Deadlock, 1.0));
    let lines = [SECOND_LINE, line].map(|line| format!("deadlock.rs:{line}"));
    assert_mentions(&failure, &["cycle", "ann#0", "bob#0", "fork", "knife", &lines[0], &lines[1]]);
}

#[test]
fn a_cycle_leaves_out_those_who_merely_wait_behind_it() {
    let failure = failure(async {
        let [a, b, c, d] = ["a", "b", "c", "d"].map(|name| Resource::new(name, 1));
        let bystander = diner("bystander", &d, &a);
        diner("ann", &a, &b);
        diner("bob", &b, &c);
        diner("cat", &c, &a);
        bystander.await;
    });
    let report = failure.to_string();
    let cycle = report.lines().find(|line| line.contains("cycle")).expect(&report);
    assert!(["ann", "bob", "cat"].iter().all(|name| cycle.contains(name)), "{report}");
    assert!(!cycle.contains("bystander") && report.contains("bystander"), "{report}");
}

#[test]
fn a_process_can_deadlock_with_itself() {
    let failure = failure(async {
        let desk = Resource::new("desk", 1);
        diner("ann", &desk, &desk).await;
    });
    assert_mentions(&failure, &["cycle", "ann#0", "desk"]);
}

#[test]
fn waiting_for_a_process_is_part_of_a_cycle() {
    let failure = failure(async {
        let (desk, pen) = (Resource::new("desk", 1), Resource::new("pen", 1));
        let _desk = desk.acquire().await;
        diner("clerk", &pen, &desk).await;
    });
    assert_mentions(&failure, &["cycle", "clerk#0", "desk"]);
}

#[test]
fn every_kind_of_wait_is_named_with_its_line() {
    macro_rules! stuck {
        ($name:literal, $thing:ident = $new:expr, $wait:expr) => {
            let failure = failure(async move {
                let $thing = $new;
                let _ = $wait.await;
            });
            assert_eq!(failure.kind(), FailureKind::Deadlock, "{failure}");
            assert_mentions(&failure, &[$name, &format!("deadlock.rs:{}", line!())]);
            assert!(!failure.to_string().contains("cycle"), "{failure}");
        };
    }
    let full = || {
        let shelf = Queue::bounded("shelf", 1);
        shelf.try_put(0).unwrap();
        shelf
    };
    stuck!("desk", it = Resource::new("desk", 0), it.acquire());
    stuck!("desk", it = Resource::new("desk", 0), acquire_all([&it]));
    stuck!("inbox", it = Queue::<u8>::new("inbox"), it.get());
    stuck!("inbox", it = Queue::<u8>::new("inbox"), it.get_if(|_| true));
    stuck!("triage", it = PriorityQueue::<u8>::new("triage"), it.get());
    stuck!("shelf", it = full(), it.put(1));
    stuck!("shelf", it = full(), it.reserve());
    stuck!("tank", it = Container::new("tank", 5_u64, 0), it.get(1));
    stuck!("tank", it = Container::new("tank", 5.0, 5.0), it.put(1.0));
    stuck!("bell", it = Event::<()>::new("bell"), it.wait());
    stuck!("gate", it = Barrier::new("gate"), it.wait());
    stuck!("tide", it = Var::new("tide", 0), when(|| it.get() > 0));
    stuck!("sleeper", it = start!("sleeper", [], hold(f64::INFINITY)), it.finished());
}

#[test]
fn every_arm_of_a_race_is_listed() {
    let failure = failure(async {
        let (inbox, gate) = (Queue::<()>::new("inbox"), Barrier::new("gate"));
        first_of! { () = inbox.get() => (), () = gate.wait() => () }
    });
    assert_mentions(&failure, &["inbox", "gate"]);
}

#[test]
fn endless_and_foreign_waits_are_deadlocks_too() {
    for failure in [failure(hold(f64::INFINITY)), failure(std::future::pending::<()>())] {
        assert_eq!((failure.kind(), failure.time()), (FailureKind::Deadlock, 0.0));
    }
}

#[test]
fn others_may_be_stuck_if_the_root_is_not() {
    let stuck = simulate(async {
        let (fork, knife) = (Resource::new("fork", 1), Resource::new("knife", 1));
        let diners = [diner("ann", &fork, &knife), diner("bob", &knife, &fork)];
        settled().await;
        diners.map(|diner| diner.is_alive())
    });
    assert_eq!(stuck, [true, true]);
}

#[test]
fn a_long_chain_gets_a_short_report() {
    let failure = failure(async {
        let forks: Vec<_> = (0..20_000).map(|_| Resource::new("fork", 1)).collect();
        let diners =
            (0..forks.len()).map(|i| diner("diner", &forks[i], &forks[(i + 1) % forks.len()]));
        all_of(diners).await;
    });
    assert_mentions(&failure, &["cycle"]);
    assert!(
        failure.to_string().len() < 20_000,
        "the report has {} bytes",
        failure.to_string().len()
    );
}
