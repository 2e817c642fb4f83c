//! Scenarios × replications.

mod failures;
mod journals;
mod pooling;
mod results;
mod tables;
mod variables;

use simstep::prelude::*;

/// The time that `stages` exponential stages of mean 1 take, with the desk held throughout.
#[process]
async fn job(stages: u32) -> [(&'static str, f64); 2] {
    let desk = Resource::new("desk", 1);
    let _turn = desk.acquire().await;
    for _ in 0..stages {
        hold(exponential(1.0)).await;
    }
    [("time", now()), ("stages", stages.into())]
}

fn study() -> Experiment<u32> {
    Experiment::new("job", [1, 2, 4]).replications(6).seed(9)
}
