//! Where and when an interrupt lands.

use simstep::prelude::*;
use simstep::{FailureKind, Interrupt};

use crate::support::{assert_mentions, failure, history, note, simulate, start};

fn note_cause<T>(scope: &str, result: Result<T, Interrupt>) {
    match result {
        Ok(_) => note(format_args!("{scope} done")),
        Err(interrupt) => note(format_args!("{scope} {}", interrupt.cause::<&str>().unwrap())),
    }
}

#[test]
fn a_cause_is_read_by_its_type() {
    #[derive(Debug, PartialEq)]
    struct Breakdown(u32);

    simulate(async {
        let target = spawn(hold(10.0).interruptible());
        hold(1.0).await;
        assert!(target.interrupt(Breakdown(7)));
        let interrupt = target.await.unwrap_err();
        assert_eq!((interrupt.cause(), interrupt.cause::<u32>()), (Some(&Breakdown(7)), None));
        assert_eq!(now(), 1.0);
    });
}

#[test]
fn only_the_innermost_scope_is_dropped() {
    let notes = history(async {
        let target = spawn(async {
            let outer = async {
                note_cause("inner", hold(10.0).interruptible().await);
                hold(10.0).await;
            };
            note_cause("outer", outer.interruptible().await);
        });
        for cause in ["a", "b"] {
            hold(1.0).await;
            target.interrupt(cause);
        }
    });
    assert_eq!(notes, ["1 inner a", "2 outer b"]);
}

#[test]
fn a_scope_that_has_ended_catches_nothing() {
    let notes = history(async {
        let target = spawn(async {
            let outer = async {
                note_cause("inner", hold(1.0).interruptible().await);
                assert!(hold(5.0).interruptible().within(1.0).await.is_none());
                hold(10.0).await;
            };
            note_cause("outer", outer.interruptible().await);
        });
        hold(3.0).await;
        target.interrupt("a");
    });
    assert_eq!(notes, ["1 inner done", "3 outer a"]);
}

#[test]
fn an_interrupt_wins_over_a_timer_that_is_due() {
    let notes = history(async {
        let target = spawn(async {
            note_cause("hold", hold(5.0).interruptible().await);
            hold(1.0).await;
            note("rested");
        });
        hold(5.0).await;
        target.interrupt("a");
    });
    assert_eq!(notes, ["5 hold a", "6 rested"]);
}

#[test]
fn an_interrupt_wins_over_a_timeout_around_its_scope() {
    let notes = history(async {
        let target = spawn(async {
            note_cause("hold", hold(9.0).interruptible().within(5.0).await.unwrap());
        });
        hold(5.0).await;
        target.interrupt("a");
    });
    assert_eq!(notes, ["5 hold a"]);
}

#[test]
fn an_interrupt_is_not_lost_when_an_earlier_arm_is_ready() {
    let notes = history(async {
        let target = spawn(async {
            first_of! {
                () = hold(5.0) => note_cause("either", hold(1.0).interruptible().await),
                result = hold(9.0).interruptible() => note_cause("either", result),
            }
        });
        hold(5.0).await;
        target.interrupt("a");
    });
    assert_eq!(notes, ["5 either a"]);
}

#[test]
fn several_are_delivered_one_by_one_in_order() {
    let notes = history(async {
        let target = spawn(async {
            for _ in 0..4 {
                note_cause("hold", hold(10.0).interruptible().await);
            }
        });
        hold(1.0).await;
        assert!(["a", "b", "c"].into_iter().all(|cause| target.interrupt(cause)));
    });
    assert_eq!(notes, ["1 hold a", "1 hold b", "1 hold c", "11 hold done"]);
}

#[test]
fn a_second_interrupt_goes_to_the_scope_that_is_then_innermost() {
    let notes = history(async {
        let target = spawn(async {
            let outer = async {
                note_cause("inner", hold(10.0).interruptible().await);
                hold(10.0).await;
            };
            note_cause("outer", outer.interruptible().await);
        });
        hold(1.0).await;
        target.interrupt("a");
        target.interrupt("b");
    });
    assert_eq!(notes, ["1 inner a", "1 outer b"]);
}

