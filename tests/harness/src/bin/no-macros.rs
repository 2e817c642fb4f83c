//! Runs two simulations from the variables, without an entry macro.

use simstep::prelude::*;
use simstep_harness_tests::lottery;

fn main() -> Result<(), Failure> {
    println!("first {}", Simulation::from_env().run(hold(1.0))?.end);
    Simulation::from_env().run(lottery()).map(drop)
}
