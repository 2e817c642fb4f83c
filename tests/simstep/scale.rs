//! Very many users of one thing. Each test takes a moment, but would take minutes if its
//! work were quadratic. The benchmarks measure such loads at a million.

use simstep::prelude::*;

use crate::support::{below, simulate, start};

const MANY: usize = 50_000;

#[test]
fn waiters_leave_one_line_in_random_order() {
    simulate(async {
        let door = Resource::new("door", 0);
        for _ in 0..MANY {
            start!("leaver", [door], async move { door.acquire().within(uniform(1.0, 2.0)).await });
        }
        hold(1.0).await;
        assert_eq!(door.waiting(), MANY);
        hold(1.0).await;
        assert_eq!(door.waiting(), 0);
    });
}

#[test]
fn waiters_of_random_priority_are_served_in_order() {
    simulate(async {
        let (desk, last) = (Resource::new("desk", 0), Var::new("last", 0));
        for _ in 0..MANY {
            start!("visitor", [desk, last], async move {
                let priority = below(MANY) as i32;
                let _turn = desk.acquire().priority(priority).await;
                assert!(priority >= last.get());
                last.set(priority);
                hold(1.0).await;
            });
        }
        hold(1.0).await;
        desk.set_capacity(1);
        settled().await;
        assert_eq!(now(), 1.0 + MANY as f64);
    });
}

#[test]
fn holders_release_or_are_evicted_in_random_order() {
    simulate(async {
        let seats = Resource::new("seats", MANY);
        for _ in 0..MANY {
            start!("holder", [seats], async move {
                let _seat = seats.acquire().priority(1 + below(MANY) as i32).await;
                _ = hold(uniform(2.0, 3.0)).interruptible().await;
            });
        }
        hold(1.0).await;
        let mut taken = Vec::new();
        for _ in 0..MANY / 2 {
            taken.push(seats.acquire().preempt().await);
        }
        assert_eq!((now(), seats.in_use()), (1.0, MANY));
        settled().await;
        assert_eq!(seats.in_use(), MANY / 2);
    });
}

#[test]
fn requests_that_can_evict_nobody_do_not_search_the_holders() {
    simulate(async {
        let seats = Resource::new("seats", MANY / 2);
        for _ in 0..MANY {
            start!("rival", [seats], async move {
                let _seat = seats.acquire().preempt().await;
                hold(1.0).await;
            });
        }
        settled().await;
        assert_eq!(now(), 2.0);
    });
}

#[test]
fn a_priority_queue_sorts_its_items() {
    simulate(async {
        let queue = PriorityQueue::bounded("items", MANY);
        let mut items: Vec<usize> = (0..2 * MANY).map(|_| below(MANY)).collect();
        let discarded = items.iter().filter_map(|&item| queue.put_or_discard(item)).count();
        items.sort_unstable();
        assert_eq!(discarded, MANY);
        assert!(std::iter::from_fn(|| queue.try_get()).eq(items.into_iter().take(MANY)));
    });
}

#[test]
fn a_burst_of_items_meets_a_crowd_of_getters() {
    macro_rules! check {
        ($Queue:ident) => {
            simulate(async {
                let line = $Queue::new("line");
                let getters: Vec<_> = (0..MANY / 2)
                    .map(|_| start!("getter", [line], async move { line.get().await }))
                    .collect();
                hold(1.0).await;
                (0..MANY / 2).for_each(|item| line.try_put(item).unwrap());
                // Those that leave pass their items on.
                getters.iter().step_by(2).for_each(|getter| getter.stop());
                settled().await;
                assert_eq!(line.len(), MANY / 4);
            })
        };
    }
    check!(Queue);
    check!(PriorityQueue);
}

#[test]
fn one_process_waits_for_a_crowd() {
    simulate(async {
        let workers = (0..MANY).map(|_| spawn(hold(uniform(0.0, 1.0))));
        assert_eq!(all_of(workers).await.len(), MANY);
    });
}

#[test]
fn a_crowd_leaves_signals_in_random_order() {
    simulate(async {
        let (bell, level) = (Event::<()>::new("bell"), Var::new("level", 0));
        for _ in 0..MANY / 2 {
            start!("leaver", [bell, level], async move {
                let both = async { all_of!(bell.wait(), when(|| level.get() > 0)) };
                assert!(both.within(uniform(0.0, 1.0)).await.is_none());
            });
        }
        settled().await;
        assert!(now() < 1.0);
    });
}

#[test]
fn closures_are_cancelled_by_subject() {
    simulate(async {
        for subject in 0..MANY as u64 / 2 {
            schedule(uniform(1.0, 2.0), || ()).named("landing").with_subject(subject);
        }
        assert!(
            (0..MANY as u64 / 2).all(|subject| scheduled().with_subject(subject).cancel() == 1)
        );
    });
}

#[test]
fn a_crowd_needs_two_resources_at_once() {
    simulate(async {
        let (desk, pen) = (Resource::new("desk", 1), Resource::new("pen", 1));
        for _ in 0..MANY / 2 {
            start!("clerk", [desk, pen], async move {
                let _both = acquire_all([&desk, &pen]).await;
                hold(1.0).await;
            });
        }
        settled().await;
        assert_eq!(now(), (MANY / 2) as f64);
    });
}

