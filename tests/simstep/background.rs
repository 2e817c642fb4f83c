//! Processes whose timers do not keep a run going.

use simstep::prelude::*;
use simstep::{Roster, ShiftEnd, spawn_background};

use crate::support::{assert_mentions, ends, failure, history, note, simulate};

async fn sampler(every: f64) {
    loop {
        hold(every).await;
        note("sample");
    }
}

#[test]
fn they_run_in_their_turn_and_do_not_hold_up_settled() {
    let notes = history(async {
        spawn_background(sampler(2.0));
        ends("job", 0.0, hold(4.0));
        settled().await;
        note("settled");
        hold(3.0).await;
    });
    assert_eq!(notes, ["2 sample", "4 job", "4 sample", "4 settled", "6 sample"]);
}

#[test]
fn they_hide_no_deadlock() {
    let stuck = failure(async {
        spawn_background(sampler(1.0).within(50.0));
        hold(2.5).await;
        Queue::<()>::new("mail").get().await
    });
    assert_eq!((stuck.kind(), stuck.time()), (FailureKind::Deadlock, 2.5));
    assert_mentions(&stuck, &["holds in the background", "use `spawn`"]);
}

#[test]
fn a_repair_that_somebody_waits_for_keeps_the_run_going() {
    let notes = history(async {
        let press = Resource::new("press", 1);
        ends("job", 0.0, press.acquire().work(25.0));
        spawn_background(async move {
            loop {
                hold(10.0).await;
                let _broken = press.withdraw(1).preempt().await;
                hold(100.0).await;
            }
        });
    });
    assert_eq!(notes, ["225 job"]);
}

#[test]
fn one_that_is_awaited_runs_to_its_end_and_its_slot_is_then_ordinary() {
    let end = simulate(async {
        spawn_background(hold(5.0)).await;
        let stopped = spawn_background(hold(50.0));
        hold(1.0).await;
        stopped.stop();
        drop(stopped);
        spawn(hold(3.0));
        spawn(hold(4.0));
        settled().await;
        now()
    });
    assert_eq!(end, 10.0);
}

#[test]
fn a_host_sees_no_next_time_for_them() {
    let mut run = Simulation::new(1).start(async {
        spawn_background(sampler(1.0));
        spawn(hold(2.5));
        settled().await;
    });
    run.run_until(2.25).unwrap();
    assert_eq!(run.next_time(), Some(2.5));
    run.step().unwrap();
    assert_eq!(run.next_time(), Some(2.5));
    assert_eq!(run.finish().unwrap().end, 2.5);
}

async fn wear(press: Resource, fitter: Resource) {
    loop {
        hold(10.0).await;
        let _broken = press.withdraw(1).preempt().await;
        fitter.acquire().work(4.0).await;
    }
}

#[test]
fn they_do_not_keep_each_other_going() {
    let end = simulate(async {
        let fitter = Resource::new("fitter", 1);
        for start in [0.0, 4.0, 8.0, 12.0, 16.0] {
            let shift = Roster::repeating(24.0, &[(start, 1), (start + 7.0, 0)]);
            spawn_background(wear(
                Resource::rostered("press", shift, ShiftEnd::Finish),
                fitter.clone(),
            ));
        }
        spawn(hold(12.0));
        settled().await;
        assert_eq!(report().findings(), []);
        now()
    });
    assert_eq!(end, 12.0);
}

#[test]
fn a_job_keeps_the_run_going_through_a_chain_of_them() {
    let notes = history(async {
        let fitter = Resource::rostered("fitter", Roster::steps(&[(50.0, 1)]), ShiftEnd::Finish);
        spawn_background(wear(Resource::new("other", 1), fitter.clone()));
        let press = Resource::new("press", 1);
        ends("job", 0.0, press.acquire().work(15.0));
        spawn_background(wear(press, fitter));
    });
    // The fitter mends the other machine from 50, and the press from 54.
    assert_eq!(notes, ["63 job"]);
}
