//! An elevator for two. It keeps going one way for as long as it has a stop ahead.
//!
//! Times are in seconds.

use std::collections::BTreeSet;

use simstep::prelude::*;

const PER_FLOOR: f64 = 2.0;
const DOORS_OPEN: f64 = 5.0;

/// When a rider comes, to which floor, and for which.
pub type Trip = (f64, i64, i64);

#[derive(Handle)]
struct Elevator {
    stops: Var<BTreeSet<i64>>,
    open_at: Var<Option<i64>>,
    places: Resource,
}

impl Elevator {
    #[process(name = "motor")]
    async fn motor(&self) {
        let (mut floor, mut heading) = (0, 1);
        loop {
            when(|| !self.stops.get().is_empty()).await;
            let stops = self.stops.get();
            watch!(floor, heading);
            if stops.contains(&floor) {
                self.open_at.set(Some(floor));
                hold(DOORS_OPEN).await;
                self.stops.update(|stops| _ = stops.remove(&floor));
                self.open_at.set(None);
            } else if stops.iter().any(|stop| (stop - floor) * heading > 0) {
                hold(PER_FLOOR).await;
                floor += heading;
            } else {
                heading = -heading;
            }
        }
    }

    /// Presses the button for `floor`, and waits until the doors are open there.
    async fn call(&self, floor: i64) {
        self.stops.update(|stops| _ = stops.insert(floor));
        when(|| self.open_at.get() == Some(floor)).await;
    }

    #[process]
    async fn rider(&self, (comes, from, to): Trip) -> f64 {
        hold_until(comes).await;
        let _place = loop {
            self.call(from).await;
            first_of! {
                place = self.places.acquire() => break place,
                () = when(|| self.open_at.get().is_none()) => log!("no room at floor {from}"),
            }
        };
        self.call(to).await;
        now() - comes
    }
}

/// Returns how long each trip took, waiting included.
#[process]
pub async fn building(trips: Vec<Trip>) -> Vec<f64> {
    let elevator = Elevator {
        stops: Var::new("stops", BTreeSet::new()),
        open_at: Var::new("open at", None),
        places: Resource::new("places", 2),
    };
    spawn(elevator.motor());
    all_of(trips.into_iter().map(|trip| spawn(elevator.rider(trip)))).await
}

/// Ten minutes in which most people go up from the lobby, and some come down.
pub fn morning() -> Vec<Trip> {
    let trip = |_| match (uniform(0.0, 600.0), dice(1, 6)) {
        (comes, floor) if bernoulli(0.75) => (comes, 0, floor),
        (comes, floor) => (comes, floor, 0),
    };
    (0..24).map(trip).collect()
}

#[simstep::main]
async fn main() {
    let times = building(morning()).await;
    let longest = times.into_iter().fold(0.0, f64::max);
    println!("the longest trip took {longest:.0} s\n\n{}", report());
}
