//! An M/M/1 queue: a million customers arrive at rate 0.9, and one server works at rate 1.
//! Queueing theory puts their mean time in the system at 1 / (1 - 0.9) = 10.

use simstep::prelude::*;

const ARRIVAL_RATE: f64 = 0.9;
const SERVICE_RATE: f64 = 1.0;

#[process]
async fn arrivals(line: &Queue<f64>, customers: u64) {
    for _ in 0..customers {
        hold(exponential(1.0 / ARRIVAL_RATE)).await;
        line.put(now()).await;
    }
}

/// Serves this many customers, and gives their times in the system.
#[process]
pub async fn mm1(customers: u64) -> Tally {
    let line = Queue::new("line");
    let times = Tally::new("time in system");
    spawn(arrivals(&line, customers));
    for _ in 0..customers {
        let arrived = line.get().await;
        hold(exponential(1.0 / SERVICE_RATE)).await;
        times.record(now() - arrived);
    }
    times
}

#[simstep::main]
async fn main() {
    let times = mm1(1_000_000).await;
    println!("{}\n", report());
    // One customer's wait says much about the next one's, so the interval comes from batches.
    if let Some(interval) = times.batch_means(0.95) {
        println!("time in system: {interval} (95% interval)");
    }
    println!("in theory:      {:.2}", 1.0 / (SERVICE_RATE - ARRIVAL_RATE));
}
