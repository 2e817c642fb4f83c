//! An assembly line. A press that breaks down joins frames to motors, and an oven cures them in batches.
//!
//! Times are in minutes.

use simstep::prelude::*;
use simstep::{get_each, spawn_background};

const MEAN_UPTIME: f64 = 120.0;
const MEAN_REPAIR: f64 = 15.0;
const OVEN_SIZE: usize = 4;

#[process]
async fn supplier(parts: &Queue<u32>, count: u32) {
    for part in 0..count {
        hold(exponential(5.0)).await;
        parts.put(part).await;
    }
}

#[process]
async fn wear(press: &Resource) {
    loop {
        hold(exponential(MEAN_UPTIME)).await;
        let _broken = press.withdraw(1).preempt().await;
        hold(exponential(MEAN_REPAIR)).await;
    }
}

#[process]
async fn assembler(
    frames: &Queue<u32>,
    motors: &Queue<u32>,
    press: &Resource,
    rack: &Queue<(u32, u32)>,
) {
    loop {
        let product = get_each((frames, motors)).await;
        // A breakdown only delays the work.
        press.acquire().work(3.0).await;
        rack.put_after(1.0, product);
    }
}

#[process]
async fn oven(rack: &Queue<(u32, u32)>, loads: &Tally) {
    loop {
        let batch = rack.get_batch(OVEN_SIZE, 10.0).await;
        hold(12.0).await;
        loads.record(batch.len() as f64);
    }
}

/// Runs until the parts for `count` products are used up, and returns how many were cured.
#[process]
pub async fn assembly_line(count: u32) -> u32 {
    let (frames, motors) = (Queue::bounded("frames", 5), Queue::bounded("motors", 5));
    let (press, rack, loads) =
        (Resource::new("press", 1), Queue::new("rack"), Tally::new("oven load"));
    spawn(supplier(&frames, count));
    spawn(supplier(&motors, count));
    spawn(assembler(&frames, &motors, &press, &rack));
    spawn(oven(&rack, &loads));
    spawn_background(wear(&press));
    settled().await;
    (loads.mean().unwrap_or(0.0) * loads.count() as f64).round() as u32
}

#[simstep::main]
async fn main() {
    let cured = assembly_line(200).await;
    println!("{cured} products in {:.0} minutes\n\n{}", now(), report());
}
