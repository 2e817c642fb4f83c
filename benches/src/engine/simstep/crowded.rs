//! One primitive with very many users. Work that is quadratic in their number shows here.

use std::rc::Rc;

use simstep::prelude::*;

use crate::engine::Totals;
use crate::workload::MEAN_HOLD;

#[process]
pub(super) async fn leavers(count: u64, totals: &Rc<Totals>) {
    let door = Resource::new("door", 1);
    let _shut = door.acquire().await;
    for _ in 0..count {
        spawn(
            #[process(name = "leaver", with(door, totals))]
            async {
                if door.acquire().within(exponential(MEAN_HOLD)).await.is_none() {
                    totals.add(1, now());
                }
            },
        );
    }
    settled().await;
}

#[process]
pub(super) async fn ranked(count: u64, totals: &Rc<Totals>) {
    let desk = Resource::new("desk", 1);
    for _ in 0..count {
        spawn(
            #[process(name = "visitor", with(desk, totals))]
            async {
                let _turn = desk.acquire().priority(uniform(0.0, 1e6) as i32).await;
                hold(1.0).await;
                totals.add(1, now());
            },
        );
    }
    settled().await;
}

#[process]
pub(super) async fn holders(count: u64, totals: &Rc<Totals>) {
    let seats = Resource::new("seats", count as usize);
    for _ in 0..count {
        spawn(
            #[process(name = "holder", with(seats, totals))]
            async {
                let _seat = seats.acquire().await;
                hold(exponential(MEAN_HOLD)).await;
                totals.add(1, now());
            },
        );
    }
    settled().await;
}

#[process]
pub(super) async fn evictions(count: u64, totals: &Rc<Totals>) {
    let seats = Resource::new("seats", count as usize);
    for _ in 0..count {
        spawn(
            #[process(name = "victim", with(seats, totals))]
            async {
                let _seat = seats.acquire().priority(uniform(1.0, 1e6) as i32).await;
                if hold(f64::INFINITY).interruptible().await.is_err() {
                    totals.add(1, now());
                }
            },
        );
    }
    let mut taken = Vec::new();
    for _ in 0..count {
        hold(1.0).await;
        taken.push(seats.acquire().preempt().await);
    }
    settled().await;
}

#[process]
pub(super) async fn sorting(count: u64, totals: &Rc<Totals>) {
    let items = PriorityQueue::new("items");
    for _ in 0..count {
        // The bits of a non-negative number sort as it does.
        items.put(exponential(MEAN_HOLD).to_bits()).await;
    }
    let mut last = 0;
    while !items.is_empty() {
        let item = items.get().await;
        sim_assert!(item >= last);
        last = item;
        totals.add(1, f64::from_bits(item));
    }
}
