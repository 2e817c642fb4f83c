//! The README shows the bank as it is, and what it prints.

use simstep::prelude::*;

use super::bank::bank;

const README: &str = include_str!("../../../README.md");

#[test]
fn the_model_is_the_example() {
    let (_heading, code) = include_str!("../../../examples/bank.rs").split_once("\n\n").unwrap();
    assert!(README.contains(&format!("```rust\n{code}```")), "the README should show:\n{code}");
}

#[test]
fn the_report_is_that_of_seed_1() {
    let report = Simulation::new(1).log(Flags::NONE).run(bank(480.0)).unwrap().report;
    assert!(README.contains(&format!("```text\n{report}\n```")), "it should show:\n{report}");
}
