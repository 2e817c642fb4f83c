//! An experiment whose trials fail now and then, and also if a tie is reversed.

use simstep::prelude::*;

async fn trial(risk: f64) {
    hold(1.0).await;
    let is_doomed = bernoulli(risk);
    simstep::Table::new("draws").push([uniform(0.0, 1.0)]);
    let is_open = Var::new("is open", false);
    schedule(1.0, with!(is_open => move || is_open.set(true))).named("opening");
    hold(1.0).await;
    sim_assert!(is_open.get());
    hold(1.0).await;
    sim_assert!(!is_doomed);
}

fn main() -> Result<(), simstep::experiment::Error> {
    let risk = std::env::args().nth(1).map_or(0.0, |risk| risk.parse().unwrap());
    Experiment::new("trials", [risk]).replications(20).run(trial).map(drop)
}
