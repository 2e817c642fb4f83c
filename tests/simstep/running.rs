//! How a run ends, and running one piece by piece.

use std::cell::Cell;
use std::rc::Rc;

use simstep::FailureKind;
use simstep::prelude::*;

use crate::support::{assert_mentions, failure, start};

async fn arrivals(count: Rc<Cell<u32>>) -> &'static str {
    for _ in 0..30 {
        hold(1.0).await;
        count.set(count.get() + 1);
    }
    "closed"
}

#[test]
fn a_run_ends_when_its_root_returns() {
    let count = Rc::new(Cell::new(0));
    let door = arrivals(count.clone());
    let outcome = Simulation::new(1).run(async {
        spawn(door);
        hold(3.0).await;
        7
    });
    let outcome = outcome.unwrap();
    // The door's third arrival is due at 3 too, but was scheduled after the root's timer.
    assert_eq!((outcome.value, outcome.end, outcome.steps, count.get()), (7, 3.0, 5, 2));
}

#[test]
fn run_until_includes_its_time_and_can_go_on() {
    let count = Rc::new(Cell::new(0));
    let mut run = Simulation::new(1).start(arrivals(count.clone()));
    run.run_until(24.0).unwrap();
    assert_eq!((count.get(), run.now(), run.next_time()), (24, 24.0, Some(25.0)));
    run.run_until(24.0).unwrap();
    run.run_until(26.5).unwrap();
    assert_eq!((count.get(), run.now(), run.is_finished()), (26, 26.5, false));
    let outcome = run.finish().unwrap();
    assert_eq!((count.get(), outcome.value, outcome.end), (30, "closed", 30.0));
}

#[test]
fn run_until_runs_the_end_of_its_last_instant() {
    let sampled = Rc::new(Cell::new(false));
    let flag = sampled.clone();
    let mut run = Simulation::new(1).start(async move {
        hold(2.0).await;
        end_of_instant().await;
        flag.set(true);
        hold(1.0).await;
    });
    run.run_until(2.0).unwrap();
    assert!(sampled.get());
}

#[test]
fn run_until_refuses_the_past_and_nan() {
    for time in [1.5, f64::NAN] {
        let mut run = Simulation::new(1).start(hold(10.0));
        run.run_until(2.0).unwrap();
        let failure = run.run_until(time).unwrap_err();
        assert_eq!(failure.kind(), FailureKind::Misuse);
        assert_mentions(&failure, &[&time.to_string()]);
    }
}

#[test]
fn next_time_skips_cancelled_timers() {
    let mut run = Simulation::new(1).start(async {
        hold(1.0).within(2.0).await;
        hold(9.0).await;
    });
    assert_eq!(run.next_time(), Some(0.0));
    run.step().unwrap();
    assert_eq!(run.next_time(), Some(1.0));
    run.step().unwrap();
    assert_eq!((run.now(), run.next_time(), run.steps()), (1.0, Some(10.0), 2));
    run.step().unwrap();
    assert_eq!((run.is_finished(), run.next_time(), run.step().unwrap()), (true, None, false));
}

async fn shop() -> f64 {
    let desk = Resource::new("desk", 1);
    for _ in 0..200 {
        hold(exponential(1.0)).await;
        start!("customer", [desk], async move {
            if let Some(_turn) = desk.acquire().within(exponential(2.0)).await {
                hold(exponential(1.0)).await;
            }
        });
    }
    settled().await;
    desk.utilization()
}

#[test]
fn interleaved_runs_equal_runs_alone() {
    let digest = |o: simstep::Outcome<f64>| (o.value, o.end, o.steps, o.fingerprint);
    let alone = [1, 2].map(|seed| digest(Simulation::new(seed).run(shop()).unwrap()));
    let [mut stepped, mut sliced] = [1, 2].map(|seed| Simulation::new(seed).start(shop()));
    for slice in 0..300 {
        stepped.step().unwrap();
        sliced.run_until(f64::from(slice) / 3.0).unwrap();
        sliced.next_time();
    }
    assert_eq!([stepped, sliced].map(|run| digest(run.finish().unwrap())), alone);
    assert_ne!(alone[0].3, alone[1].3);
}

#[test]
fn a_simulation_can_run_inside_a_process() {
    let outcome = Simulation::new(1).run(async {
        hold(1.0).await;
        let inner = Simulation::new(2).run(hold(50.0)).unwrap();
        let failed = Simulation::new(2).run(async { hold(-1.0).await });
        hold(1.0).await;
        (inner.end, failed.is_err(), now())
    });
    assert_eq!(outcome.unwrap().value, (50.0, true, 2.0));
}

#[test]
fn the_step_limit_allows_exactly_its_steps() {
    let model = || arrivals(Rc::default());
    assert_eq!(Simulation::new(1).max_steps(31).run(model()).unwrap().steps, 31);
    let failure = Simulation::new(1).max_steps(30).run(model()).unwrap_err();
    assert_eq!(failure.kind(), FailureKind::StepLimit);
}

#[test]
fn a_panic_in_a_detached_process_fails_the_run() {
    let line = line!() + 4;
    let model = async {
        start!("worker", [], async {
            hold(1.0).await;
            panic!("out of {}", "glue");
        });
        hold(10.0).await;
    };
    let failure = Simulation::new(0x2a).run(model).unwrap_err();
    assert_eq!(failure.kind(), FailureKind::Panic);
    assert_eq!((failure.time(), failure.step(), failure.seed()), (1.0, 2, 0x2a));
    assert_eq!(failure.process(), Some("worker#0"));
    assert_mentions(&failure, &["out of glue", &format!("running.rs:{line}")]);
}

#[test]
fn a_panic_in_any_of_the_models_code_fails_the_run() {
    fn boom<T>() -> T {
        panic!("boom")
    }
    let in_a_closure = failure(async {
        schedule(1.0, boom::<()>);
        hold(2.0).await;
    });
    let in_a_filter = failure(async {
        let line = Queue::new("line");
        start!("getter", [line], async move { line.get_if(|_| boom()).await });
        hold(1.0).await;
        line.put(1).await;
        hold(1.0).await;
    });
    let in_a_condition = failure(async {
        let level = Var::new("level", 0);
        start!("watcher", [level], async move { when(|| level.get() > 0 && boom()).await });
        hold(1.0).await;
        level.set(1);
        hold(1.0).await;
    });
    let in_an_invariant = failure(async {
        invariant("calm", || now() < 1.0 || boom());
        hold(1.0).await;
        hold(1.0).await;
    });
    for failure in [in_a_closure, in_a_filter, in_a_condition, in_an_invariant] {
        assert_eq!((failure.kind(), failure.time()), (FailureKind::Panic, 1.0), "{failure}");
        assert_mentions(&failure, &["boom"]);
    }
}

#[test]
fn a_failed_run_stays_failed() {
    let mut run = Simulation::new(1).start(async {
        spawn(hold(5.0));
        hold(1.0).await;
        sim_assert!(now() < 1.0);
    });
    assert_eq!(run.run_until(9.0).unwrap_err().kind(), FailureKind::Assertion);
    assert_eq!(run.step().unwrap_err().kind(), FailureKind::Assertion);
    assert_eq!(run.finish().unwrap_err().time(), 1.0);
}