#[test]
fn a_crowd_needs_two_resources_at_once_in_any_mix() {
    simulate(async {
        let [desk, pen, stamp] = ["desk", "pen", "stamp"].map(|name| Resource::new(name, 1));
        let order = Var::new("order", Vec::new());
        let busy = acquire_all([&desk, &pen]).await;
        // One of another shape waits throughout, and each release of the stamp finds the desk taken.
        let never = Resource::new("never", 0);
        spawn(acquire_all([&stamp, &never]));
        for clerk in 0..MANY / 2 {
            start!("clerk", [desk, stamp, order], async move {
                let urgency = (clerk % 2) as i32;
                let _both =
                    acquire_all([&desk, &stamp].map(|it| it.acquire().priority(urgency))).await;
                order.update(|order| order.push(clerk));
                hold(1.0).await;
            });
        }
        hold(1.0).await;
        (0..MANY).for_each(|_| drop(stamp.try_acquire().unwrap()));
        drop(busy);
        settled().await;
        let (even, odd) = ((0..MANY / 2).step_by(2), (1..MANY / 2).step_by(2));
        assert!(order.get().into_iter().eq(even.chain(odd)));
    });
}

#[test]
fn a_crowd_shares_one_resource_and_each_needs_one_of_its_own() {
    simulate(async {
        let crane = Resource::new("crane", 1);
        for _ in 0..MANY / 5 {
            start!("lift", [crane], async move {
                let _both = acquire_all([&crane, &Resource::new("hook", 1)]).await;
                hold(1.0).await;
            });
        }
        settled().await;
        assert_eq!(now(), (MANY / 5) as f64);
    });
}

#[test]
fn getters_with_filters_come_and_go_at_two_priorities() {
    simulate(async {
        let mail = Queue::new("mail");
        let getter = |priority| spawn(mail.get_if(|_: &usize| true).priority(priority));
        let patient: Vec<_> = (0..MANY / 2).map(|_| getter(0)).collect();
        getter(2);
        hold(1.0).await;
        for (letter, first) in patient.into_iter().enumerate() {
            getter(1);
            hold(1.0).await;
            mail.put(letter).await;
            assert_eq!(first.await, letter);
        }
    });
}

#[test]
fn timers_keep_their_order_through_many_changes_of_priority() {
    simulate(async {
        let order = Var::new("order", Vec::new());
        let sleepers: Vec<_> = (0..500)
            .map(|sleeper| {
                start!("sleeper", [order], async move {
                    hold(1000.0).await;
                    order.update(|order| order.push(sleeper));
                })
            })
            .collect();
        for round in 1..=600 {
            hold(1.0).await;
            sleepers.iter().rev().for_each(|sleeper| sleeper.set_priority(round % 3));
        }
        settled().await;
        assert!(order.get().into_iter().eq(0..500));
    });
}

#[test]
fn many_runs_are_open_at_once() {
    let start = |seed| Simulation::new(seed).start(hold(seed as f64));
    let mut runs: Vec<_> = (0..MANY as u64).map(start).collect();
    runs.iter_mut().for_each(|run| assert!(run.step().unwrap()));
    let ends = runs.into_iter().map(|run| run.finish().unwrap().end);
    assert!(ends.eq((0..MANY).map(|seed| seed as f64)));
}

#[test]
fn snapshots_take_no_time_for_a_crowd_that_has_left() {
    let folder = tempfile::tempdir().unwrap();
    let model = || async {
        let (door, bell) = (Resource::new("door", MANY / 2), Event::<()>::new("bell"));
        for _ in 0..MANY {
            start!("visitor", [door, bell], async move {
                let _place = door.acquire().within(1.0).await;
                schedule(1.0, || ());
                bell.wait().within(2.0).await
            });
        }
        hold(10.0).await;
        for _ in 0..MANY / 5 {
            hold(1.0).await;
        }
        door.in_use()
    };
    let steps = Simulation::new(1).run(model()).unwrap().steps;
    let late = Simulation::new(1).trace_from(steps - MANY as u64 / 5).snapshot_every_step();
    assert_eq!(late.trace(folder.path().join("trace")).run(model()).unwrap().value, 0);
}

#[test]
fn a_crowd_works_in_any_order_through_shifts_and_breakdowns() {
    use simstep::{Discipline, Roster, ShiftEnd};
    for discipline in [Discipline::Fifo, Discipline::Lifo, Discipline::Random] {
        simulate(async move {
            let roster = Roster::repeating(8.0, &[(0.0, 1), (3.0, 0)]);
            let desk = Resource::rostered("desk", roster, ShiftEnd::Preempt).discipline(discipline);
            (0..MANY / 2)
                .for_each(|job| drop(spawn(desk.acquire().key((job % 7) as f64).work(2.0))));
            settled().await;
            // Each period has three units of work.
            assert_eq!(now(), (MANY / 3 * 8 + MANY % 3) as f64);
        });
    }
}

#[test]
fn a_crowd_waits_for_batches_kits_units_or_any_desk() {
    simulate(async {
        let [parts, frames, motors] = ["parts", "frames", "motors"].map(Queue::<usize>::new);
        let (bays, desks) =
            (simstep::Pool::new("bays", [()]), ["a", "b"].map(|name| Resource::new(name, 1)));
        for _ in 0..MANY / 4 {
            spawn(parts.get_batch(2, 5.0));
            spawn(simstep::get_each((&frames, &motors)));
            let (bay, desk) = (bays.acquire(), simstep::acquire_any(&desks));
            spawn(async { desk.await.1.work(2.0).await });
            spawn(async {
                let _bay = bay.await;
                hold(1.0).await;
            });
        }
        hold(1.0).await;
        for queue in [&parts, &parts, &frames, &motors] {
            (0..MANY / 4).for_each(|item| queue.try_put(item).unwrap());
        }
        settled().await;
        assert_eq!((parts.len() + frames.len() + motors.len(), now()), (0, (MANY / 4) as f64));
    });
}
