//! The model of `tests/data/v2.trace`, which has all that version 2 adds to the format.

mod plain;

use simstep::prelude::*;
use simstep::{Pool, TimeUnit, set_time_unit, spawn_background, traced};

#[traced]
fn weigh(mut kg: f64) -> f64 {
    kg += dice(1, 6) as f64;
    kg
}

#[process]
async fn porter(mut trips: u32) {
    let mut load = vec![weigh(1.5)];
    plain::carry(&mut load).await;
    trips += 1;
    log!("{trips} trips");
}

#[simstep::main(seed = 1)]
async fn main() {
    set_time_unit(TimeUnit::Hours);
    let (bays, desk, parts) =
        (Pool::new("bays", [1]), Resource::new("desk", 0), Queue::new("parts"));
    spawn_background(desk.withdraw(1));
    spawn(desk.acquire().key(1.0));
    (0..3).for_each(|trips| drop(spawn(porter(trips))));
    let _bay = bays.acquire().await;
    drop(parts.put(1));
    parts.put(2).await;
    parts.get_batch(2, 1.0).await;
}
