//! Events, barriers, conditions and invariants.

use std::cell::Cell;
use std::rc::Rc;

use simstep::FailureKind;
use simstep::prelude::*;

use crate::support::{assert_mentions, failure, history, job, note, simulate, start};

#[test]
fn an_event_reaches_early_and_late_waiters() {
    for value in [Some(7), None] {
        let results = simulate(async move {
            let bell = Event::new("bell");
            let waiters = [0.0, 1.0, 5.0].map(|arrival| {
                start!("waiter", [bell], async move {
                    hold(arrival).await;
                    (bell.wait().await, now())
                })
            });
            hold(2.0).await;
            match value {
                Some(value) => bell.succeed(value),
                None => _ = bell.cancel(),
            }
            all_of(waiters).await
        });
        assert_eq!(results, [(value, 2.0), (value, 2.0), (value, 5.0)]);
    }
}

#[test]
fn a_barrier_releases_only_those_who_are_waiting() {
    let notes = history(async {
        let gate = Barrier::new("gate");
        gate.release();
        for name in ["a", "b"] {
            start!(name, [gate], async move {
                loop {
                    gate.wait().await;
                    note(name);
                }
            });
        }
        hold(1.0).await;
        gate.release();
        gate.release();
        hold(1.0).await;
        gate.release();
    });
    assert_eq!(notes, ["1 a", "1 b", "2 a", "2 b"]);
}

#[test]
fn a_condition_is_true_when_its_waiter_resumes() {
    let notes = history(async {
        let tide = Var::new("tide", 0);
        start!("ship", [tide], async move {
            when(|| tide.get() > 5).await;
            note(tide.get());
        });
        hold(1.0).await;
        tide.set(6);
        tide.set(0);
        hold(1.0).await;
        tide.set(7);
    });
    assert_eq!(notes, ["2 7"]);
}

#[test]
fn conditions_let_others_pass_and_otherwise_keep_their_order() {
    let notes = history(async {
        let stock = Var::new("stock", 0);
        for (name, need) in [("greedy", 9), ("first", 1), ("second", 1), ("third", 1)] {
            start!(name, [stock], async move {
                when(|| stock.get() >= need).await;
                stock.set(stock.get() - need);
                note(name);
            });
        }
        for _ in 0..3 {
            hold(1.0).await;
            stock.set(1);
        }
    });
    assert_eq!(notes, ["1 first", "2 second", "3 third"]);
}

#[test]
fn a_condition_keeps_its_place_whatever_woke_it_in_vain() {
    let notes = history(async {
        let (stock, wind) = (Var::new("stock", 0), Var::new("wind", 0));
        start!("first", [stock, wind], async move {
            when(|| wind.get() < 9 && stock.get() > 0).await;
            note("first");
        });
        start!("second", [stock], async move {
            when(|| stock.get() > 0).await;
            note("second");
        });
        hold(1.0).await;
        wind.set(1);
        hold(1.0).await;
        stock.set(1);
    });
    assert_eq!(notes, ["2 first", "2 second"]);
}

#[test]
fn a_condition_follows_what_it_read_last_and_does_not_poll() {
    simulate(async {
        let [first, second, unrelated] =
            ["first", "second", "unrelated"].map(|name| Var::new(name, false));
        let tests = Rc::new(Cell::new(0));
        let waiter = start!("waiter", [first, second, tests], async move {
            when(|| {
                tests.set(tests.get() + 1);
                first.get() && second.get()
            })
            .await;
            now()
        });
        for value in [true, false] {
            hold(1.0).await;
            unrelated.set(value);
            second.set(value);
        }
        hold(1.0).await;
        assert_eq!(tests.get(), 1);
        first.set(true);
        hold(1.0).await;
        second.set(true);
        assert_eq!(waiter.await, 4.0);
    });
}

#[test]
fn a_condition_sees_every_kind_of_thing_change() {
    simulate(async {
        let (desk, line) = (Resource::new("desk", 1), Queue::new("line"));
        let (tank, count) = (Container::new("tank", 9_u64, 0), Tally::new("count"));
        let gauge = Gauge::new("gauge", 0.0);
        job("holder", &desk, 1, 1.0, 3.0);
        let actor = start!("actor", [desk, line, tank, count, gauge], async move {
            hold(2.0).await;
            desk.acquire().within(1.0).await;
            hold(2.0).await;
            desk.set_capacity(2);
            hold(1.0).await;
            line.put(1).await;
            hold(1.0).await;
            line.get().await;
            hold(1.0).await;
            tank.put(2).await;
            hold(1.0).await;
            count.record(1.0);
            hold(1.0).await;
            gauge.set(1.0);
            hold(1.0).await;
        });
        let conditions: [&dyn Fn() -> bool; 11] = [
            &|| desk.in_use() == 1,
            &|| desk.waiting() == 1,
            &|| desk.waiting() == 0,
            &|| desk.available() == 1,
            &|| desk.capacity() == 2,
            &|| line.len() == 1,
            &|| line.is_empty(),
            &|| tank.level() == 2,
            &|| count.count() == 1,
            &|| gauge.get() == 1.0,
            &|| !actor.is_alive(),
        ];
        for (time, condition) in (1..).zip(conditions) {
            assert_eq!(when(condition).within(5.0).await, Some(()), "condition {time}");
            assert_eq!(now(), f64::from(time));
        }
    });
}

#[test]
fn an_invariant_is_tested_between_steps_and_not_within_them() {
    let failure = failure(async {
        let stock = Var::new("stock", 0);
        let watched = stock.clone();
        invariant("stock is never negative", move || watched.get() >= 0);
        stock.set(-1);
        stock.set(0);
        start!("picker", [stock], async move {
            hold(2.0).await;
            stock.set(-1);
            hold(0.0).await;
            stock.set(0);
        });
        settled().await;
    });
    assert_eq!((failure.kind(), failure.time(), failure.step()), (FailureKind::Assertion, 2.0, 2));
    assert_mentions(&failure, &["stock is never negative", "picker#0"]);
}

#[test]
fn an_invariant_covers_closures_and_the_last_step() {
    for in_a_closure in [true, false] {
        let failure = failure(async move {
            let sound = Rc::new(Cell::new(true));
            let watched = sound.clone();
            invariant("sound", move || watched.get());
            if in_a_closure {
                schedule(1.0, move || sound.set(false));
                hold(2.0).await;
            } else {
                hold(1.0).await;
                sound.set(false);
            }
        });
        assert_eq!((failure.kind(), failure.time()), (FailureKind::Assertion, 1.0));
    }
}

#[test]
fn a_condition_sees_closures_and_grants_change() {
    simulate(async {
        let (desk, plan) = (Resource::new("desk", 1), schedule(9.0, || ()).named("plan"));
        let grant = start!("porter", [desk], async move { desk.acquire().await }).await;
        start!("actor", [desk, plan], async move {
            hold(1.0).await;
            let _turn = desk.acquire().priority(-1).preempt().await;
            hold(1.0).await;
            plan.reschedule(1.0);
            hold(2.0).await;
            schedule(1.0, || ()).named("plan");
        });
        let conditions: [&dyn Fn() -> bool; 5] = [
            &|| !grant.is_held(),
            &|| plan.time() == Some(3.0),
            &|| !plan.is_pending(),
            &|| scheduled().named("plan").count() == 1,
            &|| scheduled().named("plan").count() == 0,
        ];
        for (time, condition) in (1..).zip(conditions) {
            assert_eq!(when(condition).within(5.0).await, Some(()), "condition {time}");
            assert_eq!(now(), f64::from(time), "condition {time}");
        }
    });
}
