//! What is legal but probably wrong is found, and a sound model has no findings.

use simstep::FindingKind::{self, Cycle, ItemLost, NearTie, RaceCounted, Starved};
use simstep::prelude::*;
use simstep::{Roster, ShiftEnd, allow};

use crate::support::{job, start};

/// The kinds and counts of a model's findings. A trace has release builds look for near ties too.
fn found(model: impl Future<Output: 'static> + 'static) -> Vec<(FindingKind, u64)> {
    let folder = tempfile::tempdir().unwrap();
    let report = Simulation::new(1).trace(folder.path().join("trace")).run(model).unwrap().report;
    report.findings().iter().map(|finding| (finding.kind(), finding.count())).collect()
}

async fn batching() {
    let parts = Queue::new("parts");
    (1..=10).for_each(|part| parts.put_after(4.0 * f64::from(part) - 0.5, part));
    while now() < 50.0 {
        all_of([parts.get(), parts.get(), parts.get()]).within(10.0).await;
    }
}

#[test]
fn items_that_a_dropped_all_of_had_got_are_lost() {
    // Parts 3 to 5 make a batch. The later tries begin just as a part has come, and get only two.
    assert_eq!(found(batching()), [(ItemLost, 7)]);
    let nested = async {
        let (parts, tank) = (Queue::new("parts"), Container::new("tank", 5, 5));
        (0..4).for_each(|part| parts.try_put(part).unwrap());
        let used = async { _ = parts.get().await };
        let several = async {
            all_of!(
                all_of([parts.get_many(2), parts.get_many(1)]),
                tank.get(2),
                hold(1.0),
                hold(9.0)
            )
        };
        let _ = async { all_of!(used, several) }.within(5.0).await;
    };
    assert_eq!(found(nested).iter().map(|finding| finding.1).sum::<u64>(), 4);
}

#[test]
fn the_item_of_a_dropped_put_is_lost_unless_the_run_is_over() {
    let model = async {
        let belt = Queue::bounded("belt", 1);
        for part in 0..3 {
            belt.put(part).within(1.0).await;
        }
        belt.reserve().within(1.0).await;
        spawn(belt.put(9));
        hold(1.0).await;
    };
    assert_eq!(found(model), [(ItemLost, 2)]);
}

async fn clinic(goes_home: f64) {
    let doctor =
        Resource::rostered("doctor", Roster::steps(&[(0.0, 1), (goes_home, 0)]), ShiftEnd::Finish);
    (0..48).for_each(|patient| drop(job("patient", &doctor, 1, 10.0 * f64::from(patient), 12.0)));
    hold(480.0).await;
}

#[test]
fn stranded_waiters_are_counted_and_starved() {
    let report = Simulation::new(1).run(clinic(100.0)).unwrap().report;
    assert_eq!(
        (report["doctor"].still_waiting(), report["doctor"].oldest_wait()),
        (39, Some(390.0))
    );
    let text = report.to_string();
    assert!(
        text.contains("patient#9 has waited 390 for doctor") && text.contains("oldest"),
        "{text}"
    );
    assert_eq!(found(clinic(100.0))[0].0, Starved);
    assert_eq!(found(clinic(1000.0)), []);
}

#[test]
fn an_idle_consumer_and_one_who_waits_for_the_morning_are_not_starved() {
    let model = async {
        spawn(Queue::<()>::new("mail").get());
        let day = Roster::repeating(24.0, &[(0.0, 1), (8.0, 0)]);
        spawn(Resource::rostered("staff", day, ShiftEnd::Preempt).acquire().work(9.0));
        hold(23.0).await;
    };
    assert_eq!(found(model), []);
}

#[test]
fn a_waiter_is_not_starved_by_a_holder_that_only_asks_for_the_report() {
    let model = async {
        let desk = Resource::new("desk", 1);
        let _turn = desk.acquire().await;
        spawn(desk.acquire());
        hold(1.0).await;
        assert_eq!(report().findings(), []);
    };
    assert_eq!(found(model), []);
}

#[test]
fn those_whom_a_night_or_a_repair_blocks_further_up_are_not_starved() {
    for (is_night, end) in [(true, 30.0), (false, 36.5)] {
        let model = async move {
            let shifts = Roster::repeating(24.0, &[(8.0, 1), (16.0, usize::from(!is_night))]);
            let press = if is_night {
                Resource::rostered("press", shifts, ShiftEnd::Finish)
            } else {
                Resource::new("press", 1)
            };
            let belt = Queue::bounded("belt", 2);
            (0..60).for_each(|part| belt.put_after(8.0 + 0.5 * f64::from(part), part));
            start!("worker", [press], async move {
                loop {
                    belt.get().await;
                    press.acquire().work(0.25).await;
                }
            });
            if !is_night {
                hold(16.0).await;
                let _broken = press.withdraw(1).preempt().await;
                hold(20.0).await;
            }
            hold_until(end - 0.4).await;
        };
        assert_eq!(found(model), []);
    }
}

fn cross(patience: f64) {
    let [a, b] = ["a", "b"].map(|name| Resource::new(name, 1));
    for (first, second) in [(a.clone(), b.clone()), (b, a)] {
        start!("worker", [], async move {
            let _first = first.acquire().await;
            hold(1.0).await;
            let request = second.acquire();
            if patience.is_finite() {
                drop(request.within(patience).await)
            } else {
                drop(request.await)
            }
        });
    }
}

