//! Shuffled ties.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use simstep::prelude::*;

/// The order in which some things happen at time 1.
async fn order() -> String {
    let seen = Rc::new(RefCell::new(String::new()));
    let note = |letter| with!(seen => move || seen.borrow_mut().push(letter));
    let bell = Event::new("bell");
    let (hold_ends, patience_ends, urgent) = (note('h'), note('p'), note('U'));
    spawn(async move {
        hold(1.0).await;
        hold_ends();
    });
    spawn(with!(bell => async move {
        hold(9.0).within(1.0).await;
        patience_ends();
        bell.succeed(());
    }));
    schedule(1.0, note('c'));
    schedule(1.0, urgent).priority(-1);
    for woken in ['1', '2', '3'].map(note) {
        spawn(with!(bell => async move {
            bell.wait().await;
            woken();
        }));
    }
    hold(2.0).await;
    seen.take()
}

#[test]
fn timers_take_every_order_equally_often_and_all_else_keeps_its_own() {
    assert_eq!(Simulation::new(0).run(order()).unwrap().value, "Uchp123");
    let mut counts = BTreeMap::new();
    for seed in 0..1200 {
        *counts
            .entry(Simulation::new(seed).shuffle_ties().run(order()).unwrap().value)
            .or_insert(0) += 1;
    }
    let orders = ["chp", "cph", "hcp", "hpc", "pch", "phc"].map(|timers| format!("U{timers}123"));
    assert!(counts.keys().eq(&orders), "{counts:?}");
    // Four standard deviations of a binomial of 1,200 and a sixth.
    assert!(counts.values().all(|count| (148..=252).contains(count)), "{counts:?}");
}

async fn crowd() -> Vec<f64> {
    let desk = Resource::new("desk", 3);
    for _ in 0..300 {
        spawn(with!(desk => async move {
            for _ in 0..5 {
                hold(dice(0, 3) as f64).await;
                let _turn = desk.acquire().within(2.0).await;
                hold(1.0).await;
            }
        }));
    }
    settled().await;
    vec![now(), uniform(0.0, 1.0)]
}

#[test]
fn a_shuffle_repeats_with_a_trace_and_step_by_step_and_draws_nothing_of_the_models() {
    let folder = tempfile::tempdir().unwrap();
    let shuffled = || Simulation::new(5).shuffle_ties();
    let plain = shuffled().run(crowd()).unwrap();
    assert_eq!(shuffled().trace(folder.path().join("trace")).run(crowd()).unwrap(), plain);
    let mut run = shuffled().start(crowd());
    while run.step().unwrap() {}
    assert_eq!(run.finish().unwrap(), plain);
    let in_order = Simulation::new(5).run(crowd()).unwrap();
    assert_ne!(in_order.fingerprint, plain.fingerprint);
    assert_eq!(in_order.value[1], plain.value[1]);
}
