//! Processor sharing: all jobs are served at once, each at an equal share of the speed.
//!
//! Whatever the distribution of the work, the mean stay is `mean work / (1 - load)`.

use simstep::prelude::*;

const LOAD: f64 = 0.7;

#[process]
async fn job(jobs: &Var<u32>, stays: &Tally, mut left: f64) {
    let arrived = now();
    jobs.update(|jobs| *jobs += 1);
    // The speed is constant until a job comes or goes.
    loop {
        let (sharing, since) = (jobs.get(), now());
        let changed = when(|| jobs.get() != sharing).within(left * f64::from(sharing)).await;
        if changed.is_none() {
            break;
        }
        left = (left - (now() - since) / f64::from(sharing)).max(0.0);
    }
    jobs.update(|jobs| *jobs -= 1);
    stays.record(now() - arrived);
}

/// Returns the mean stay of `count` jobs, whose mean work is 1.
#[process]
pub async fn processor_sharing(count: u32) -> f64 {
    let (jobs, stays) = (Var::new("jobs", 0), Tally::new("stay"));
    for _ in 0..count {
        hold(exponential(1.0 / LOAD)).await;
        spawn(job(&jobs, &stays, uniform(0.0, 2.0)));
    }
    settled().await;
    stays.mean().unwrap_or(0.0)
}

#[simstep::main]
async fn main() {
    let stay = processor_sharing(50_000).await;
    println!("mean stay {stay:.3}; theory gives {:.3}", 1.0 / (1.0 - LOAD));
}
