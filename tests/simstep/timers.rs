//! A hold that has begun can be kept, passed on and dropped, and still ends on time.

use std::cell::RefCell;
use std::rc::Rc;
use std::task::Poll;

use futures::StreamExt;
use futures::stream::FuturesUnordered;
use simstep::prelude::*;
use simstep::waits::Hold;

use crate::support::below;

struct World {
    /// They are never full, so a request for 2 holds up those for 1.
    tanks: [Container<u64>; 2],
    /// Holds that have begun, each with the time at which it ends.
    begun: RefCell<Vec<(Hold, f64)>>,
    processes: RefCell<Vec<ProcessRef>>,
}

impl World {
    fn take_hold(&self) -> Option<(Hold, f64)> {
        let mut begun = self.begun.borrow_mut();
        let count = begun.len();
        (count > 0).then(|| begun.swap_remove(below(count)))
    }

    fn somebody(&self) -> ProcessRef {
        choose(&self.processes.borrow()).clone()
    }

    fn start(self: &Rc<Self>) {
        let world = self.clone();
        let process = spawn(async move {
            for _ in 0..below(12) {
                _ = world.act().interruptible().await;
            }
        });
        self.processes.borrow_mut().push(process.process());
    }

    async fn act(self: &Rc<Self>) {
        let (delay, began) = (below(4) as f64, now());
        match below(52) {
            0..10 => {
                hold(delay).await;
                assert_eq!(now(), began + delay);
            }
            10..20 => {
                let mut timer = hold(delay);
                assert_eq!(futures::poll!(&mut timer), Poll::Pending);
                self.begun.borrow_mut().push((timer, began + delay));
            }
            kind @ 20..28 => {
                let Some((timer, end)) = self.take_hold() else { return };
                if kind < 25 {
                    timer.await;
                } else {
                    FuturesUnordered::from_iter([timer]).next().await;
                }
                assert_eq!(now(), end.max(began));
            }
            28..31 => drop(self.take_hold()),
            31..34 => {
                let patience = below(4) as f64;
                hold(delay).within(patience).await;
                assert_eq!(now(), began + delay.min(patience));
            }
            34..37 => self.start(),
            37 => _ = self.somebody().interrupt(()),
            38 => self.somebody().stop(),
            39..43 => {
                let both = all_of(self.tanks.iter().map(|tank| tank.get(2)));
                assert!(both.within(delay + 2.0).await.is_none());
            }
            43..48 => {
                let tank = choose(&self.tanks);
                if tank.get(1).within(delay + 2.0).await.is_some() {
                    tank.put(1).await;
                }
            }
            _ if bernoulli(0.95) => self.somebody().set_priority(below(3) as i32 - 1),
            _ => invariant("nothing", || true),
        }
    }
}

/// Without a trace most timers take a shorter path through the kernel, and with one none does.
#[test]
fn holds_end_on_time_and_in_the_same_order_with_a_trace() {
    let folder = tempfile::tempdir().unwrap();
    let model = || async {
        let tanks = ["a", "b"].map(|name| Container::new(name, 2, 1));
        let world =
            Rc::new(World { tanks, begun: RefCell::default(), processes: RefCell::default() });
        (0..5).for_each(|_| world.start());
        settled().await;
    };
    for seed in 0..1500 {
        let traced = Simulation::new(seed).trace(folder.path().join("trace"));
        let [plain, traced] = [Simulation::new(seed), traced].map(|simulation| {
            let outcome = simulation.run(model()).unwrap_or_else(|failure| panic!("{failure}"));
            (outcome.steps, outcome.fingerprint)
        });
        assert_eq!(plain, traced, "seed {seed}");
    }
}

#[test]
fn the_host_can_drop_a_hold_between_steps() {
    let kept = Rc::new(RefCell::new(None));
    let place = kept.clone();
    let mut run = Simulation::new(1).start(async move {
        let mut timer = hold(5.0);
        assert_eq!(futures::poll!(&mut timer), Poll::Pending);
        place.replace(Some(timer));
        settled().await;
    });
    run.step().unwrap();
    assert_eq!(run.next_time(), Some(5.0));
    kept.take();
    assert_eq!(run.finish().unwrap().end, 0.0);
}

#[test]
fn a_delay_that_was_rounded_below_zero_is_called_that() {
    let failure = crate::support::failure(hold(0.3 - 0.1 - 0.2));
    crate::support::assert_mentions(&failure, &["-2.77", "e-17", "rounding", ".max(0.0)"]);
}

/// What a model comes to, which must be the same with a trace.
#[track_caller]
fn either_way<T, F>(model: impl Fn() -> F) -> Result<T, String>
where
    T: PartialEq + std::fmt::Debug + 'static,
    F: Future<Output = T> + 'static,
{
    let folder = tempfile::tempdir().unwrap();
    let traced = Simulation::new(1).trace(folder.path().join("trace"));
    let [plain, traced] = [Simulation::new(1), traced].map(|simulation| {
        let result = simulation.stall_limit(100).run(model()).map(|outcome| outcome.value);
        result.map_err(|failure| format!("{} at {:?}", failure.message(), failure.location()))
    });
    assert_eq!(plain, traced);
    plain
}

