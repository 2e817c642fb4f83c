//! Tests that pass as they are, and that other tests run again under variables.

use simstep::prelude::*;
use simstep_harness_tests::lottery;

#[simstep::test]
async fn lottery_once() {
    lottery().await;
}

#[simstep::test(seed = 1, seeds = 3)]
async fn lottery_once_more() {
    lottery().await;
}

#[test]
fn without_the_attribute() -> Result<(), Failure> {
    Simulation::from_env().run(lottery()).map(drop)
}

#[process]
async fn throw(sides: i64) {
    let eyes = dice(1, sides);
    simstep::sometimes!("a six", eyes == 6);
    if eyes > 6 {
        celebrate();
    }
}

fn celebrate() {
    simstep::sometimes!("a party", true);
}

#[simstep::test(seeds = 100)]
async fn eight_sides() {
    throw(8).await;
}

#[simstep::test]
async fn five_sides() {
    throw(5).await;
}

#[simstep::test(seeds = 4)]
async fn counts_its_runs() {
    static RUNS: std::sync::atomic::AtomicU32 = std::sync::atomic::AtomicU32::new(0);
    if std::env::var_os("SIMSTEP_THREADS").is_some() {
        hold(RUNS.fetch_add(1, std::sync::atomic::Ordering::Relaxed).into()).await;
    }
}
