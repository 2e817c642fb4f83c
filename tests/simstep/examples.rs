//! The examples, compiled here as modules so that one binary tests them all.

#[path = "../../examples/air_traffic.rs"]
mod air_traffic;
#[path = "../../examples/amusement_park.rs"]
mod amusement_park;
#[path = "../../examples/assembly_line.rs"]
mod assembly_line;
#[path = "../../examples/bank.rs"]
mod bank;
#[path = "../../examples/call_centre.rs"]
mod call_centre;
#[path = "../../examples/car.rs"]
mod car;
#[path = "../../examples/coffee_shop.rs"]
mod coffee_shop;
#[path = "../../examples/deadlock.rs"]
mod deadlock;
#[path = "../../examples/elevator.rs"]
mod elevator;
#[path = "../../examples/fuel_station.rs"]
mod fuel_station;
#[path = "../../examples/harbour.rs"]
mod harbour;
#[path = "../../examples/kitchen.rs"]
mod kitchen;
#[path = "../../examples/machine_shop.rs"]
mod machine_shop;
#[path = "../../examples/mm1.rs"]
mod mm1;
#[path = "../../examples/oversold.rs"]
mod oversold;
#[path = "../../examples/parcels.rs"]
mod parcels;
#[path = "../../examples/processor_sharing.rs"]
mod processor_sharing;
#[path = "../../examples/stoplight.rs"]
mod stoplight;
#[cfg(feature = "experiments")]
#[path = "../../examples/sweep.rs"]
pub mod sweep;

mod by_hand;
mod by_theory;
mod fingerprints;
mod readme;

// `#[simstep::main]` keeps the other examples' `main`s from being dead code here.
#[cfg(feature = "experiments")]
const _: fn() -> Result<(), Box<dyn std::error::Error>> = sweep::main;
