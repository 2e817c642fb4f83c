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
