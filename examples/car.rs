//! A car that parks and drives, written twice: as a process and as a state machine.

use simstep::prelude::*;

const PARKING_HOURS: f64 = 5.0;
const KM_PER_HOUR: f64 = 50.0;

/// When each trip ended, and how long it was in km.
pub type Logbook = Vec<(f64, f64)>;

/// The car as a process: where it is in its code is what it is doing.
#[process]
pub async fn car(trips: usize) -> Logbook {
    let mut logbook = Logbook::new();
    while logbook.len() < trips {
        hold(PARKING_HOURS).await;
        let km = uniform(20.0, 180.0);
        hold(km / KM_PER_HOUR).await;
        logbook.push((now(), km));
    }
    logbook
}

struct Car {
    trips: usize,
    logbook: Logbook,
}

#[state_machine]
impl Car {
    #[state]
    async fn parked(&self) -> CarState {
        if self.logbook.len() == self.trips {
            return Done;
        }
        hold(PARKING_HOURS).await;
        Driving { km: uniform(20.0, 180.0) }
    }

    #[state]
    async fn driving(&mut self, km: f64) -> CarState {
        hold(km / KM_PER_HOUR).await;
        self.logbook.push((now(), km));
        Parked
    }
}

/// The car as a state machine: what it is doing has a name, and the report times it.
#[process]
pub async fn car_with_states(trips: usize) -> Logbook {
    let mut car = Car { trips, logbook: Logbook::new() };
    car.run(CarState::Parked).await;
    car.logbook
}

#[simstep::main]
async fn main() {
    for (form, logbook) in [("process", car(3).await), ("machine", car_with_states(3).await)] {
        for (time, km) in logbook {
            println!("the {form} ends a trip of {km:.0} km at {time:.2}");
        }
    }
    println!("\n{}", report());
}
