use simstep::prelude::*;

#[state_machine]
struct Car;

fn main() {}
