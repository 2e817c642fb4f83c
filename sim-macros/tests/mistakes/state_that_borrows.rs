use simstep::prelude::*;

struct Car;

#[state_machine]
impl Car {
    #[state]
    async fn parked(&self) -> CarState {
        hold(1.0).await;
        Done
    }

    #[state]
    async fn refuelling(&self, pump: &Resource) -> CarState {
        hold(1.0).await;
        let _pump = pump.acquire().await;
        Parked
    }
}

#[simstep::main]
async fn main() {
    spawn(Car.start(CarState::Parked));
}
