//! The combinators and channels of `futures` work inside processes.

use futures::channel::{mpsc, oneshot};
use futures::future::join_all;
use futures::stream::FuturesUnordered;
use futures::{FutureExt, SinkExt, StreamExt, poll, select_biased};
use simstep::prelude::*;

use crate::support::{history, note, simulate, start};

async fn after(delay: u32) -> u32 {
    hold(delay.into()).await;
    now() as u32
}

/// Above 30 futures, `join_all` polls only those whose own waker was woken.
#[test]
fn join_all_over_a_hundred_timers() {
    let delays = || (0..100).map(|i| i * 37 % 50);
    assert_eq!(
        simulate(async move { join_all(delays().map(after)).await }),
        delays().collect::<Vec<_>>()
    );
}

#[test]
fn join_all_over_a_hundred_waits_of_each_kind() {
    simulate(async {
        let (desks, line) = (Resource::new("desks", 10), Queue::bounded("line", 1));
        let (tank, level) = (Container::new("tank", 1_u64, 0), Var::new("level", 0));
        let (bell, gate) = (Event::new("bell"), Barrier::new("gate"));
        let hundred = || 0..100_u32;

        let visits = hundred().map(async |_| {
            let _turn = desks.acquire().await;
            after(1).await
        });
        assert_eq!(join_all(visits).await, hundred().map(|i| i / 10 + 1).collect::<Vec<_>>());

        let (items, _) = futures::join!(
            join_all(hundred().map(|_| line.get())),
            join_all(hundred().map(|i| line.put(i)))
        );
        assert_eq!(items, hundred().collect::<Vec<_>>());
        futures::join!(
            join_all(hundred().map(|_| tank.get(1))),
            join_all(hundred().map(|_| tank.put(1)))
        );

        start!("signaller", [bell, gate, level], async move {
            hold(1.0).await;
            bell.succeed(7);
            hold(1.0).await;
            gate.release();
            hold(1.0).await;
            level.set(1);
        });
        assert_eq!(join_all(hundred().map(|_| bell.wait())).await, [Some(7); 100]);
        join_all(hundred().map(|_| gate.wait())).await;
        join_all(hundred().map(|_| when(|| level.get() > 0))).await;
        assert_eq!(join_all(hundred().map(|_| spawn(after(1)))).await, [14; 100]);
        join_all(hundred().map(|_| schedule(1.0, || ()).into_future())).await;
        join_all(hundred().map(|_| end_of_instant())).await;
        join_all(hundred().map(|_| settled())).await;
        assert_eq!(now(), 15.0);
    });
}

#[test]
fn futures_unordered_yields_in_order_of_time_and_can_grow() {
    let times = simulate(async {
        let mut pending: FuturesUnordered<_> = [5, 1, 3].map(after).into_iter().collect();
        let mut times = Vec::new();
        while let Some(time) = pending.next().await {
            times.push(time);
            if time == 1 {
                pending.push(after(3));
            }
        }
        times
    });
    assert_eq!(times, [1, 3, 4, 5]);
}

#[test]
fn a_timer_that_fell_due_while_nobody_polled_it_is_ready() {
    simulate(async {
        let mut pending: FuturesUnordered<_> = [1, 2].map(after).into_iter().collect();
        assert_eq!(pending.next().await, Some(1));
        hold(10.0).await;
        assert_eq!((now(), pending.next().await), (11.0, Some(11)));
    });
}

#[test]
fn a_wait_follows_its_latest_waker() {
    simulate(async {
        let line = Queue::new("line");
        let mut waits = [hold(2.0).boxed_local(), line.get().boxed_local()];
        for wait in &mut waits {
            assert!(poll!(wait).is_pending());
        }
        start!("putter", [line], async move { line.put(()).await });
        assert_eq!(waits.into_iter().collect::<FuturesUnordered<_>>().count().await, 2);
        assert_eq!(now(), 2.0);
    });
}

#[test]
fn a_wait_can_be_handed_to_another_process() {
    simulate(async {
        let mut timer = hold(3.0).boxed_local();
        assert!(poll!(&mut timer).is_pending());
        hold(1.0).await;
        spawn(timer).await;
        assert_eq!(now(), 3.0);
    });
}

#[test]
fn an_interrupt_reaches_a_scope_inside_futures_unordered() {
    simulate(async {
        let target = spawn(async {
            let scopes = [hold(10.0).interruptible()];
            scopes.into_iter().collect::<FuturesUnordered<_>>().next().await.unwrap()
        });
        hold(1.0).await;
        target.interrupt(());
        assert!(target.await.is_err());
        assert_eq!(now(), 1.0);
    });
}

#[test]
fn select_biased_takes_one_item_and_leaves_the_other() {
    simulate(async {
        let (left, right) = (Queue::new("left"), Queue::new("right"));
        start!("putter", [left, right], async move {
            hold(1.0).await;
            right.put(2).await;
            left.put(1).await;
        });
        for expected in [Some(1), Some(2), None] {
            let item = select_biased! {
                item = left.get().fuse() => Some(item),
                item = right.get().fuse() => Some(item),
                () = hold(5.0).fuse() => None,
            };
            assert_eq!(item, expected);
        }
        assert_eq!(now(), 6.0);
    });
}

#[test]
fn a_bounded_channel_holds_its_sender_back() {
    let notes = history(async {
        let (mut sender, mut receiver) = mpsc::channel(0);
        spawn(async move {
            for item in ["a", "b"] {
                sender.send(item).await.unwrap();
                note("sent");
            }
        });
        hold(2.0).await;
        while let Some(item) = receiver.next().await {
            note(item);
            hold(3.0).await;
        }
        note("closed");
    });
    assert_eq!(notes, ["2 a", "2 sent", "5 b", "5 sent", "8 closed"]);
}

#[test]
fn stopping_a_sender_cancels_its_oneshot() {
    simulate(async {
        let (sender, receiver) = oneshot::channel::<()>();
        let owner = spawn(async move {
            hold(10.0).await;
            sender.send(()).unwrap();
        });
        schedule(2.0, move || owner.stop());
        assert!(receiver.await.is_err());
        assert_eq!(now(), 2.0);
    });
}

#[test]
fn a_channel_feeds_an_embedded_run_from_outside() {
    let (sender, receiver) = mpsc::unbounded::<u32>();
    let mut run = Simulation::new(1).start(async {
        spawn(hold(100.0));
        receiver.map(|item| (now(), item)).collect::<Vec<_>>().await
    });
    for item in [1, 2] {
        run.run_until(item.into()).unwrap();
        sender.unbounded_send(item).unwrap();
    }
    drop(sender);
    assert_eq!(run.finish().unwrap().value, [(1.0, 1), (2.0, 2)]);
}

#[test]
fn the_waker_of_a_finished_process_wakes_nobody() {
    let steps = |wake: bool| {
        let outcome = Simulation::new(1).run(async move {
            let waker = spawn(std::future::poll_fn(|cx| cx.waker().clone().into())).await;
            let successor = spawn(hold(5.0));
            hold(1.0).await;
            if wake {
                waker.wake();
            }
            successor.await;
        });
        outcome.unwrap().steps
    };
    assert_eq!(steps(true), steps(false));
}

#[test]
fn an_inner_simulation_can_wake_a_process_of_the_outer_one() {
    simulate(async {
        let (sender, receiver) = oneshot::channel();
        let listener = spawn(async { (receiver.await.unwrap(), now()) });
        hold(1.0).await;
        Simulation::new(2).run(async { sender.send(7).unwrap() }).unwrap();
        hold(5.0).await;
        assert_eq!(listener.await, (7, 1.0));
    });
}
