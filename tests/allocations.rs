//! What a run allocates. A binary of its own, because it replaces the global allocator.

use allocation_counter::{AllocationInfo, measure};
use simstep::prelude::*;

/// The steps taken and the allocations made in 2,000 time units, after as many to warm up.
fn once_warm(model: impl Future<Output = ()> + 'static) -> (u64, u64) {
    let mut run = Simulation::new(1).start(model);
    run.run_until(2_000.0).unwrap();
    let before = run.steps();
    let [for_the_call, in_all] =
        [2_000.0, 4_000.0].map(|time| measure(|| run.run_until(time).unwrap()).count_total);
    (run.steps() - before, in_all - for_the_call)
}

#[track_caller]
fn assert_allocates_nothing(model: impl Future<Output = ()> + 'static) {
    let (steps, allocations) = once_warm(model);
    assert!(steps >= 1_000, "the model is idle");
    assert_eq!(allocations, 0, "in {steps} steps");
}

/// Runs `count` processes that each repeat `round` on the same thing for ever.
async fn repeat<T: Clone + 'static>(
    count: usize,
    thing: T,
    round: impl AsyncFn(&T) + Copy + 'static,
) {
    for _ in 0..count {
        let thing = thing.clone();
        spawn(async move {
            loop {
                round(&thing).await;
            }
        });
    }
    settled().await;
}

#[test]
fn the_counter_sees_what_a_process_allocates() {
    let (steps, allocations) = once_warm(repeat(1, (), async |()| Box::pin(hold(1.0)).await));
    assert_eq!((steps, allocations), (2_000, 2_000));
}

#[test]
fn a_hold_allocates_nothing() {
    for count in [1, 10, 100] {
        assert_allocates_nothing(repeat(count, (), async |()| hold(exponential(1.0)).await));
    }
}

#[test]
fn put_and_get_allocate_nothing() {
    macro_rules! check {
        ($new:expr) => {
            assert_allocates_nothing(async {
                let thing = $new;
                // Each side runs in bursts, so that the other has to wait.
                spawn(repeat(3, thing.clone(), async |thing| {
                    hold(1.0).await;
                    thing.put(1).await;
                    thing.put(1).await;
                }));
                repeat(2, thing, async |thing| {
                    hold(2.0).await;
                    for _ in 0..6 {
                        thing.take().await;
                    }
                })
                .await;
            });
        };
    }
    trait Take {
        async fn take(&self);
    }
    impl Take for Queue<u64> {
        async fn take(&self) {
            self.get().await;
        }
    }
    impl Take for PriorityQueue<u64> {
        async fn take(&self) {
            self.get().await;
        }
    }
    impl Take for Container<u64> {
        async fn take(&self) {
            self.get(1).await;
        }
    }
    check!(Queue::<u64>::bounded("line", 2));
    check!(PriorityQueue::<u64>::bounded("line", 2));
    check!(Container::new("tank", 2_u64, 0));
}

#[test]
fn acquire_and_release_allocate_nothing() {
    for users in [1, 20] {
        assert_allocates_nothing(async move {
            let visit = async |desks: &Resource| {
                let request = desks.acquire().priority(dice(0, 2) as i32);
                if let Some(_turn) = request.within(exponential(5.0)).await {
                    hold(exponential(1.0)).await;
                }
            };
            repeat(users, Resource::new("desks", 3), visit).await;
        });
    }
}

#[process]
async fn customer(id: u64, desk: &Resource) -> u64 {
    let _turn = desk.acquire().await;
    hold(0.5).await;
    id
}

#[test]
fn a_spawn_allocates_at_most_once() {
    for joined in [false, true] {
        let (_, allocations) = once_warm(async move {
            let desk = Resource::new("desk", 1);
            for id in 1.. {
                hold_until(id as f64).await;
                let handle = spawn(customer(id, &desk));
                if joined {
                    assert_eq!(handle.await, id);
                }
            }
        });
        assert!(allocations <= 2_000, "{allocations} for 2,000 spawns; joined: {joined}");
    }
}

fn memory_of(model: impl Future<Output = ()> + 'static) -> AllocationInfo {
    measure(|| _ = Simulation::new(1).run(model).unwrap())
}

/// Asserts that many rounds need hardly more memory than a hundredth as many.
#[track_caller]
fn assert_flat<F: Future<Output = ()> + 'static>(rounds: u32, model: impl Fn(u32) -> F) {
    let [few, many] = [rounds / 100, rounds].map(|rounds| memory_of(model(rounds)).bytes_max);
    assert!(many <= few + 32_768, "the peak grows from {few} bytes to {many}");
}

/// Ten million in an optimised build; a debug build would take too long over that many.
const MANY: u32 = if cfg!(debug_assertions) { 300_000 } else { 10_000_000 };

#[test]
fn timeouts_that_lose_their_race_leave_nothing_behind() {
    assert_flat(MANY, async |rounds| {
        for _ in 0..rounds {
            hold(1.0).within(1e12).await.unwrap();
        }
    });
}

#[test]
fn waits_that_lose_their_race_leave_nothing_behind() {
    assert_flat(MANY / 10, async |rounds| {
        let (desk, line) = (Resource::new("desk", 0), Queue::<()>::new("line"));
        let (tank, level) = (Container::new("tank", 1_u64, 0), Var::new("level", 0));
        let (bell, gate) = (Event::<()>::new("bell"), Barrier::new("gate"));
        // One who stays at the front of the line keeps it from emptying.
        let front = desk.clone();
        let sleeper = spawn(async move { drop(front.acquire().await) });
        let plan = schedule(1e12, || ());
        for _ in 0..rounds {
            first_of! {
                _ = hold(1.0).interruptible() => (),
                _ = desk.acquire() => (),
                _ = acquire_all([&desk]) => (),
                () = line.get() => (),
                () = line.get_if(|()| true) => (),
                () = tank.get(1) => (),
                () = when(|| level.get() > 0) => (),
                _ = bell.wait() => (),
                () = gate.wait() => (),
                () = sleeper.finished() => (),
                _ = plan.clone() => (),
                () = settled() => (),
            }
            plan.reschedule(1e12);
            schedule(1e12, || ()).cancel();
        }
    });
}

#[test]
fn processes_and_things_that_have_ended_leave_nothing_behind() {
    assert_flat(MANY / 10, async |rounds| {
        for id in 0..rounds {
            spawn(customer(id.into(), &Resource::new("desk", 1)));
            let stopped = spawn(hold(1e12));
            hold(1.0).await;
            stopped.stop();
        }
    });
}

#[test]
fn a_run_that_ends_with_processes_waiting_leaks_nothing() {
    let model = async |fails: bool| {
        let (desk, line, level) =
            (Resource::new("desk", 1), Queue::new("line"), Var::new("level", 0));
        for id in 0..10 {
            spawn(customer(id, &desk));
        }
        let watched = level.clone();
        invariant("low", move || watched.get() < 9);
        let watcher = spawn(when(move || level.get() > 0));
        line.put((current(), watcher)).await;
        schedule(9.0, move || drop(line));
        hold(1.0).await;
        sim_assert!(!fails);
    };
    for fails in [false, true] {
        let run = || assert_eq!(Simulation::new(1).run(model(fails)).is_err(), fails);
        // The first run sets up what lasts as long as the thread.
        run();
        assert_eq!(measure(run).bytes_current, 0, "fails: {fails}");
    }
}
