//! Shifts, breaks and breakdowns.

use simstep::prelude::*;
use simstep::{Pool, Roster, ShiftEnd, acquire_any, spawn_background};

use crate::support::{assert_misuse, ends, failure, history, job, note, simulate, start};

const ENDS: [ShiftEnd; 3] = [ShiftEnd::Finish, ShiftEnd::Handover, ShiftEnd::Preempt];

#[test]
fn a_new_crew_starts_at_once_only_at_a_handover() {
    for (end, starts, overtime) in
        [(ShiftEnd::Finish, "12 b", 0.0), (ShiftEnd::Handover, "8 b", 4.0)]
    {
        let notes = history(async move {
            let nurses = Resource::rostered("nurses", Roster::steps(&[(0.0, 1), (8.0, 1)]), end);
            job("a", &nurses, 1, 7.0, 5.0);
            job("b", &nurses, 1, 7.5, 1.0);
            hold(8.5).await;
            assert_eq!(nurses.off_shift(), usize::from(end == ShiftEnd::Handover));
            settled().await;
            assert_eq!(report()["nurses"].overtime(), overtime);
        });
        assert_eq!(notes, ["7 a", starts]);
    }
}

#[test]
fn the_end_of_a_shift_preempts_and_work_resumes_in_order() {
    let notes = history(async {
        let roster = Roster::repeating(24.0, &[(0.0, 2), (8.0, 0)]);
        let staff = Resource::rostered("staff", roster, ShiftEnd::Preempt);
        for (name, arrival) in [("a", 0.0), ("b", 1.0), ("c", 2.0)] {
            ends(name, arrival, staff.acquire().work(10.0));
        }
    });
    // The third starts at 26, has 6 until the second shift ends at 32, and 4 from 48.
    assert_eq!(notes, ["26 a", "27 b", "52 c"]);
    let notes = history(async {
        let roster = Roster::steps(&[(0.0, 2), (8.0, 0), (24.0, 2)]);
        let staff = Resource::rostered("staff", roster, ShiftEnd::Preempt);
        for (name, arrival) in [("a", 0.0), ("b", 1.0), ("c", 2.0)] {
            ends(name, arrival, staff.acquire().work(10.0));
        }
    });
    assert_eq!(notes, ["26 a", "27 b", "36 c"]);
}

#[test]
fn a_roster_keeps_the_run_going_only_for_those_whom_it_can_serve() {
    let end = simulate(async {
        let roster = Roster::repeating(24.0, &[(0.0, 1), (10.0, 0)]);
        let server = Resource::rostered("server", roster, ShiftEnd::Finish);
        (0..5).for_each(|arrival| drop(job("job", &server, 1, arrival.into(), 3.0)));
        job("too big", &server, 2, 5.0, 1.0);
        settled().await;
        now()
    });
    assert_eq!(end, 27.0);
}

#[test]
fn a_roster_hides_no_deadlock() {
    let day = |start| Roster::repeating(24.0, &[(start, 1), (start + 8.0, 0)]);
    let stuck = failure(async move {
        let desk = Resource::rostered("desk", day(0.0), ShiftEnd::Finish);
        let _first = desk.acquire().await;
        desk.acquire().await
    });
    assert_eq!((stuck.kind(), stuck.time()), (FailureKind::Deadlock, 0.0));
    let apart = failure(async move {
        let [early, late] =
            [0.0, 12.0].map(|start| Resource::rostered("staff", day(start), ShiftEnd::Finish));
        acquire_all([&early, &late]).await
    });
    assert_eq!(apart.kind(), FailureKind::Deadlock);
}

#[test]
fn at_a_shifts_start_work_that_ends_is_finished_and_nobody_going_off_serves() {
    for end in ENDS {
        let notes = history(async move {
            let staff =
                Resource::rostered("staff", Roster::steps(&[(0.0, 1), (8.0, 0), (20.0, 1)]), end);
            ends("a", 0.0, staff.acquire().work(8.0).restart());
            ends("b", 1.0, staff.acquire().work(1.0));
            ends("c", 8.0, staff.acquire().work(1.0));
            settled().await;
            assert_eq!((report()["staff"].preempted(), report()["staff"].overtime()), (0, 0.0));
        });
        assert_eq!(notes, ["8 a", "21 b", "22 c"], "{end:?}");
    }
}

