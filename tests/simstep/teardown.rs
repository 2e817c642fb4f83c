//! However a run ends, all that it owns is dropped once, and the next run starts clean.

use std::cell::Cell;
use std::rc::Rc;

use simstep::FailureKind;
use simstep::prelude::*;

use crate::support::{simulate, start};

/// Counts the tokens made from it that are still alive.
#[derive(Clone, Default)]
struct Census(Rc<Cell<i32>>);

struct Token(Census);

impl Census {
    fn token(&self) -> Token {
        self.0.set(self.0.get() + 1);
        Token(self.clone())
    }
}

impl Drop for Token {
    fn drop(&mut self) {
        self.0.0.set(self.0.0.get() - 1);
    }
}

struct OnDrop<F: FnMut()>(F);

impl<F: FnMut()> Drop for OnDrop<F> {
    fn drop(&mut self) {
        self.0();
    }
}

fn keeping<T>(token: Token, wait: impl Future<Output = T> + 'static) {
    spawn(async move {
        let _token = token;
        wait.await;
    });
}

/// Leaves a token in every place where a simulation can keep one.
async fn litter(census: Census) {
    let (desk, shelf) = (Resource::new("desk", 1), Queue::bounded("shelf", 1));
    let (inbox, gate) = (Queue::<Token>::new("inbox"), Barrier::new("gate"));
    shelf.put(census.token()).await;
    keeping(census.token(), hold(100.0));
    keeping(census.token(), settled());
    keeping(census.token(), async move { gate.wait().await });
    for _ in 0..2 {
        start!("visitor", [desk, census], async move {
            let _kept = (census.token(), desk.acquire().await, current());
            hold(f64::INFINITY).await;
        });
    }
    start!("putter", [shelf, census], async move { shelf.put(census.token()).await });
    let token = census.token();
    start!("picky", [inbox], async move { inbox.get_if(move |_| token.0.0.get() < 0).await });
    let (token, level) = (census.token(), Var::new("level", 0));
    start!("watcher", [level], when(move || level.get() > token.0.0.get()));
    let token = census.token();
    invariant("alive", move || token.0.0.get() > level.get());
    let token = census.token();
    schedule(100.0, move || drop((token, inbox)));
    let token = census.token();
    let unclaimed = spawn(async { token });
    keeping(census.token(), async move {
        hold(100.0).await;
        unclaimed.await
    });
    let target = spawn(hold(100.0).interruptible());
    hold(1.0).await;
    target.interrupt(census.token());
    keeping(census.token(), async {});
    assert!(census.0.get() >= 14);
}

fn fingerprint_of_a_fresh_run() -> u64 {
    let outcome = Simulation::new(7).run(async {
        assert_eq!((now(), start!("visitor", [], async {}).name()), (0.0, "visitor#0".into()));
        hold(exponential(1.0)).await;
    });
    outcome.unwrap().fingerprint
}

#[test]
fn every_ending_drops_everything_once() {
    let fresh = fingerprint_of_a_fresh_run();
    for kind in [
        None,
        Some(FailureKind::Panic),
        Some(FailureKind::Assertion),
        Some(FailureKind::Misuse),
        Some(FailureKind::Deadlock),
    ] {
        let census = Census::default();
        let (mess, token) = (litter(census.clone()), census.token());
        let result = Simulation::new(1).run(async move {
            let _token = token;
            mess.await;
            match kind {
                None => {}
                Some(FailureKind::Panic) => panic!("boom"),
                Some(FailureKind::Assertion) => sim_assert!(now() < 0.0),
                Some(FailureKind::Misuse) => hold(-1.0).await,
                Some(_) => hold(f64::INFINITY).await,
            }
        });
        assert_eq!(result.as_ref().err().map(|failure| failure.kind()), kind);
        assert_eq!(census.0.get(), 0, "after {kind:?}");
        assert_eq!(fingerprint_of_a_fresh_run(), fresh, "after {kind:?}");
    }
}

#[test]
fn a_run_that_is_dropped_after_any_step_drops_everything() {
    for steps in 0..16 {
        let census = Census::default();
        let mess = litter(census.clone());
        let mut run = Simulation::new(1).start(async {
            mess.await;
            hold(200.0).await;
        });
        for _ in 0..steps {
            run.step().unwrap();
        }
        drop(run);
        assert_eq!(census.0.get(), 0, "after {steps} steps");
    }
}

