//! Scheduled closures.

use simstep::prelude::*;

use crate::support::{history, note, simulate, start};

fn announce(delay: f64, text: &'static str) -> simstep::Scheduled {
    schedule(delay, move || note(text))
}

#[test]
fn closures_and_processes_share_one_order() {
    let notes = history(async {
        announce(2.0, "before");
        announce(2.0, "idle").priority(1);
        start!("later", [], async {
            announce(2.0, "after");
            announce(2.0, "urgent").priority(-1);
        });
        hold(2.0).await;
        note("process");
    });
    assert_eq!(notes, ["2 urgent", "2 before", "2 process", "2 after", "2 idle"]);
}

#[test]
fn each_closure_is_one_step() {
    let outcome = Simulation::new(1).run(async {
        schedule(1.0, || _ = schedule(1.0, || ()));
        schedule(1.0, || ()).cancel();
        settled().await;
    });
    assert_eq!(outcome.map(|outcome| (outcome.steps, outcome.end)).unwrap(), (4, 2.0));
}

#[test]
fn rescheduling_counts_from_now_and_goes_behind_its_new_peers() {
    let notes = history(async {
        let (delayed, hurried) = (announce(2.0, "delayed"), announce(9.0, "hurried"));
        announce(5.0, "fixed");
        hold(1.0).await;
        assert!(delayed.reschedule(4.0) && hurried.reschedule(0.0));
        assert_eq!((delayed.time(), hurried.time()), (Some(5.0), Some(1.0)));
        settled().await;
        note("end");
    });
    assert_eq!(notes, ["1 hurried", "5 fixed", "5 delayed", "5 end"]);
}

#[test]
fn reprioritising_keeps_the_time() {
    let notes = history(async {
        let [first, _, third] = ["a", "b", "c"].map(|text| announce(2.0, text));
        hold(1.0).await;
        assert!(first.reprioritise(1) && third.reprioritise(-1));
    });
    assert_eq!(notes, ["2 c", "2 b", "2 a"]);
}

#[test]
fn a_closure_that_has_run_or_was_cancelled_is_beyond_change() {
    let notes = history(async {
        let (ran, cancelled) = (announce(1.0, "ran"), announce(1.0, "cancelled"));
        assert!(cancelled.is_pending() && cancelled.cancel());
        hold(2.0).await;
        // These may reuse the places of the two that are over.
        announce(1.0, "new");
        announce(1.0, "new");
        for over in [ran, cancelled] {
            assert!(
                !over.is_pending()
                    && !over.cancel()
                    && !over.reschedule(5.0)
                    && !over.reprioritise(1)
            );
            assert_eq!(over.time(), None);
        }
    });
    assert_eq!(notes, ["1 ran", "3 new", "3 new"]);
}

#[test]
fn a_closure_can_cancel_one_that_is_due_with_it() {
    let notes = history(async {
        let victim = announce(1.0, "victim");
        schedule(1.0, move || note(victim.cancel())).priority(-1);
    });
    assert_eq!(notes, ["1 true"]);
}

#[test]
fn a_closure_at_infinity_waits_until_it_is_rescheduled() {
    let notes = history(async {
        let parked = announce(f64::INFINITY, "parked");
        settled().await;
        assert!(parked.is_pending() && parked.reschedule(2.0));
    });
    assert_eq!(notes, ["2 parked"]);
}

#[test]
fn awaiting_follows_a_closure_and_says_whether_it_ran() {
    let results = simulate(async {
        let (moved, cancelled) = (schedule(2.0, || ()), schedule(2.0, || ()));
        let waiters = [&moved, &cancelled]
            .map(|plan| start!("waiter", [plan], async move { (plan.await, now()) }));
        hold(1.0).await;
        moved.reschedule(4.0);
        cancelled.cancel();
        (all_of(waiters).await, moved.await, cancelled.await)
    });
    assert_eq!(results, (vec![(true, 5.0), (false, 1.0)], true, false));
}

#[test]
fn patterns_find_count_and_cancel() {
    let notes = history(async {
        announce(4.0, "landing 1").named("landing").with_subject(1).with_object(27);
        announce(2.0, "landing 2").named("landing").with_subject(2).with_object(27);
        announce(3.0, "takeoff 1").named("takeoff").with_subject(1).with_object(9);
        announce(5.0, "unnamed");
        assert_eq!(scheduled().count(), 4);
        assert_eq!(scheduled().named("landing").count(), 2);
        assert_eq!(scheduled().with_subject(1).with_object(27).count(), 1);
        assert_eq!(scheduled().with_subject(0).count(), 0);
        let first = &scheduled().with_object(27).find()[0];
        assert_eq!((first.time(), first.name()), (Some(2.0), "landing".to_owned()));
        assert_eq!((first.subject(), first.object()), (Some(2), Some(27)));
        assert_eq!(scheduled().with_subject(1).cancel(), 2);
        hold(2.5).await;
        assert!(scheduled().named("landing").find().is_empty());
    });
    assert_eq!(notes, ["2 landing 2", "5 unnamed"]);
}

#[test]
fn a_closure_can_spawn_and_feed_processes() {
    let notes = history(async {
        let line = Queue::new("line");
        start!("getter", [line], async move { note(line.get().await) });
        schedule(1.0, move || {
            line.try_put("item").unwrap();
            spawn(async { note("child") });
        });
    });
    assert_eq!(notes, ["1 item", "1 child"]);
}
