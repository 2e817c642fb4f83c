//! Preemption among alternatives, and work that goes on with whoever is free.

use simstep::prelude::*;
use simstep::{Discipline, Roster, ShiftEnd, acquire_any};

use crate::support::{below, ends, for_seeds, history, note, simulate, start};

fn grades() -> [Resource; 2] {
    ["juniors", "seniors"].map(|name| Resource::new(name, 1))
}

#[test]
fn a_request_for_any_evicts_only_if_none_is_free_and_only_once() {
    let notes = history(async {
        let [juniors, seniors] = grades();
        let urgent = || acquire_any([&juniors, &seniors]).priority(-1).preempt().work(1.0);
        ends("junior's", 0.0, juniors.acquire().work(10.0));
        ends("with the free senior", 1.0, urgent());
        ends("senior's", 3.0, seniors.acquire().work(10.0));
        ends("with the junior", 4.0, urgent());
    });
    assert_eq!(
        notes,
        ["2 with the free senior", "5 with the junior", "11 junior's", "13 senior's"]
    );
}

#[test]
fn one_that_waits_evicts_nobody_once_it_is_served_elsewhere() {
    simulate(async {
        let [juniors, seniors] = grades();
        let (junior, senior) = (juniors.acquire().await, seniors.acquire().await);
        let urgent = spawn(acquire_any([&juniors, &seniors]).preempt().work(1.0));
        hold(1.0).await;
        drop(junior);
        senior.set_priority(5);
        assert_eq!((urgent.await, senior.is_held()), (1.0, true));
    });
}

#[test]
fn evicted_work_goes_on_with_another_grade_ahead_of_later_arrivals() {
    for discipline in [Discipline::Fifo, Discipline::Lifo] {
        let notes = history(async move {
            let early = Roster::steps(&[(0.0, 1), (8.0, 0)]);
            let juniors = Resource::rostered("juniors", early, ShiftEnd::Preempt);
            let seniors = Resource::new("seniors", 1).discipline(discipline);
            ends("first", 0.0, seniors.acquire().work(9.0));
            ends("any", 7.0, acquire_any([&juniors, &seniors]).work(3.0));
            ends("later", 7.5, seniors.acquire().work(1.0));
            settled().await;
            let (juniors, seniors) = (&report()["juniors"], &report()["seniors"]);
            assert_eq!((juniors.served(), juniors.preempted(), seniors.served()), (1, 1, 2));
            assert_eq!(juniors.gave_up() + seniors.gave_up(), 0);
        });
        match discipline {
            Discipline::Fifo => assert_eq!(notes, ["9 first", "11 any", "12 later"]),
            _ => assert_eq!(notes, ["9 first", "10 later", "12 any"]),
        }
    }
}

#[test]
fn a_team_that_loses_a_member_stops_as_a_whole() {
    for (restarts, end) in [(false, "12 team"), (true, "13 team")] {
        let notes = history(async move {
            let [juniors, seniors] = grades();
            let team = acquire_all([&juniors, &seniors]).work(10.0);
            ends("team", 0.0, if restarts { team.restart() } else { team });
            ends("urgent", 1.0, seniors.acquire().priority(-1).preempt().work(2.0));
            hold(2.0).await;
            note(juniors.available());
        });
        assert_eq!(notes, ["2 1", "3 urgent", end]);
    }
}

/// Whatever evicts whom, the units are in use for just as long as the work takes.
#[test]
fn random_work_takes_the_unit_time_that_it_asked_for() {
    for_seeds(300, || async {
        let staff = ["a", "b", "c"].map(|name| {
            let roster = Roster::repeating(6.0, &[(0.0, 2), (3.0, below(3))]);
            Resource::rostered(name, roster, [ShiftEnd::Preempt, ShiftEnd::Handover][below(2)])
        });
        let mut asked = 0.0;
        for _ in 0..20 {
            let (kind, length, priority) = (below(3), below(5) as f64, below(3) as i32);
            asked += length * if kind == 0 { 2.0 } else { 1.0 };
            start!("patient", [staff], async move {
                hold(below(12) as f64).await;
                let [a, b, c] = [0, 1, 2].map(|at| &staff[(at + priority as usize) % 3]);
                let work = match kind {
                    0 => acquire_all([a, b])
                        .or([c.acquire().units(2)])
                        .priority(priority)
                        .work(length),
                    1 => acquire_any([a, b, b]).priority(priority).preempt().work(length),
                    _ => acquire_any([c, a]).priority(priority).work(length),
                };
                let (arrived, started) = (now(), work.await);
                assert!(arrived <= started && started + length <= now());
            });
        }
        settled().await;
        let rows = ["a", "b", "c"].map(|name| report()[name].clone());
        let used: f64 = rows.iter().map(|row| row.mean().unwrap() * now()).sum();
        assert!((used - asked).abs() < 1e-9, "{used} for {asked}");
        assert!(rows.iter().all(|row| row.gave_up() + row.still_waiting() as u64 == 0));
    });
}
