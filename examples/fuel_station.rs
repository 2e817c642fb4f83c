//! A fuel station with two pumps and one tank. When the tank runs low, a tanker is called.
//!
//! Times are in minutes, and amounts in litres.

use simstep::prelude::*;

const TANK: f64 = 2000.0;
const CALL_BELOW: f64 = 400.0;
const LOAD: f64 = 1500.0;

#[derive(Handle)]
struct Station {
    pumps: Resource,
    tank: Container<f64>,
    sales: Tally,
}

impl Station {
    #[process]
    async fn car(&self, litres: f64) {
        let _pump = self.pumps.acquire().await;
        self.tank.get(litres).await;
        self.sales.record(litres);
        hold(1.0 + litres / 20.0).await;
    }

    #[process(name = "tanker")]
    async fn tanker(&self, deliveries: &Var<u32>) {
        loop {
            when(|| self.tank.level() < CALL_BELOW).await;
            log!("called with {:.0} litres left", self.tank.level());
            hold(uniform(30.0, 60.0)).await;
            self.tank.put(LOAD).await;
            deliveries.update(|count| *count += 1);
        }
    }
}

/// Serves this many cars, and returns the number of deliveries and the litres left.
#[process]
pub async fn fuel_station(cars: u32) -> (u32, f64) {
    let station = Station {
        pumps: Resource::new("pumps", 2),
        tank: Container::new("tank", TANK, TANK),
        sales: Tally::new("sale"),
    };
    let deliveries = Var::new("deliveries", 0);
    spawn(station.tanker(&deliveries));
    for _ in 0..cars {
        hold(exponential(4.0)).await;
        spawn(station.car(uniform(20.0, 60.0)));
    }
    settled().await;
    (deliveries.get(), station.tank.level())
}

#[simstep::main]
async fn main() {
    let (deliveries, left) = fuel_station(300).await;
    println!("{deliveries} deliveries, and {left:.0} litres are left\n\n{}", report());
}