/// Two rostered resources, of which `first` is made first.
fn pair(rosters: [&[(f64, usize)]; 2], end: ShiftEnd, first: usize) -> [Resource; 2] {
    let make = |at: usize| Resource::rostered(["a", "b"][at], Roster::steps(rosters[at]), end);
    let mut both = [make(first), make(1 - first)];
    both.rotate_left(first);
    both
}

#[test]
fn a_team_takes_nobody_who_goes_off_as_another_member_comes_on() {
    for (end, first) in ENDS.into_iter().flat_map(|end| [(end, 0), (end, 1)]) {
        let start = simulate(async move {
            let [a, b] = pair([&[(8.0, 1)], &[(0.0, 1), (8.0, 0), (20.0, 1)]], end, first);
            let _team = acquire_all([&a, &b]).await;
            now()
        });
        assert_eq!(start, 20.0, "{end:?} {first}");
    }
}

#[test]
fn shifts_that_begin_together_serve_their_lines_in_order_of_arrival() {
    for (end, first) in ENDS.into_iter().flat_map(|end| [(end, 0), (end, 1)]) {
        let notes = history(async move {
            let [a, b] = pair([&[(8.0, 2)], &[(8.0, 1)]], end, first);
            job("early", &a, 1, 1.0, 5.0);
            start!("team", [a, b], async move {
                hold(2.0).await;
                let team = acquire_all([&a, &b]).await;
                note(team[1].resource().name());
                assert_eq!(a.off_shift() + b.off_shift(), 0);
                hold(5.0).await;
            });
            job("late", &b, 1, 3.0, 5.0);
        });
        assert_eq!(notes, ["8 early", "8 b", "13 late"], "{end:?} {first}");
    }
}

#[test]
fn it_does_not_matter_which_roster_was_made_first() {
    for first in [0, 1] {
        let notes = history(async move {
            let [a, b] = pair([&[(8.0, 1)], &[(8.0, 1)]], ShiftEnd::Finish, first);
            let room = Resource::new("room", 1);
            ends("urgent", 2.0, acquire_all([&b, &room]).priority(-1).work(5.0));
            ends("routine", 1.0, acquire_all([&a, &room]).work(5.0));
            settled().await;
        });
        assert_eq!(notes, ["13 urgent", "18 routine"]);
        let notes = history(async move {
            let rosters: [&[_]; 2] = [&[(0.0, 1), (8.0, 0), (20.0, 1)], &[(0.0, 2), (8.0, 1)]];
            let [a, b] = pair(rosters, ShiftEnd::Preempt, first);
            ends("team", 0.0, acquire_all([&a, &b]).work(10.0));
            ends("spared", 1.0, b.acquire().work(10.0).restart());
        });
        assert_eq!(notes, ["11 spared", "22 team"]);
        simulate(async move {
            let [a, b] =
                pair([&[(0.0, 1), (4.0, 0), (8.0, 1)], &[(8.0, 1)]], ShiftEnd::Finish, first);
            spawn(a.acquire().work(20.0));
            hold(5.0).await;
            acquire_any([&b, &a]).priority(-1).preempt().work(1.0).await;
            assert_eq!((now(), report()["a"].preempted()), (9.0, 0));
        });
    }
}

#[test]
fn a_break_that_is_due_does_not_hold_up_a_request_that_preempts() {
    let notes = history(async {
        let nurses = Resource::new("nurses", 3);
        ends("single", 0.0, nurses.acquire().work(60.0));
        ends("double", 0.5, nurses.acquire().units(2).work(10.0));
        ends("break", 1.0, nurses.withdraw(1));
        ends("urgent", 2.0, nurses.acquire().priority(-1).preempt().work(1.0));
    });
    // The victim frees two nurses, and the spare one goes on the break.
    assert_eq!(notes, ["2 break", "3 urgent", "11.5 double", "60 single"]);
}

#[test]
fn a_request_that_preempts_waits_for_a_unit_on_duty() {
    for end in [ShiftEnd::Finish, ShiftEnd::Handover] {
        simulate(async move {
            let days = Roster::repeating(24.0, &[(0.0, 1), (8.0, 0)]);
            let nurses = Resource::rostered("nurses", days, end);
            spawn(nurses.acquire().priority(1).work(12.0));
            hold(9.0).await;
            let _nurse = nurses.acquire().preempt().await;
            assert_eq!((now(), report()["nurses"].preempted()), (24.0, 0));
        });
    }
}

