//! `#[simstep::main]` and `#[simstep::test]`.

use std::process::ExitCode;

use simstep::prelude::*;

const SEED: u64 = 0x2A;

#[simstep::test(seed = SEED)]
async fn a_test_uses_its_seed() {
    let expected = Simulation::new(SEED).run(async { uniform(0.0, 1.0) }).unwrap().value;
    assert_eq!(uniform(0.0, 1.0).to_bits(), expected.to_bits());
}

#[simstep::test]
async fn a_test_may_return_a_result() -> Result<(), Box<dyn std::error::Error>> {
    hold("1.5".parse()?).await;
    assert_eq!(now(), 1.5);
    Ok(())
}

#[simstep::test]
#[should_panic(expected = "out of paper")]
async fn an_error_fails_the_test() -> Result<(), &'static str> {
    Err("out of paper")
}

#[simstep::test(seeds = 200)]
#[should_panic(expected = "a rare draw")]
async fn one_bad_seed_among_many_fails_the_test() {
    sim_assert!(uniform(0.0, 1.0) > 0.05, "a rare draw");
}

#[test]
fn main_returns_the_status_of_its_run() {
    #[simstep::main(seed = 1)]
    async fn passes() {
        hold(1.0).await;
    }

    #[simstep::main(seed = 1)]
    async fn fails() {
        hold(f64::INFINITY).await;
    }

    assert_eq!(passes(), ExitCode::SUCCESS);
    assert_ne!(fails(), ExitCode::SUCCESS);
}
