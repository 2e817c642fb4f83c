//! The model of `tests/data/v1.trace`.

use std::future::poll_fn;
use std::pin::Pin;
use std::task::Poll;

use simstep::prelude::*;

/// Causes every kind of record from step 1 on, and ends in a deadlock.
#[process]
pub async fn everything() {
    let crane = Resource::new("crane", 1);
    hold(1.0).await;
    contend(&crane).await;
    store().await;
    signal().await;
    Light.run(LightState::Red).await;
    reset_stats();

    let mut timer = hold(1.0);
    let _ = poll_fn(|cx| Poll::Ready(Pin::new(&mut timer).poll(cx))).await;
    spawn(timer).await;

    let _held = crane.acquire().await;
    spawn(lift(&crane, 5)).await;
}

#[process]
async fn lift(crane: &Resource, urgency: i32) {
    let work = async {
        let _grant = crane.acquire().priority(urgency).preempt().await;
        hold(2.0).await;
    };
    let lifted = work.interruptible().await.is_ok();
    watch!(lifted);
}

#[process]
async fn contend(crane: &Resource) {
    let slow = spawn(lift(crane, 2));
    hold(0.5).await;
    slow.set_priority(1);
    spawn(lift(crane, 1)).await;

    // What is set aside for a waiter is taken back before it runs.
    let grant = crane.acquire().await;
    let waiter = spawn(lift(crane, 3));
    hold(0.5).await;
    drop(grant);
    let _grant = crane.acquire().preempt().await;
    end_of_instant().await;
    waiter.stop();
}

#[process]
async fn store() {
    let shelf = Queue::bounded("shelf", 2).show_items();
    shelf.reserve().await.put("tea");
    shelf.put("rice").await;
    shelf.put_or_discard("salt");
    shelf.put("oil").within(1.0).await;
    shelf.remove(|item| *item == "rice");
    let taken = shelf.get().await;
    log!("took {taken}");

    let orders = PriorityQueue::new("orders");
    orders.put(7).await;
    let tank = Container::new("tank", 10.0, 4.0);
    tank.get(5.0).within(1.0).await;
    Tally::new("weight").record(2.5);
    Gauge::new("heat", 20.0).set(21.5);
}

#[process]
async fn signal() {
    let (tide, gate, horn) = (Var::new("tide", 0), Barrier::new("gate"), Event::new("horn"));
    let ship = spawn(
        #[process(name = "ship", with(tide, gate, horn))]
        async {
            when(|| tide.get() > 0).await;
            gate.wait().await;
            horn.wait().await;
        },
    );
    let rise = schedule(1.0, move || tide.set(3)).named("rise").with_subject(9);
    rise.reprioritise(-1);
    rise.await;
    settled().await;
    gate.release();
    hold(1.0).await;
    horn.succeed("blast");
    ship.await;
}

struct Light;

#[state_machine]
impl Light {
    #[state]
    async fn red(&mut self) -> LightState {
        hold(1.0).await;
        LightState::Done
    }
}