#[test]
fn of_scopes_side_by_side_exactly_one_is_dropped() {
    let interrupted = simulate(async {
        let target = spawn(all_of([5.0, 6.0].map(|delay| hold(delay).interruptible())));
        hold(1.0).await;
        target.interrupt(());
        target.await.iter().filter(|result| result.is_err()).count()
    });
    assert_eq!(interrupted, 1);
}

#[test]
fn a_process_that_has_not_started_is_interrupted_in_its_first_scope() {
    let notes = history(async {
        let target = spawn(async { note_cause("hold", hold(10.0).interruptible().await) });
        assert!(target.interrupt("a"));
    });
    assert_eq!(notes, ["0 hold a"]);
}

#[test]
fn a_scheduled_closure_can_interrupt() {
    let notes = history(async {
        let me = current();
        schedule(2.0, move || _ = me.interrupt("alarm"));
        note_cause("hold", hold(10.0).interruptible().await);
    });
    assert_eq!(notes, ["2 hold alarm"]);
}

#[test]
fn outside_any_scope_it_is_a_failure_that_names_both() {
    let failure = failure(async {
        let sleeper = start!("sleeper", [], hold(10.0));
        start!("prankster", [], async move {
            hold(1.0).await;
            sleeper.interrupt(());
        });
        settled().await;
    });
    assert_eq!((failure.kind(), failure.time()), (FailureKind::Interrupt, 1.0));
    assert_mentions(&failure, &["sleeper#0", "prankster#0", "interrupts.rs"]);
}

#[test]
fn a_second_interrupt_with_no_scope_left_is_a_failure() {
    let failure = failure(async {
        let target = spawn(async {
            _ = hold(10.0).interruptible().await;
            hold(1.0).await;
            _ = hold(10.0).interruptible().await;
        });
        hold(1.0).await;
        target.interrupt("a");
        target.interrupt("b");
        settled().await;
    });
    assert_eq!((failure.kind(), failure.time()), (FailureKind::Interrupt, 1.0));
}

#[test]
fn a_finished_process_ignores_it() {
    simulate(async {
        let (returned, stopped) = (spawn(async {}), spawn(hold(10.0)));
        hold(1.0).await;
        stopped.stop();
        // A newcomer may reuse the place of one that has finished.
        let newcomers = [spawn(hold(5.0)), spawn(hold(5.0))];
        assert!(!returned.interrupt(()) && !stopped.interrupt(()));
        all_of(newcomers).await;
    });
}

#[test]
fn a_process_can_interrupt_itself() {
    let notes = history(async {
        let line = Queue::new("line");
        line.put(()).await;
        let scope = async {
            current().interrupt("a");
            line.get().await;
        };
        note_cause("get", scope.interruptible().await);
        assert_eq!(line.len(), 1);
    });
    assert_eq!(notes, ["0 get a"]);
}

#[test]
fn a_pending_interrupt_wins_over_a_wait_that_could_be_served_at_once() {
    let notes = history(async {
        let line = Queue::new("line");
        line.put(()).await;
        let target = start!("target", [line], async move {
            note_cause("hold", hold(10.0).interruptible().await);
            note_cause("get", line.get().interruptible().await);
        });
        hold(1.0).await;
        target.interrupt("a");
        target.interrupt("b");
        target.await;
        assert_eq!(line.len(), 1);
    });
    assert_eq!(notes, ["1 hold a", "1 get b"]);
}

#[test]
fn a_scope_that_is_kept_but_not_awaited_catches_nothing() {
    let notes = history(async {
        let target = spawn(async {
            let mut kept = std::pin::pin!(hold(10.0).interruptible());
            assert!(kept.as_mut().within(1.0).await.is_none());
            note_cause("awaited", hold(5.0).interruptible().await);
            note_cause("kept", kept.await);
        });
        hold(2.0).await;
        target.interrupt("a");
    });
    assert_eq!(notes, ["2 awaited a", "10 kept done"]);
}

#[test]
fn a_kept_future_resumes_after_its_scope_is_interrupted() {
    let notes = history(async {
        let target = spawn(async {
            let mut work = std::pin::pin!(hold(10.0));
            note_cause("first", work.as_mut().interruptible().await);
            note_cause("second", work.as_mut().interruptible().await);
        });
        hold(10.0).await;
        target.interrupt("a");
    });
    assert_eq!(notes, ["10 first a", "10 second done"]);
}