#[test]
fn a_cycle_is_found_at_settled_and_at_the_end_unless_a_timeout_will_break_it() {
    let settling = async {
        cross(f64::INFINITY);
        settled().await;
    };
    let report = Simulation::new(1).run(settling).unwrap().report;
    let [finding] = report.findings() else { panic!("{report}") };
    assert_eq!(
        (finding.kind(), finding.count(), finding.text().matches("findings.rs:").count()),
        (Cycle, 2, 2)
    );
    let cut_off = |patience| async move {
        cross(patience);
        spawn(hold(100.0));
        hold(50.0).await;
    };
    assert_eq!(found(cut_off(f64::INFINITY)), [(Cycle, 2)]);
    assert!(!found(cut_off(70.0)).iter().any(|finding| finding.0 == Cycle));
}

#[test]
fn a_dispatcher_that_hands_its_grants_on_is_in_no_cycle() {
    let model = async {
        let desk = Resource::new("desk", 1);
        spawn(async move {
            loop {
                let grant = desk.acquire().await;
                spawn(async move {
                    hold(2.0).await;
                    drop(grant);
                });
            }
        });
        hold(9.0).await;
    };
    assert_eq!(found(model), []);
}

#[test]
fn times_that_only_rounding_parts_are_nearly_tied() {
    let slots = |length: f64, count: u32, deadline: f64| async move {
        let slots = async {
            for _ in 0..count {
                hold(length).await;
            }
        };
        slots.within(deadline).await
    };
    assert_eq!(found(slots(0.1, 3, 0.3)), [(NearTie, 1)]);
    assert_eq!(found(slots(1.0 / 6.0, 48, 8.0)), [(NearTie, 1)]);
    assert_eq!(found(slots(0.1, 10_000, 1000.0)), [(NearTie, 1)]);
    assert_eq!(found(slots(0.25, 4, 1.0)), []);
    assert_eq!(found(slots(0.1, 3, 0.300_000_001)), []);
}

#[test]
fn a_race_among_resources_is_not_giving_up() {
    let calls = |patience: f64| async move {
        let servers = ["server"; 3].map(|name| Resource::new(name, 1));
        for _ in 0..500 {
            hold(exponential(1.0 / 2.4)).await;
            let tried = &servers[..if patience < 1.0 { 1 } else { 3 }];
            let race = first_of(Vec::from_iter(tried.iter().map(Resource::acquire)));
            spawn(async move {
                let _server = race.within(patience).await;
                hold(exponential(1.0)).await;
            });
        }
    };
    assert_eq!(found(calls(1e9))[0].0, RaceCounted);
    assert_eq!(found(calls(0.5)), []);
}

#[test]
fn a_race_between_teams_is_counted_too() {
    let lift = async {
        let (seniors, juniors) = (Resource::new("seniors", 2), Resource::new("juniors", 0));
        first_of! {
            _team = acquire_all([&seniors, &juniors]) => {}
            _team = acquire_all([seniors.acquire().units(2)]) => {}
        }
    };
    assert_eq!(found(lift), [(RaceCounted, 1); 2]);
}

#[test]
fn a_strict_run_fails_at_the_step_unless_the_kind_is_allowed() {
    let step = Simulation::new(1).run(batching()).unwrap().report.findings()[0].step();
    let failure = Simulation::new(1).strict().run(batching()).unwrap_err();
    assert_eq!(
        (failure.kind(), failure.time(), failure.step()),
        (FailureKind::Finding, 10.0, step)
    );
    let failure = Simulation::new(1).strict().run(clinic(100.0)).unwrap_err();
    assert!(failure.message().starts_with("Starved") && failure.location().is_some(), "{failure}");
    let allowed = async {
        allow(ItemLost);
        batching().await;
    };
    assert_eq!(Simulation::new(1).strict().run(allowed).unwrap().report.findings(), []);
}

#[test]
fn a_busy_queue_that_is_cut_off_has_none() {
    for seed in 0..1000 {
        let model = async {
            let count = dice(1, 8) as usize;
            let servers = Resource::new("servers", count);
            spawn(async move {
                loop {
                    hold(exponential(1.0 / (0.95 * count as f64))).await;
                    spawn(servers.acquire().work(exponential(1.0)));
                }
            });
            hold(2.0_f64.powi(dice(0, 8) as i32)).await;
        };
        Simulation::new(seed).strict().run(model).unwrap();
    }
}

#[cfg(feature = "experiments")]
#[test]
fn an_experiment_prints_each_kind_once_and_its_journal_keeps_them() {
    let folder = tempfile::tempdir().unwrap();
    let run = || {
        Experiment::new("clinic", [100.0, 1000.0])
            .replications(3)
            .journal(folder.path().join("journal"))
            .run(clinic)
            .unwrap()
    };
    let (results, resumed) = (run(), run());
    assert_eq!(results["100.0"].mean("doctor.still_waiting"), Some(39.0));
    let text = results.to_string();
    assert!(
        text.contains("Starved in 3 trials, of scenario \"100.0\".")
            && text.matches("finding: ").count() == 1,
        "{text}"
    );
    assert_eq!(resumed, results);
}
