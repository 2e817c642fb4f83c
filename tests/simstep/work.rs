//! Work that survives preemption, and interrupts that wait.

use simstep::prelude::*;
use simstep::waits::Work;

use crate::support::{assert_misuse, ends, history, note, simulate, start};

fn berth(finish: fn(Work) -> Work) -> Vec<String> {
    history(async move {
        let berth = Resource::new("berth", 1);
        for (name, arrival) in [("a", 0.0), ("b", 1.0), ("c", 2.0)] {
            ends(name, arrival, finish(berth.acquire().priority(1).work(10.0)));
        }
        ends("urgent", 9.0, berth.acquire().preempt().work(2.0));
        settled().await;
        let row = &report()["berth"];
        assert_eq!((row.served(), row.preempted(), row.gave_up()), (4, 1, 0));
    })
}

#[test]
fn preempted_work_resumes_or_restarts_in_its_first_place() {
    assert_eq!(berth(|work| work), ["11 urgent", "12 a", "22 b", "32 c"]);
    assert_eq!(berth(Work::restart), ["11 urgent", "21 a", "31 b", "41 c"]);
}

#[test]
fn preemptive_resume_agrees_with_theory() {
    let stays = simulate(async {
        let server = Resource::new("server", 1);
        let stays = [Tally::new("high"), Tally::new("low")];
        for _ in 0..200_000 {
            hold(exponential(1.25)).await;
            let class = usize::from(coin_flip());
            let (work, stay) =
                (server.acquire().priority(class as i32).preempt().work(1.0), stays[class].clone());
            let arrived = now();
            spawn(async move {
                work.await;
                stay.record(now() - arrived);
            });
        }
        stays.map(|stay| stay.mean().unwrap())
    });
    assert!((stays[0] - 4.0 / 3.0).abs() < 0.02 && (stays[1] - 5.0).abs() < 0.25, "{stays:?}");
}

#[test]
fn nobody_slips_past_a_victim_that_had_more_units_than_were_needed() {
    let notes = history(async {
        let crew = Resource::new("crew", 3);
        ends("big", 0.0, crew.acquire().units(3).priority(1).work(10.0));
        ends("small", 1.0, crew.acquire().priority(1).work(1.0));
        ends("urgent", 2.0, crew.acquire().preempt().work(5.0));
    });
    assert_eq!(notes, ["7 urgent", "15 big", "16 small"]);
}

#[test]
fn work_that_ends_as_it_is_preempted_is_done() {
    let notes = history(async {
        let desk = Resource::new("desk", 1);
        ends("urgent", 5.0, desk.acquire().preempt().work(2.0));
        ends("slow", 0.0, desk.acquire().priority(1).work(5.0).restart());
    });
    assert_eq!(notes, ["5 slow", "7 urgent"]);
}

#[test]
fn preempted_work_that_is_dropped_leaves_the_line() {
    let notes = history(async {
        let desk = Resource::new("desk", 1);
        ends("late", 0.0, desk.acquire().priority(1).work(5.0).within(3.0));
        ends("next", 1.0, desk.acquire().priority(1).work(1.0));
        ends("urgent", 2.0, desk.acquire().preempt().work(2.0));
        hold(3.5).await;
        assert_eq!((desk.waiting(), report()["desk"].gave_up()), (1, 0));
    });
    assert_eq!(notes, ["3 late", "4 urgent", "5 next"]);
}

#[test]
fn a_loop_of_ones_own_returns_to_its_first_place() {
    let notes = history(async {
        let desk = Resource::new("desk", 1);
        start!("own", [desk], async move {
            // A grant that is still held comes straight back.
            let grant = desk.acquire().priority(1).await.reacquire().await;
            hold(10.0).interruptible().await.unwrap_err();
            let _grant = grant.reacquire().await;
            note("back");
            hold(1.0).await;
        });
        ends("next", 1.0, desk.acquire().priority(1).work(1.0));
        ends("urgent", 2.0, desk.acquire().preempt().work(2.0));
        settled().await;
        assert_eq!(report()["desk"].served(), 3);
    });
    assert_eq!(notes, ["4 urgent", "4 back", "6 next"]);
}

#[test]
fn part_of_a_grant_is_given_back() {
    let notes = history(async {
        let crew = Resource::new("crew", 3);
        for name in ["first", "second"] {
            let request = crew.acquire().units(3);
            ends(name, 0.0, async {
                let grant = request.await;
                hold(1.0).await;
                grant.release_units(1);
                hold(1.0).await;
            });
        }
        hold(1.5).await;
        assert_eq!(crew.in_use(), 2);
    });
    assert_eq!(notes, ["2 first", "4 second"]);
}

#[test]
fn an_interrupt_and_a_preemption_at_one_instant_give_one_result() {
    for interrupt_first in [true, false] {
        let notes = history(async move {
            let desk = Resource::new("desk", 1);
            let job = start!("job", [desk], async move {
                desk.acquire().priority(1).work(10.0).interruptible().await.unwrap_err();
                hold(1.0).uninterruptible().await;
                note("tidied");
            });
            hold(3.0).await;
            assert!(!interrupt_first || job.interrupt(()));
            let _desk = desk.acquire().preempt().await;
            assert!(interrupt_first || job.interrupt(()));
            hold(5.0).await;
        });
        assert_eq!(notes, ["4 tidied"]);
    }
}

#[test]
fn interrupts_wait_and_then_arrive_in_order() {
    let notes = history(async {
        let surgeon = spawn(async {
            async { hold(8.0).interruptible().await.unwrap() }.uninterruptible().await;
            for _ in 0..2 {
                note(hold(1.0).interruptible().await.unwrap_err());
            }
        });
        for call in ["one", "two"] {
            hold(2.0).await;
            surgeon.interrupt(call);
        }
    });
    assert_eq!(notes, ["8 interrupted (one)", "8 interrupted (two)"]);
}

#[test]
fn bad_values_are_named() {
    assert_misuse("-2", async { Resource::new("desk", 0).acquire().work(-2.0).await });
    assert_misuse("cannot release 2", async {
        Resource::new("desk", 3).acquire().await.release_units(2)
    });
}
