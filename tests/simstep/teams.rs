//! `acquire_all` with alternatives.

use simstep::prelude::*;
use simstep::waits::AcquireOr;
use simstep::{Roster, ShiftEnd};

use crate::support::{
    assert_mentions, assert_misuse, below, failure, for_seeds, history, job, note, simulate, start,
};

/// A senior and any other nurse.
fn team(seniors: &Resource, juniors: &Resource) -> AcquireOr {
    acquire_all([seniors, juniors]).or([seniors.acquire().units(2)])
}

fn ward(seniors: usize, juniors: usize) -> (Resource, Resource) {
    (Resource::new("seniors", seniors), Resource::new("juniors", juniors))
}

#[test]
fn it_holds_nothing_while_it_waits_and_stands_once_in_each_line() {
    let report = simulate(async {
        let (seniors, juniors) = ward(2, 0);
        for _ in 0..3 {
            let team = team(&seniors, &juniors);
            spawn(async {
                let (choice, grants) = team.await;
                assert_eq!((choice, grants.len(), grants[0].units()), (1, 1, 2));
                hold(2.0).await;
            });
        }
        settled().await;
        assert_eq!(now(), 6.0);
        report()
    });
    // They wait for 0, 2 and 4.
    let (seniors, juniors) = (&report["seniors"], &report["juniors"]);
    assert_eq!(
        (seniors.served(), seniors.mean_wait(), seniors.mean_line(), seniors.utilization()),
        (3, Some(2.0), Some(1.0), Some(1.0))
    );
    assert_eq!((juniors.served(), juniors.gave_up(), report.findings()), (0, 0, &[][..]));
}

#[test]
fn of_alternatives_that_come_free_in_one_step_the_first_written_is_taken() {
    let notes = history(async {
        let (seniors, juniors) = ward(2, 1);
        let busy = (seniors.acquire().units(2).await, juniors.acquire().await);
        let team = team(&seniors, &juniors);
        spawn(async {
            let (choice, _grants) = team.await;
            note(choice);
            hold(5.0).await;
        });
        job("the spare senior", &seniors, 1, 0.5, 1.0);
        hold(1.0).await;
        drop(busy);
    });
    assert_eq!(notes, ["1 0", "1 the spare senior"]);
}

#[test]
fn it_gives_up_only_at_the_first_alternative() {
    let report = simulate(async {
        let [a, b, c] = ["a", "b", "c"].map(|name| Resource::new(name, 0));
        assert!(acquire_all([&a, &b]).or([&b, &c]).within(1.0).await.is_none());
        report()
    });
    assert_eq!(["a", "b", "c"].map(|name| report[name].gave_up()), [1, 1, 0]);
}

#[test]
fn a_shift_that_suits_only_a_later_alternative_is_waited_for() {
    simulate(async {
        let roster = Roster::repeating(24.0, &[(0.0, 1), (8.0, 2)]);
        let seniors = Resource::rostered("seniors", roster, ShiftEnd::Finish);
        let (choice, _grants) = team(&seniors, &Resource::new("juniors", 0)).await;
        assert_eq!((choice, now()), (1, 8.0));
    });
}

#[test]
fn a_deadlock_lists_the_alternatives() {
    let failure = failure(async {
        let (seniors, juniors) = ward(1, 0);
        team(&seniors, &juniors).await
    });
    let wanted =
        "seniors and juniors, or 2 units of seniors: seniors (0 of 1 in use); juniors (0 of 0";
    assert_mentions(&failure, &[wanted]);
}

#[test]
fn alternatives_must_agree_on_a_priority() {
    assert_misuse("one priority", async {
        let (seniors, juniors) = ward(2, 1);
        acquire_all([&seniors, &juniors]).or([seniors.acquire().priority(-1)]).await
    });
}

/// With preemption, patience and many ties, each team is whole, and none waits that could be served.
#[test]
fn random_teams_get_what_they_asked_for_and_lose_no_unit() {
    for_seeds(300, || async {
        let staff = ["a", "b", "c"].map(|name| Resource::new(name, 1 + below(3)));
        for _ in 0..25 {
            start!("patient", [staff], async move {
                hold(below(8) as f64).await;
                if below(5) == 0 {
                    let urgent = staff[below(3)].acquire().priority(-1).preempt();
                    return urgent.work(below(2) as f64).await;
                }
                let choices = [(); 3].map(|()| [(); 3].map(|()| below(3)));
                let needs = |choice: usize| staff.iter().zip(choices[choice]).filter(|it| it.1 > 0);
                let ask = |choice| needs(choice).map(|(grade, units)| grade.acquire().units(units));
                let wait = acquire_all(ask(0)).or(ask(1)).or(ask(2));
                let Some((choice, grants)) = wait.within(below(4) as f64).await else {
                    let is_free = |choice| {
                        needs(choice)
                            .all(|(it, units)| it.available() >= units && it.waiting() == 0)
                    };
                    return assert!(!(0..3).any(is_free), "it could have been served");
                };
                assert!(grants.iter().map(Grant::units).eq(needs(choice).map(|it| it.1)));
                assert!(staff.iter().all(|grade| grade.in_use() <= grade.capacity()));
                let _ = hold(below(3) as f64).interruptible().await;
                // Each grant that was preempted has an interrupt of its own.
                while !grants.iter().all(Grant::is_held) && hold(0.0).interruptible().await.is_err()
                {
                }
            });
        }
        settled().await;
        assert!(staff.iter().all(|grade| grade.in_use() + grade.waiting() == 0));
    });
}
