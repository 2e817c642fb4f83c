//! A harbour. To come in, a ship needs enough water, little enough wind, a berth and its tugs, all
//! at once.
//!
//! Times are in hours.

use simstep::prelude::*;

/// The depth of the channel in metres, hour by hour from low water.
const TIDE: [f64; 12] = [8.0, 8.5, 9.5, 11.0, 12.5, 13.5, 14.0, 13.5, 12.5, 11.0, 9.5, 8.5];
const STRONGEST_SAFE_WIND: f64 = 12.0;
const TOWING: f64 = 1.0;

/// A ship that is expected.
#[derive(Clone, Copy, Debug)]
pub struct Ship {
    /// When it reaches the anchorage.
    pub arrives: f64,
    /// The depth that it needs.
    pub draught: f64,
    /// The tugs that it needs.
    pub tugs: usize,
    /// How long it stays at the berth.
    pub stay: f64,
}

#[derive(Handle)]
struct Harbour {
    depth: Var<f64>,
    wind: Var<f64>,
    berths: Resource,
    tugs: Resource,
}

impl Harbour {
    #[process(name = "weather")]
    async fn weather(&self, winds: Vec<f64>) {
        for (&depth, &wind) in TIDE.iter().cycle().zip(winds.iter().cycle()) {
            self.depth.set(depth);
            self.wind.set(wind);
            hold(1.0).await;
        }
    }

    fn can_move(&self, ship: Ship) -> bool {
        self.depth.get() >= ship.draught
            && self.wind.get() <= STRONGEST_SAFE_WIND
            && self.tugs.available() >= ship.tugs
    }

    async fn tow(&self, ship: Ship) {
        let _tugs = self.tugs.acquire().units(ship.tugs).await;
        hold(TOWING).await;
    }

    #[process]
    async fn ship(&self, ship: Ship) -> f64 {
        hold_until(ship.arrives).await;
        // The condition holds when `when` returns, so the berth and the tugs are there to take.
        when(|| self.can_move(ship) && self.berths.available() > 0).await;
        let anchored = now() - ship.arrives;
        let berth = self.berths.acquire().await;
        self.tow(ship).await;
        hold(ship.stay).await;
        when(|| self.can_move(ship)).await;
        drop(berth);
        self.tow(ship).await;
        anchored
    }
}

/// Returns how long each ship lay at anchor. The hourly `winds`, in m/s, repeat.
#[process]
pub async fn harbour(ships: Vec<Ship>, winds: Vec<f64>) -> Vec<f64> {
    let harbour = Harbour {
        depth: Var::new("depth", 0.0),
        wind: Var::new("wind", 0.0),
        berths: Resource::new("berths", 2),
        tugs: Resource::new("tugs", 3),
    };
    spawn(harbour.weather(winds));
    all_of(ships.into_iter().map(|ship| spawn(harbour.ship(ship)))).await
}

/// The ships and the winds of a week.
pub fn week() -> (Vec<Ship>, Vec<f64>) {
    let ship = |_| {
        let (draught, tugs) = *choose(&[(8.0, 1), (10.0, 2), (13.0, 3)]);
        Ship { arrives: uniform(0.0, 168.0), draught, tugs, stay: uniform(6.0, 14.0) }
    };
    ((0..16).map(ship).collect(), (0..168).map(|_| rayleigh(6.0)).collect())
}

#[simstep::main]
async fn main() {
    let (ships, winds) = week();
    let waits = harbour(ships, winds).await;
    println!("the ships lay at anchor for {waits:.1?} hours\n\n{}", report());
}