#[test]
fn the_waits_of_a_process_follow_its_priority_oldest_first() {
    let order = either_way(|| async {
        let [a, b] = ["a", "b"].map(|name| Container::new(name, 2_u64, 1));
        let (both, served) = ((a.get(2), b.get(2)), Queue::new("served"));
        let greedy = spawn(async {
            all_of!(hold(1.0), hold(2.0));
            all_of!(both.0, both.1);
        });
        hold(3.0).await;
        for tank in [b, a] {
            let (get, put) = (tank.get(1), served.put(tank.name().to_owned()));
            spawn(async { (get.await, put.await) });
        }
        hold(1.0).await;
        greedy.set_priority(1);
        served.get().await + &served.get().await
    });
    assert_eq!(order.as_deref(), Ok("ab"));
}

#[test]
fn a_failure_blames_the_same_line_with_a_trace() {
    let deadlock = either_way(|| async {
        let [a, b] = ["a", "b"].map(Queue::<()>::new);
        all_of!(hold(1.0), hold(2.0));
        let first = a.get();
        all_of!(first, b.get());
    });
    let report = deadlock.unwrap_err();
    assert!(report.find("from a").unwrap() < report.find("from b").unwrap(), "{report}");

    let after_a_hold = either_way(|| async {
        hold(0.0).await;
        std::future::pending::<()>().await;
    });
    assert!(after_a_hold.unwrap_err().ends_with("at None"));

    let line = line!() + 2;
    let interrupt = either_way(|| async {
        let first = hold(5.0);
        let sleeper = spawn(futures::future::join(first, hold(9.0)));
        hold(1.0).await;
        sleeper.interrupt(());
        sleeper.await;
    });
    assert!(interrupt.unwrap_err().ends_with(&format!("line: {line} }})")));

    let line = line!() + 3;
    let stall = either_way(|| async {
        for _ in 0..200 {
            hold(0.0).await;
        }
    });
    assert!(stall.unwrap_err().ends_with(&format!("line: {line} }})")));
}

/// A hold that the running process has begun.
async fn begun(delay: f64) -> Option<Hold> {
    let mut timer = hold(delay);
    futures::poll!(&mut timer).is_pending().then_some(timer)
}

#[test]
fn a_hold_that_has_rung_is_not_blamed() {
    // The second hold has a wait slot, with or without a trace.
    let line = line!() + 3;
    let deadlock = either_way(|| async {
        let _kept = (begun(1.0).await, begun(2.0).await);
        hold(f64::INFINITY).await;
    });
    let report = deadlock.unwrap_err();
    assert_eq!(report.matches("holds for ever").count(), 1, "{report}");
    assert!(report.ends_with(&format!("line: {line} }})")), "{report}");

    let line = line!() + 4;
    let interrupt = either_way(|| async {
        let sleeper = spawn(async {
            let _kept = (begun(1.0).await, begun(2.0).await);
            hold(9.0).await;
        });
        hold(3.0).await;
        sleeper.interrupt(());
        sleeper.await;
    });
    assert!(interrupt.unwrap_err().ends_with(&format!("line: {line} }})")));
}

#[test]
fn a_hold_that_rings_as_an_interrupt_arrives_is_blamed() {
    let line = line!() + 2;
    let interrupt = either_way(|| async {
        let sleeper = spawn(hold(1.0));
        hold(1.0).await;
        sleeper.interrupt(());
        sleeper.await;
    });
    assert!(interrupt.unwrap_err().ends_with(&format!("line: {line} }})")));
}

#[test]
fn a_hold_that_is_dropped_in_another_simulation_is_cancelled_in_its_own() {
    let ends = either_way(|| async {
        let outer = (begun(5.0).await, begun(6.0).await);
        // Both simulations have a hold in the same process slot, and one in the same wait slot.
        let inner = crate::support::simulate(async {
            let _kept = (begun(2.0).await, begun(3.0).await);
            drop(outer);
            settled().await;
            now()
        });
        settled().await;
        (inner, now())
    });
    assert_eq!(ends, Ok((3.0, 0.0)));
}

#[test]
fn a_hold_that_outlives_its_run_cancels_nothing_in_the_next() {
    let stale = crate::support::simulate(async { (begun(5.0).await, begun(6.0).await) });
    let end = crate::support::simulate(async {
        let _kept = (begun(2.0).await, begun(3.0).await);
        drop(stale);
        settled().await;
        now()
    });
    assert_eq!(end, 3.0);
}

#[test]
fn a_hold_that_is_polled_in_another_simulation_is_a_misuse() {
    let failures = either_way(|| async {
        let timers = [begun(1.0).await, begun(1.0).await];
        // Having rung, they would be ready in their own.
        settled().await;
        timers.map(|timer| {
            let failure = crate::support::failure(timer.unwrap());
            (failure.kind(), failure.message().contains("another simulation"))
        })
    });
    assert_eq!(failures, Ok([(FailureKind::Misuse, true); 2]));
}
