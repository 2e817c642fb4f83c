//! Examples whose long-run results follow from queueing theory.

use simstep::prelude::*;
use simstep::{FailureKind, Outcome};

use super::{amusement_park, bank, coffee_shop, fuel_station, machine_shop, oversold, stoplight};

fn run<T: 'static>(model: Process<T>) -> Outcome<T> {
    Simulation::new(1).log(0).run(model).unwrap()
}

#[track_caller]
fn assert_within(share: f64, measured: f64, expected: f64) {
    assert!((measured / expected - 1.0).abs() < share, "measured {measured}, expected {expected}");
}

#[test]
fn the_bank_loses_as_many_as_an_m_m_2_queue_with_impatience() {
    // Beside weights 1 and λ/μ for none and one in service, the wait that a customer is offered has
    // the density λ·(λ/μ)·exp(λ·H(x) − 2μx), where H is the integral of P(patience > x).
    let (arrival, service, dx) = (1.0 / 10.0, 1.0 / 12.0, 0.001);
    let (mut total, mut lost, mut waited, mut patient) = (1.0 + arrival / service, 0.0, 0.0, 0.0);
    for step in 0..200_000 {
        let x = (f64::from(step) + 0.5) * dx;
        let stays = ((3.0 - x) / 2.0).clamp(0.0, 1.0);
        patient += stays * dx;
        let weight =
            arrival * arrival / service * (arrival * patient - 2.0 * service * x).exp() * dx;
        total += weight;
        lost += weight * (1.0 - stays);
        waited += weight * stays * x;
    }

    let report = run(bank::bank(500_000.0)).report;
    let (served, gave_up) = (report["tellers"].served() as f64, report["tellers"].gave_up() as f64);
    assert_within(0.04, gave_up / (served + gave_up), lost / total);
    assert_within(0.06, report["wait"].mean().unwrap(), waited / (total - lost));
}

#[test]
fn the_warehouse_oversells_when_an_order_finds_a_picker_walking() {
    // The pickers are an M/G/∞ system with a load of 0.1, which the first order too many finds
    // empty with probability exp(−0.1).
    let mut failures = 0;
    for seed in 0..2000 {
        match Simulation::new(seed).log(0).run(oversold::warehouse()) {
            Ok(outcome) => assert_eq!(outcome.value, 0),
            Err(failure) => {
                assert_eq!(failure.kind(), FailureKind::Assertion);
                failures += 1;
            }
        }
    }
    assert_within(0.21, f64::from(failures) / 2000.0, 1.0 - f64::exp(-0.1));
}

#[test]
fn the_machine_shop_is_a_finite_source_queue() {
    // Five lathes and one repairer, with repairs a tenth as long as uptimes.
    let all_working = 1.0 / (1.0 + 0.5 + 0.2 + 0.06 + 0.012 + 0.0012);
    let mean_working = (1.0 - all_working) / 0.1;
    let minutes = 400_000.0;
    let Outcome { value: (parts, chores), report, .. } =
        run(machine_shop::machine_shop(minutes, true));
    assert_within(0.015, f64::from(parts), mean_working * minutes / 10.0);
    assert_within(0.04, f64::from(chores), all_working * minutes / 20.0);
    assert_within(0.015, report["lathe"].state("working").unwrap().time, mean_working * minutes);
}

#[test]
fn cars_wait_for_the_rest_of_the_spell_without_green() {
    // In 700 seconds there are nine such spells of 35 and one of 140.
    let expected = (9.0 * 35.0 * 35.0 + 140.0 * 140.0) / 2.0 / 700.0;
    let report = run(stoplight::junction(280_000.0)).report;
    assert_within(0.035, report["wait"].mean().unwrap(), expected);
}

#[test]
fn the_coffee_shop_is_two_queues_in_tandem() {
    // An M/M/1 and an M/M/2, each busy half of the time.
    let expected = 1.0 / (1.0 - 0.5) + 2.0 / (1.0 - 0.5 * 0.5);
    let report = run(coffee_shop::coffee_shop(40_000)).report;
    assert_eq!(report["visit"].summary().unwrap().count(), 40_000);
    assert_within(0.04, report["visit"].mean().unwrap(), expected);
}

#[test]
fn the_fuel_station_sells_what_was_delivered() {
    let Outcome { value: (deliveries, left), report, .. } = run(fuel_station::fuel_station(5000));
    assert_eq!(report["sale"].summary().unwrap().count(), 5000);
    let sold = 5000.0 * report["sale"].mean().unwrap();
    assert_within(1e-9, sold + left, 2000.0 + 1500.0 * f64::from(deliveries));
    assert_within(0.015, sold, 5000.0 * 40.0);
    assert!((400.0..1900.0).contains(&left), "{left}");
}

#[test]
fn two_lines_with_switching_behave_as_one() {
    // No entrance is idle while somebody waits, so the number present is a birth-death process.
    let (arrival, service, impatience) = (1.5, 0.5, 1.0 / 6.0);
    let mut weights = vec![1.0];
    let mut giving_up = 0.0;
    for present in 1..=8_u32 {
        let (served, waiting) = (f64::from(present.min(2)), f64::from(present.saturating_sub(2)));
        let weight =
            weights[weights.len() - 1] * arrival / (served * service + waiting * impatience);
        giving_up += weight * waiting * impatience;
        weights.push(weight);
    }
    let total: f64 = weights.iter().sum();

    let counts = run(amusement_park::park(40_000)).value;
    assert_eq!(counts.rode + counts.balked + counts.gave_up, 40_000);
    assert_within(0.08, f64::from(counts.balked) / 40_000.0, weights[8] / total);
    assert_within(0.04, f64::from(counts.gave_up) / 40_000.0, giving_up / total / arrival);
    assert!(counts.switches > 1000, "{counts:?}");
}

#[test]
fn a_million_customers_spend_10_in_an_mm1_queue() {
    let times = Simulation::new(1).run(super::mm1::mm1(1_000_000)).unwrap().value;
    let interval = times.batch_means(0.99).unwrap();
    assert!(interval.contains(10.0) && interval.half_width < 0.8, "{interval}");
}

#[cfg(feature = "experiments")]
#[test]
fn the_sweep_follows_its_theory() {
    let results = super::sweep::sweep(2500, 0).unwrap();
    for scenario in results.scenarios() {
        let interval = scenario.values("time in system").summary().interval(0.999).unwrap();
        let theory = super::sweep::theory(scenario.label().parse().unwrap());
        assert!(interval.contains(theory) && interval.half_width < theory / 2.0, "{results}");
    }
}

#[test]
fn processor_sharing_has_the_mean_stay_of_any_such_queue() {
    let stay =
        Simulation::new(1).run(super::processor_sharing::processor_sharing(30_000)).unwrap().value;
    assert!((stay - 1.0 / (1.0 - 0.7)).abs() < 0.25, "{stay}");
}

#[test]
fn the_assembly_line_cures_every_product_and_the_call_centre_accounts_for_every_call() {
    for seed in 0..20 {
        let strict = || Simulation::new(seed).strict();
        assert_eq!(strict().run(super::assembly_line::assembly_line(60)).unwrap().value, 60);
        let report = strict()
            .run(super::call_centre::call_centre(simstep::ShiftEnd::Handover))
            .unwrap()
            .report;
        let calls = report["in time"].summary().unwrap().count();
        assert_eq!(report["agents"].served() + report["agents"].gave_up(), calls);
        // Poisson, with a mean of 552.
        assert!(calls.abs_diff(552) < 95, "{calls}");
    }
}
