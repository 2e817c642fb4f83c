//! The order of steps, and when the clock moves.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use simstep::prelude::*;

use crate::support::{below, for_seeds, history, note, simulate, start};

fn sleeper(name: &'static str, priority: i32, delays: &'static [f64]) -> ProcessHandle<()> {
    let life = async move {
        for &delay in delays {
            hold(delay).await;
        }
        note(name);
    };
    spawn(Process::new(name, life).priority(priority))
}

#[test]
fn steps_run_by_time_then_priority_then_scheduling() {
    let notes = history(async {
        sleeper("late", -9, &[3.0]);
        sleeper("scheduled second", 0, &[1.0, 1.0]);
        sleeper("scheduled first", 0, &[2.0]);
        sleeper("idle", 1, &[2.0]);
        sleeper("urgent", -1, &[1.5, 0.5]);
    });
    assert_eq!(notes, ["2 urgent", "2 scheduled first", "2 scheduled second", "2 idle", "3 late"]);
}

#[test]
fn random_ties_come_out_sorted() {
    for_seeds(200, async || {
        let (serial, pending) = (Rc::new(Cell::new(0)), Rc::new(RefCell::new(Vec::new())));
        for _ in 0..8 {
            let (serial, pending, priority) =
                (serial.clone(), pending.clone(), below(3) as i32 - 1);
            let life = async move {
                for _ in 0..10 {
                    let delay = below(3);
                    serial.set(serial.get() + 1);
                    let key = (now() as usize + delay, priority, serial.get());
                    pending.borrow_mut().push(key);
                    hold(delay as f64).await;
                    assert_eq!(now(), key.0 as f64);
                    assert_eq!(pending.borrow().iter().min(), Some(&key));
                    pending.borrow_mut().retain(|other| *other != key);
                }
            };
            spawn(Process::new("ticker", life).priority(priority));
        }
        settled().await;
        assert_eq!(serial.get(), 80);
    });
}

#[test]
fn extreme_priorities_keep_their_order() {
    let notes = history(async {
        start!("sampler", [], async {
            hold(1.0).await;
            end_of_instant().await;
            note("end");
        });
        sleeper("max", i32::MAX, &[1.0, 0.0]);
        sleeper("zero", 0, &[1.0]);
        sleeper("min", i32::MIN, &[1.0]);
    });
    assert_eq!(notes, ["1 min", "1 zero", "1 max", "1 end"]);
}

#[test]
fn a_spawned_process_starts_after_its_spawner_suspends() {
    let notes = history(async {
        sleeper("child", -1, &[]);
        note("parent");
        hold(0.0).await;
        note("parent again");
    });
    assert_eq!(notes, ["0 parent", "0 child", "0 parent again"]);
}

#[test]
fn a_wait_that_can_be_served_does_not_suspend() {
    let outcome = Simulation::new(1).run(async {
        let (desk, line) = (Resource::new("desk", 2), Queue::bounded("line", 2));
        let (tank, bell) = (Container::new("tank", 5_u64, 0), Event::new("bell"));
        let _first = desk.acquire().await;
        let _second = acquire_all([&desk]).within(0.0).await.unwrap();
        line.put(1).await;
        line.reserve().await.put(2);
        assert_eq!((line.get_if(|item| *item == 2).await, line.get().await), (2, 1));
        tank.put(3).await;
        tank.get(3).interruptible().await.unwrap();
        bell.succeed(());
        bell.wait().await;
        when(|| true).await;
    });
    assert_eq!(outcome.unwrap().steps, 1);
}

#[test]
fn a_hold_of_nothing_lets_others_run() {
    let notes = history(async {
        sleeper("a", 0, &[0.0]);
        sleeper("b", 0, &[]);
        hold_until(now()).await;
        note("root");
    });
    assert_eq!(notes, ["0 b", "0 root", "0 a"]);
}

#[test]
fn a_wake_up_queues_behind_timers_already_due() {
    let notes = history(async {
        let line = Queue::new("line");
        start!("getter", [line], async move { note(line.get().await) });
        start!("putter", [line], async move {
            hold(1.0).await;
            line.put("woken").await;
        });
        sleeper("timer", 0, &[1.0]);
        sleeper("idle timer", 1, &[1.0]);
    });
    assert_eq!(notes, ["1 timer", "1 woken", "1 idle timer"]);
}

#[test]
fn a_new_priority_moves_a_step_that_is_already_scheduled() {
    let notes = history(async {
        let demoted = sleeper("demoted", 0, &[2.0]);
        sleeper("plain", 0, &[2.0]);
        let promoted = sleeper("promoted", 0, &[2.0]);
        hold(1.0).await;
        demoted.set_priority(1);
        promoted.set_priority(-1);
    });
    assert_eq!(notes, ["2 promoted", "2 plain", "2 demoted"]);
}

#[test]
fn the_end_of_an_instant_comes_after_all_else_at_that_time() {
    let notes = history(async {
        let desk = Resource::new("desk", 1);
        start!("sampler", [desk], async move {
            hold_until(10.0).await;
            note(desk.in_use());
            end_of_instant().await;
            note(desk.in_use());
        });
        for length in [10.0, 0.0, 0.0] {
            start!("customer", [desk], async move {
                let _turn = desk.acquire().await;
                hold(length).await;
            });
        }
        sleeper("later", 0, &[10.5]);
    });
    assert_eq!(notes, ["10 1", "10 0", "10.5 later"]);
}

#[test]
fn what_one_sampler_starts_runs_before_the_next_sampler() {
    let notes = history(async {
        for name in ["first", "second"] {
            start!(name, [], async move {
                end_of_instant().await;
                note(name);
                sleeper("child", 5, &[0.0]);
            });
        }
    });
    assert_eq!(notes, ["0 first", "0 child", "0 second", "0 child"]);
}

#[test]
fn cancelled_timers_never_move_the_clock() {
    let end = simulate(async {
        hold(1.0).within(100.0).await;
        hold(200.0).within(1.0).await;
        let (stopped, interrupted) = (spawn(hold(300.0)), spawn(hold(400.0).interruptible()));
        schedule(500.0, || ()).cancel();
        hold(1.0).await;
        stopped.stop();
        interrupted.interrupt(());
        settled().await;
        now()
    });
    assert_eq!(end, 3.0);
}

#[test]
fn an_endless_hold_never_ends_or_moves_the_clock() {
    let notes = history(async {
        let sleepers = [sleeper("woke", 0, &[f64::INFINITY]), spawn(hold_until(f64::INFINITY))];
        assert_eq!(hold(2.0).within(f64::INFINITY).await, Some(()));
        assert_eq!(hold(f64::INFINITY).within(1.0).await, None);
        settled().await;
        note(sleepers.iter().all(|sleeper| sleeper.is_alive()));
    });
    assert_eq!(notes, ["3 true"]);
}

#[test]
fn hold_until_lands_exactly_on_its_time() {
    simulate(async {
        // 0.2 + (0.9 - 0.2) is not 0.9.
        hold(0.2).await;
        hold_until(0.9).await;
        assert_eq!(now(), 0.9);
    });
}

#[test]
fn a_delay_too_small_for_the_clock_is_a_hold_of_nothing() {
    let notes = history(async {
        sleeper("tiny", 0, &[1e9, 1e-9]);
        sleeper("negative zero", 0, &[1e9, -0.0]);
        sleeper("none", 0, &[1e9]);
    });
    assert_eq!(notes, ["1000000000 none", "1000000000 tiny", "1000000000 negative zero"]);
}
