//! Preemption among alternatives, and work that goes on with whoever is free.

use simstep::prelude::*;
use simstep::{Discipline, Roster, ShiftEnd, acquire_any};

use crate::support::{assert_misuse, below, ends, for_seeds, history, note, simulate, start};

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

#[test]
fn one_that_loses_a_unit_which_was_set_aside_evicts_after_all() {
    let notes = history(async {
        let [a, b] = grades();
        let (low, held) = (spawn(a.acquire().work(100.0)), b.acquire().await);
        ends("any", 1.0, acquire_any([&a, &b]).preempt().work(1.0));
        hold(2.0).await;
        drop(held);
        low.set_priority(5);
        b.acquire().priority(-1).preempt().work(200.0).await;
    });
    assert_eq!(notes, ["3 any"]);
}

/// With one resource there is no choice, so plain work is the oracle.
#[test]
fn work_at_one_resource_goes_as_plain_work_does() {
    let model = |is_flexible| async move {
        let (desk, ends) = (Resource::new("desk", 3), Tally::new("end"));
        for job in 0..20 {
            let (arrival, length) = (uniform(0.0, 30.0), uniform(0.0, 5.0));
            let request = desk.acquire().units(1 + below(3)).priority(below(3) as i32);
            let request = if below(2) == 0 { request.preempt() } else { request };
            start!("job", [ends], async move {
                hold(arrival).await;
                match is_flexible {
                    true => _ = acquire_any([request]).work(length).await,
                    false => request.work(length).await,
                }
                ends.by(job).record(now());
            });
        }
        settled().await;
        report()
    };
    for seed in 0..200 {
        let [plain, flexible] =
            [false, true].map(|it| Simulation::new(seed).run(model(it)).unwrap());
        assert_eq!(plain.value.to_string(), flexible.value.to_string(), "seed {seed}");
    }
}

#[test]
fn work_that_is_polled_late_is_credited_only_up_to_its_eviction() {
    simulate(async {
        let [a, _] = grades();
        ends("urgent", 3.0, a.acquire().priority(-1).preempt().work(1.0));
        let mut work = acquire_any([&a]).work(10.0);
        (&mut work).within(2.0).await;
        hold(10.0).await;
        work.await;
        assert_eq!(now(), 12.0 + 7.0);
    });
}

#[test]
fn a_returning_team_may_use_the_members_that_it_had() {
    simulate(async {
        let ([junior, agency], seniors) = (grades(), Resource::new("two", 2));
        let team = acquire_all([&seniors, &junior]).or([seniors.acquire().units(2)]).or([&agency]);
        spawn(team.work(10.0));
        ends("urgent", 1.0, junior.acquire().priority(-1).preempt().work(2.0));
        hold(2.0).await;
        assert_eq!((seniors.in_use(), agency.in_use()), (2, 0));
    });
}

#[test]
fn work_names_each_resource_once() {
    assert_misuse("juniors twice", async { acquire_any([&grades()[0]; 2]).work(1.0).await });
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
                    1 => acquire_any([a, b]).priority(priority).preempt().work(length),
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
