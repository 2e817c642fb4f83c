//! Examples whose results can be worked out on paper.

use simstep::prelude::*;
use simstep::{FailureKind, Outcome};

use super::harbour::Ship;
use super::{air_traffic, car, deadlock, elevator, harbour, kitchen, machine_shop, stoplight};

fn run<T: 'static>(model: Process<T>) -> Outcome<T> {
    Simulation::new(1).log(0).run(model).unwrap()
}

#[test]
fn the_workers_deadlock_when_each_asks_for_the_second_tool() {
    let failure = Simulation::new(1).run(deadlock::workshop()).unwrap_err();
    assert_eq!((failure.kind(), failure.time()), (FailureKind::Deadlock, 1.0));
    let text = failure.to_string();
    for name in ["joiner", "plumber", "drill", "ladder"] {
        assert!(text.contains(name), "{name} is not in: {text}");
    }
}

#[test]
fn both_forms_of_the_car_have_one_history() {
    let (plain, with_states) = (run(car::car(50)), run(car::car_with_states(50)));
    assert_eq!(plain.value, with_states.value);
    assert_eq!(plain.fingerprint, with_states.fingerprint);

    let driving = plain.value.iter().map(|(_, km)| km / 50.0).sum::<f64>();
    assert!((plain.end - (50.0 * 5.0 + driving)).abs() < 1e-9);
    let timed = with_states.report["car"].state("driving").unwrap();
    assert!((timed.time - driving).abs() < 1e-9);
    assert_eq!(timed.entries, 50);
}

#[test]
fn both_forms_of_the_lathe_have_one_history() {
    let [plain, with_states] =
        [false, true].map(|form| run(machine_shop::machine_shop(10_000.0, form)));
    assert_eq!(plain.value, with_states.value);
    assert_eq!(plain.fingerprint, with_states.fingerprint);
}

#[test]
fn the_stoplight_times_its_nested_states() {
    // Each of ten periods is on for nine whole cycles, a red and 20 seconds of green.
    let report = run(stoplight::junction(7000.0)).report;
    let states = report["stoplight"].states().iter();
    let states: Vec<_> = states.map(|state| (&state.path[..], state.time, state.entries)).collect();
    let expected = [
        ("on", 5900.0, 10),
        ("on/red", 3000.0, 100),
        ("on/green", 2450.0, 100),
        ("on/yellow", 450.0, 90),
        ("off", 1100.0, 10),
    ];
    assert_eq!(states, expected);
}

#[test]
fn the_elevator_comes_back_for_the_rider_who_did_not_fit() {
    // The doors open at floor 0 at time 0, then at 2 at 9, 3 at 16, 4 at 23, 0 at 36 and 1 at 43.
    let trips = vec![(0.0, 0, 3), (0.0, 0, 2), (0.0, 0, 1), (6.0, 4, 0)];
    assert_eq!(run(elevator::building(trips)).value, [16.0, 9.0, 43.0, 30.0]);
}

#[test]
fn the_kitchen_shares_its_cooks_and_its_stove() {
    // The pie gets a cook at 2, bakes from 5 and is served at 21. The second steak has the stove
    // after the first, from 11 to 17, and is served at 18.
    let [salad, steak, pie] = kitchen::MENU;
    let orders = vec![(0.0, vec![salad, steak, pie]), (1.0, vec![steak])];
    assert_eq!(run(kitchen::service(orders)).value, [21.0, 17.0]);
}

#[test]
fn ships_wait_for_wind_tugs_a_berth_and_the_tide() {
    let mut winds = vec![5.0; 24];
    winds[3..5].fill(15.0);
    let ships = vec![
        // The water is deep enough from 3, but the gale lasts until 5.
        Ship { arrives: 0.5, draught: 10.0, tugs: 2, stay: 2.25 },
        // The first ship has two of the tugs until 6.
        Ship { arrives: 1.5, draught: 13.0, tugs: 3, stay: 3.0 },
        // Both berths are taken until the first ship leaves, at 8.25.
        Ship { arrives: 6.5, draught: 8.0, tugs: 1, stay: 1.0 },
        // A berth is free from 10.25, but the next high water is at 17.
        Ship { arrives: 7.5, draught: 13.0, tugs: 3, stay: 1.0 },
    ];
    assert_eq!(run(harbour::harbour(ships, winds)).value, [4.5, 4.5, 1.75, 9.5]);
}

#[test]
fn only_the_lost_aircraft_has_its_events_cancelled() {
    let journal =
        |reports, cancelled| air_traffic::Journal { reports, landed: vec![2, 3, 0], cancelled };
    // The others make 9 reports. It reports at 40, 70, 100 and 130, and would land at 160.
    assert_eq!(run(air_traffic::control_centre(75.0)).value, journal(11, 3));
    assert_eq!(run(air_traffic::control_centre(5.0)).value, journal(9, 1));
}
