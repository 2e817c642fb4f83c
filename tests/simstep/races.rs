//! `first_of`, `all_of` and `within`.

use simstep::prelude::*;

use crate::support::{history, job, note, simulate, start};

fn queue_of(items: &[u32]) -> Queue<u32> {
    let queue = Queue::new("queue");
    items.iter().for_each(|&item| queue.try_put(item).unwrap());
    queue
}

fn drain(queue: &Queue<u32>) -> Vec<u32> {
    std::iter::from_fn(|| queue.try_get()).collect()
}

#[test]
fn of_two_ready_arms_the_first_written_is_taken() {
    simulate(async {
        let (left, right) = (queue_of(&[1]), queue_of(&[2, 3]));
        assert_eq!(first_of! { item = left.get() => item, item = right.get() => item }, 1);
        assert_eq!(drain(&right), [2, 3]);
    });
}

#[test]
fn the_first_written_wins_even_if_it_became_ready_last() {
    simulate(async {
        let (left, right) = (queue_of(&[]), queue_of(&[]));
        start!("putter", [left, right], async move {
            right.put(2).await;
            right.put(3).await;
            left.put(1).await;
        });
        assert_eq!(first_of([left.get(), right.get()]).await, (0, 1));
        assert_eq!(drain(&right), [2, 3]);
    });
}

#[test]
fn the_first_written_of_two_timers_due_together_wins() {
    simulate(async {
        assert_eq!(first_of! { () = hold(2.0) => "a", () = hold(2.0) => "b" }, "a");
        assert_eq!(hold(2.0).within(2.0).await, Some(()));
    });
}

#[test]
fn the_losers_are_dropped_before_the_body_runs() {
    simulate(async {
        let (desk, line) = (Resource::new("desk", 0), queue_of(&[]));
        first_of! {
            _ = desk.acquire() => unreachable!(),
            _ = line.get() => unreachable!(),
            () = hold(1.0) => {
                assert_eq!(desk.waiting(), 0);
                line.put(1).await;
                assert_eq!(line.try_get(), Some(1));
            },
        }
    });
}

#[test]
fn a_losing_put_puts_nothing() {
    simulate(async {
        let (left, right) = (queue_of(&[]), queue_of(&[]));
        first_of! { () = left.put(1) => (), () = right.put(2) => () }
        assert_eq!((drain(&left), drain(&right)), (vec![1], vec![]));
    });
}

#[test]
fn of_two_resources_freed_together_one_is_taken_and_one_passed_on() {
    let notes = history(async {
        let (left, right) = (Resource::new("left", 0), Resource::new("right", 0));
        job("behind", &right, 1, 1.0, 1.0);
        start!("opener", [left, right], async move {
            hold(2.0).await;
            right.set_capacity(1);
            left.set_capacity(1);
        });
        let (winner, _grant) = first_of([left.acquire(), right.acquire()]).await;
        note(winner);
        hold(5.0).await;
    });
    assert_eq!(notes, ["2 0", "2 behind"]);
}

#[test]
fn two_arms_on_one_queue_take_one_item_and_keep_the_order() {
    simulate(async {
        let line = queue_of(&[]);
        start!(
            "putter",
            [line],
            async move { (1..=3).for_each(|item| line.try_put(item).unwrap()) }
        );
        assert_eq!(first_of([line.get(), line.get()]).await, (0, 1));
        assert_eq!(drain(&line), [2, 3]);
    });
}

#[test]
fn within_no_time_takes_what_is_there_and_else_gives_up() {
    simulate(async {
        let line = queue_of(&[1]);
        assert_eq!((line.get().within(0.0).await, line.get().within(0.0).await), (Some(1), None));
        assert_eq!(now(), 0.0);
    });
}

#[test]
fn a_wait_that_is_raced_by_reference_keeps_its_place() {
    let notes = history(async {
        let desk = Resource::new("desk", 1);
        job("holder", &desk, 1, 0.0, 5.5);
        job("later", &desk, 1, 2.5, 1.0);
        hold(1.0).await;
        let mut request = std::pin::pin!(desk.acquire());
        while request.as_mut().within(1.0).await.is_none() {}
        note("patient");
    });
    assert_eq!(notes, ["0 holder", "5.5 patient", "5.5 later"]);
}

#[test]
fn all_of_waits_side_by_side_and_keeps_the_written_order() {
    async fn after(delay: f64) -> f64 {
        hold(delay).await;
        now()
    }
    simulate(async {
        assert_eq!(all_of!(after(3.0), async { "text" }, spawn(after(1.0))), (3.0, "text", 1.0));
        assert_eq!(all_of([2.0, 0.0, 1.0].map(after)).await, [5.0, 3.0, 4.0]);
        assert!(all_of([].map(after)).await.is_empty());
        assert_eq!(now(), 5.0);
    });
}

#[test]
fn an_abandoned_all_of_releases_what_it_had_acquired() {
    simulate(async {
        let (open, shut) = (Resource::new("open", 1), Resource::new("shut", 0));
        assert!(all_of([open.acquire(), shut.acquire()]).within(1.0).await.is_none());
        assert_eq!((open.available(), shut.waiting()), (1, 0));
    });
}

#[test]
fn the_waits_of_all_of_may_borrow_temporaries() {
    async fn spell(word: &str) -> usize {
        hold(word.len() as f64).await;
        word.len()
    }
    let lengths = simulate(async { all_of!(spell(&"ab".repeat(2)), spell(&7.to_string())) });
    assert_eq!(lengths, (4, 1));
}