#[test]
fn a_run_waits_for_a_repair_that_a_filter_waits_for() {
    let notes = history(async {
        let engine = Resource::new("engine", 1);
        let vans = Pool::new("vans", [engine.clone()]);
        spawn_background(async move {
            loop {
                hold(10.0).await;
                let _broken = engine.withdraw(1).await;
                hold(5.0).await;
            }
        });
        ends("van", 12.0, vans.acquire_if(|engine| engine.available() > 0));
    });
    assert_eq!(notes, ["15 van"]);
}

#[test]
fn a_holder_that_leaves_as_the_shift_ends_spares_another() {
    let notes = history(async {
        let staff =
            Resource::rostered("staff", Roster::steps(&[(0.0, 2), (8.0, 1)]), ShiftEnd::Preempt);
        job("plain", &staff, 1, 0.0, 8.0);
        ends("later", 1.0, staff.acquire().work(10.0).restart());
    });
    assert_eq!(notes, ["0 plain", "11 later"]);
}

#[test]
fn the_last_shift_lasts_until_the_first_begins_again() {
    let capacities = simulate(async {
        hold(50.0).await;
        let roster = Roster::repeating(24.0, &[(6.0, 3), (22.0, 1)]);
        let staff = Resource::rostered("staff", roster, ShiftEnd::Finish);
        assert_eq!(scheduled().cancel(), 0);
        let mut capacities = Vec::new();
        for time in [50.0, 54.0, 70.0, 77.0, 78.0] {
            hold_until(time).await;
            capacities.push(staff.capacity());
        }
        capacities
    });
    assert_eq!(capacities, [1, 3, 1, 1, 3]);
}

#[test]
fn a_break_waits_ahead_of_the_line_and_is_no_use() {
    let notes = history(async {
        let clerk = Resource::new("clerk", 1);
        job("a", &clerk, 1, 110.0, 30.0);
        job("b", &clerk, 1, 115.0, 5.0);
        hold(120.0).await;
        let away = clerk.withdraw(1).await;
        note(format!("break {} {}", clerk.capacity(), clerk.in_use()));
        hold(15.0).await;
        drop(away);
        settled().await;
        let row = &report()["clerk"];
        assert_eq!((row.served(), row.max_line(), row.utilization()), (2, 1, Some(35.0 / 145.0)));
    });
    assert_eq!(notes, ["110 a", "140 break 0 0", "155 b"]);
}

#[test]
fn a_breakdown_evicts_any_holder_and_does_not_wait_for_a_break() {
    let notes = history(async {
        let press = Resource::new("press", 1);
        ends("job", 0.0, press.acquire().priority(i32::MIN).work(10.0));
        start!("break", [press], async move {
            hold(1.0).await;
            let _away = press.withdraw(1).await;
            note("break");
            hold(2.0).await;
        });
        hold(4.0).await;
        let _broken = press.withdraw(1).preempt().await;
        hold(3.0).await;
    });
    assert_eq!(notes, ["7 break", "15 job"]);
}

#[test]
fn a_break_that_gives_up_opens_the_line_again() {
    let notes = history(async {
        let desks = Resource::new("desks", 2);
        job("a", &desks, 1, 0.0, 10.0);
        job("b", &desks, 1, 2.0, 1.0);
        hold(1.0).await;
        assert!(desks.withdraw(2).within(3.0).await.is_none());
    });
    assert_eq!(notes, ["0 a", "4 b"]);
}

#[test]
fn a_bad_roster_is_named() {
    assert_misuse("at least one", async { Roster::steps(&[]) });
    assert_misuse("-1.0", async { Roster::steps(&[(-1.0, 1)]) });
    assert_misuse("at 8, but got 3.0", async { Roster::steps(&[(8.0, 1), (3.0, 1)]) });
    assert_misuse("period of 24, but got 24.0", async { Roster::repeating(24.0, &[(24.0, 1)]) });
    assert_misuse("NaN", async { Roster::repeating(f64::NAN, &[(0.0, 1)]) });
}

#[test]
fn a_breakdown_evicts_work_that_overruns_its_shift() {
    let notes = history(async {
        let day = Roster::repeating(24.0, &[(8.0, 1), (16.0, 0)]);
        let press = Resource::rostered("press", day, ShiftEnd::Finish);
        ends("job", 0.0, press.acquire().work(12.0));
        hold(17.0).await;
        let _broken = press.withdraw(1).preempt().await;
        hold(5.0).await;
    });
    assert_eq!(notes, ["35 job"]);
}
