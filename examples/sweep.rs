//! An experiment: an M/M/1 queue at ten utilizations, ten times each, plotted against theory.
//!
//! `cargo run --release --example sweep [CUSTOMERS [FILE.json]]`

use std::error::Error;
use std::{env, fs};

use simstep::experiment::{self, Results};
use simstep::prelude::*;

const UTILIZATIONS: [f64; 10] = [0.45, 0.5, 0.55, 0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9];

#[process]
async fn arrivals(line: &Queue<f64>, rate: f64) {
    // With streams of their own, every scenario sees the same customers, only sooner or later.
    let gaps = stream("arrivals");
    loop {
        hold(gaps.exponential(1.0 / rate)).await;
        line.put(now()).await;
    }
}

/// One trial. Service takes 1 on average, so the utilization is also the arrival rate.
#[process]
pub async fn mm1(utilization: f64, customers: u64) -> [(&'static str, Option<f64>); 1] {
    let line = Queue::new("line");
    let times = Tally::new("time in system");
    let service = stream("service");
    spawn(arrivals(&line, utilization));
    for served in 0..customers {
        // The queue starts empty, which flatters the first customers.
        if served == customers / 100 {
            reset_stats();
        }
        let arrived = line.get().await;
        hold(service.exponential(1.0)).await;
        times.record(now() - arrived);
    }
    [("time in system", times.mean())]
}

/// The mean time in the system.
pub fn theory(utilization: f64) -> f64 {
    1.0 / (1.0 - utilization)
}

/// Runs the hundred trials on this many threads, or for 0 on all cores.
pub fn sweep(customers: u64, threads: usize) -> Result<Results, experiment::Error> {
    Experiment::new(format!("M/M/1 with {customers} customers"), UTILIZATIONS)
        .replications(10)
        .threads(threads)
        .run(|utilization| mm1(utilization, customers))
}

/// Prints the table and the plot, and saves all the results if a file is named.
pub fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = env::args().skip(1);
    let customers = arguments.next().map_or(Ok(1_000_000), |text| text.parse());
    let results = sweep(customers.map_err(|_| "CUSTOMERS must be a whole number")?, 0)?;
    println!("{results}\n\n{}", results.plot("time in system").curve("theory", theory));
    if let Some(file) = arguments.next() {
        fs::write(file, results.to_json())?;
    }
    Ok(())
}