#[test]
fn destructors_may_use_the_simulation_while_it_is_torn_down() {
    let (census, dropped_at) = (Census::default(), Rc::new(Cell::new(None)));
    let (tokens, time) = (census.clone(), dropped_at.clone());
    simulate(async move {
        let line = Queue::new("line");
        start!("getter", [line], async move { line.get().await });
        let guard = OnDrop(move || {
            time.set(Some(now()));
            _ = line.try_put(tokens.token());
            keeping(tokens.token(), async { unreachable!("the run is over") });
            let token = tokens.token();
            schedule(0.0, move || drop(token));
        });
        spawn(async move {
            let _guard = guard;
            hold(10.0).await;
        });
        hold(3.0).await;
    });
    assert_eq!((census.0.get(), dropped_at.get()), (0, Some(3.0)));
}

#[test]
fn a_destructor_that_panics_fails_the_run_and_the_rest_are_still_dropped() {
    let census = Census::default();
    let mess = litter(census.clone());
    let failure = Simulation::new(1).run(async {
        for _ in 0..2 {
            spawn(async {
                let _bomb = OnDrop(|| panic!("boom"));
                hold(10.0).await;
            });
        }
        mess.await;
    });
    assert_eq!((failure.unwrap_err().kind(), census.0.get()), (FailureKind::Panic, 0));
}

#[test]
fn handles_and_guards_may_outlive_their_run() {
    let census = Census::default();
    let token = census.token();
    let survivors = simulate(async {
        let (desk, shelf) = (Resource::new("desk", 1), Queue::new("shelf"));
        shelf.put(token).await;
        let mut timer = Box::pin(hold(5.0));
        assert!(timer.as_mut().within(1.0).await.is_none());
        (desk.acquire().await, timer, spawn(hold(1.0)), schedule(1.0, || ()), desk, shelf)
    });
    // Dropping them inside another run must not touch that run's timers or processes.
    let end = simulate(async {
        let sleepers = [spawn(hold(5.0)), spawn(hold(6.0))];
        hold(1.0).await;
        drop(survivors);
        all_of(sleepers).await;
        now()
    });
    assert_eq!((end, census.0.get()), (6.0, 0));
}

#[test]
fn a_long_chain_of_processes_is_dropped_without_recursion() {
    let census = Census::default();
    let tokens = census.clone();
    simulate(async move {
        let mut last = spawn(hold(10.0));
        for _ in 0..50_000 {
            let token = tokens.token();
            last = spawn(async move {
                last.await;
                drop(token);
            });
        }
        hold(1.0).await;
    });
    assert_eq!(census.0.get(), 0);
}

#[test]
fn a_stall_drops_processes_in_the_order_of_spawning_with_a_trace_too() {
    let folder = tempfile::tempdir().unwrap();
    for simulation in [Simulation::new(1), Simulation::new(1).trace(folder.path().join("trace"))] {
        let order = Rc::new(Cell::new(0));
        let guards = [1, 2].map(|digit| {
            let order = order.clone();
            OnDrop(move || order.set(order.get() * 10 + digit))
        });
        let model = async {
            for (guard, delay) in guards.into_iter().zip([5.0, 0.0]) {
                spawn(async move {
                    let _guard = guard;
                    loop {
                        hold(delay).await;
                    }
                });
            }
            hold(1.0).await;
        };
        assert_eq!(simulation.stall_limit(10).run(model).unwrap_err().kind(), FailureKind::Stall);
        assert_eq!(order.get(), 12);
    }
}

#[test]
fn a_process_in_reused_memory_drops_its_value_once_and_on_time() {
    async fn short_lived<const SIZE: usize>(kept: Token, value: Token) -> (Token, [u8; SIZE]) {
        hold(1.0).await;
        drop(kept);
        (value, [SIZE as u8; SIZE])
    }
    let census = Census::default();
    let alive = census.clone();
    simulate(async move {
        // More than are kept, and of types whose sizes pick the same shelf.
        for crowd in [3, 200, 3, 200] {
            for _ in 0..crowd {
                spawn(short_lived::<64>(alive.token(), alive.token()));
                spawn(short_lived::<{ 64 + 256 }>(alive.token(), alive.token()));
            }
            let awaited = spawn(short_lived::<64>(alive.token(), alive.token()));
            spawn(short_lived::<64>(alive.token(), alive.token())).stop();
            assert_eq!(alive.0.get(), 4 * crowd + 2);
            hold(2.0).await;
            assert_eq!(alive.0.get(), 1);
            assert_eq!(awaited.await.1, [64; 64]);
            assert_eq!(alive.0.get(), 0);
        }
        spawn(short_lived::<64>(alive.token(), alive.token()));
    });
    assert_eq!((census.0.get(), Rc::strong_count(&census.0)), (0, 1));
}
