use simstep::prelude::*;

struct Car;

#[state_machine]
impl Car {
    #[state]
    async fn parked(&self) -> CarState {
        hold(1.0).await;
        CarState::Drivng
    }

    #[state]
    async fn driving(&self) -> CarState {
        hold(1.0).await;
        Parked
    }
}

#[simstep::main]
async fn main() {
    spawn(Car.start(CarState::Parked));
}
