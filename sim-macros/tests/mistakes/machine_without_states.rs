use simstep::prelude::*;

struct Car;

#[state_machine]
impl Car {
    async fn parked(&self) -> CarState {
        CarState::Done
    }
}

fn main() {}
