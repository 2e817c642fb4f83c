//! Joining and stopping processes.

use simstep::FailureKind;
use simstep::prelude::*;

use crate::support::{assert_mentions, failure, history, job, note, simulate, start};

#[test]
fn a_handle_gives_the_value_early_or_late() {
    simulate(async {
        let worker = |delay| {
            spawn(async move {
                hold(delay).await;
                format!("after {delay}")
            })
        };
        let (quick, slow) = (worker(1.0), worker(3.0));
        assert_eq!((slow.await, quick.await, now()), ("after 3".into(), "after 1".into(), 3.0));
    });
}

#[test]
fn a_dropped_handle_detaches() {
    let notes = history(async {
        let worker = spawn(async {
            hold(5.0).await;
            note("done");
        });
        assert_eq!(worker.within(1.0).await, None);
    });
    assert_eq!(notes, ["5 done"]);
}

#[test]
fn any_number_can_wait_until_a_process_has_finished() {
    let notes = history(async {
        let worker = spawn(hold(2.0)).process();
        for (name, arrival) in [("a", 0.0), ("b", 1.0), ("late", 3.0)] {
            start!(name, [worker], async move {
                hold(arrival).await;
                worker.finished().await;
                note(format_args!("{name} {}", worker.is_alive()));
            });
        }
    });
    assert_eq!(notes, ["2 a false", "2 b false", "3 late false"]);
}

#[test]
fn instances_are_numbered_and_keep_their_names() {
    let names = simulate(async {
        let handles =
            ["ship", "tug", "ship"].map(|name| start!(name, [], async { current().name() }));
        let processes = handles.each_ref().map(|handle| handle.process());
        (all_of(handles).await, processes.map(|process| process.name()))
    });
    assert_eq!(names.0, ["ship#0", "tug#0", "ship#1"]);
    assert_eq!(names.0, names.1);
}

#[test]
fn a_process_that_is_stopped_before_it_starts_never_runs() {
    let notes = history(async {
        let worker = spawn(async { note("ran") });
        worker.stop();
        worker.stop();
        note(worker.is_alive());
    });
    assert_eq!(notes, ["0 false"]);
}

#[test]
fn stopping_a_process_spares_its_children() {
    let notes = history(async {
        let parent = spawn(async {
            spawn(async {
                hold(5.0).await;
                note("child");
            })
            .await;
            note("parent");
        });
        hold(1.0).await;
        parent.stop();
    });
    assert_eq!(notes, ["5 child"]);
}

#[test]
fn a_process_that_stops_itself_gets_past_no_further_wait() {
    let notes = history(async {
        let desk = Resource::new("desk", 1);
        start!("quitter", [desk], async move {
            let _turn = desk.acquire().await;
            hold(2.0).await;
            current().stop();
            hold(0.0).await;
            note("still here");
        });
        job("next", &desk, 1, 1.0, 1.0);
    });
    assert_eq!(notes, ["2 next"]);
}

#[test]
fn a_stopped_process_has_no_value_to_await() {
    let failure = failure(async {
        let worker = start!("worker", [], hold(10.0));
        let process = worker.process();
        schedule(1.0, move || process.stop());
        worker.await;
    });
    assert_eq!((failure.kind(), failure.time()), (FailureKind::Misuse, 1.0));
    assert_mentions(&failure, &["worker#0", "stopped"]);
}

#[test]
fn stopping_the_root_fails_the_run() {
    let failure = failure(async {
        let root = current();
        schedule(1.0, move || root.stop());
        hold(10.0).await;
    });
    assert_eq!((failure.kind(), failure.time()), (FailureKind::Misuse, 1.0));
}
