//! Several items at once, items in flight, and queues with no buffer.

use simstep::get_each;
use simstep::prelude::*;

use crate::support::{assert_misuse, below, ends, for_seeds, history, note, start};

/// A queue to which the numbers from 0 come at these times.
fn arriving(times: &[f64]) -> Queue<usize> {
    let queue = Queue::new("parts");
    times.iter().enumerate().for_each(|(part, &time)| queue.put_after(time, part));
    queue
}

#[test]
fn get_many_takes_all_or_nothing() {
    let notes = history(async {
        let parts = arriving(&Vec::from_iter((1..=10).map(|part| 4.0 * f64::from(part))));
        while now() < 50.0 {
            parts.get_many(3).within(10.0).await.inspect(|batch| note(format!("{batch:?}")));
        }
        assert_eq!((parts.len(), report().findings()), (1, &[][..]));
    });
    assert_eq!(notes, ["12 [0, 1, 2]", "24 [3, 4, 5]", "36 [6, 7, 8]"]);
}

#[test]
fn those_behind_a_get_many_see_the_items_when_it_leaves() {
    let notes = history(async {
        let parts = arriving(&[1.0, 2.0, 9.0]);
        ends("many", 0.0, parts.get_many(3).within(5.0));
        let (odd, any) = (parts.get_if(|part| part % 2 == 1), parts.get());
        spawn(async { note(odd.await) });
        hold(3.0).await;
        note(any.await);
    });
    // The filter came first, so it was not behind.
    assert_eq!(notes, ["2 1", "5 many", "5 0"]);
    let notes = history(async {
        let parts = arriving(&[1.0, 2.0]);
        spawn(parts.get_many(3).within(5.0));
        hold(0.5).await;
        note(parts.get_if(|part| part % 2 == 1).await);
    });
    assert_eq!(notes, ["5 1"]);
}

#[test]
fn get_each_takes_one_of_each_or_none() {
    let notes = history(async {
        let (frames, motors) = (arriving(&[0.0]), PriorityQueue::new("motors"));
        motors.put_after(7.0, "motor");
        for _ in 0..3 {
            get_each((&frames, &motors))
                .within(5.0)
                .await
                .inspect(|product| note(format!("{product:?}")));
        }
    });
    assert_eq!(notes, ["7 (0, \"motor\")"]);
}

fn batches(times: &'static [f64], max_wait: f64) -> Vec<String> {
    history(async move {
        let parts = arriving(times);
        spawn(async move {
            loop {
                note(parts.get_batch(3, max_wait).await.len());
            }
        });
    })
}

#[test]
fn a_batch_goes_when_it_is_full_or_its_first_item_has_waited() {
    assert_eq!(batches(&[4.0, 8.0, 12.0, 30.0, 35.0], 10.0), ["12 3", "40 2"]);
    assert_eq!(batches(&[1.0, 11.0], 10.0), ["11 2"]);
    assert_eq!(batches(&[1.0, 1.0, 2.0], 0.0), ["1 2", "2 1"]);
    assert_eq!(batches(&[1.0, 1.0, 1.0, 1.0], 5.0), ["1 3", "6 1"]);
}

#[test]
fn a_batch_is_never_empty() {
    let notes = history(async {
        let parts = arriving(&[1.0, 20.0]);
        let batch = parts.get_batch(3, 5.0);
        spawn(async { note(batch.await.len()) });
        hold(2.0).await;
        parts.remove(|_| true).unwrap();
    });
    assert_eq!(notes, ["25 1"]);
}

#[test]
fn items_in_flight_wait_for_room_in_their_order() {
    let notes = history(async {
        let inbox = Queue::bounded("inbox", 1);
        (0..3).for_each(|message| inbox.put_after(2.0, message));
        for _ in 0..3 {
            hold(3.0).await;
            note(inbox.get().await);
        }
    });
    assert_eq!(notes, ["3 0", "6 1", "9 2"]);
}

#[test]
fn a_queue_with_no_buffer_hands_over() {
    let notes = history(async {
        let hatch = Queue::bounded("hatch", 0);
        assert_eq!(
            (hatch.try_put(0), hatch.try_get(), hatch.put_or_discard(0)),
            (Err(0), None, Some(0))
        );
        ends("put", 0.0, hatch.put(1));
        hold(3.0).await;
        note(format!("{} {:?}", hatch.len(), hatch.try_get()));
        ends("odd", 1.0, hatch.put(3));
        ends("even", 2.0, hatch.put(4));
        ends("any", 4.0, hatch.get());
        note(hatch.get_if(|item| item % 2 == 0).await);
    });
    assert_eq!(notes, ["3 0 Some(1)", "3 put", "7 any", "7 odd", "7 4", "7 even"]);
}

#[test]
fn no_item_is_lost_or_left_idle_among_getters_of_every_kind() {
    for_seeds(400, || async {
        let (a, b, taken) = (Queue::new("a"), Queue::new("b"), Var::new("taken", 0));
        for _ in 0..12 {
            (if coin_flip() { &a } else { &b }).put_after(below(6) as f64, below(2));
        }
        for _ in 0..8 {
            let getter = start!("getter", [a, b, taken], async move {
                hold(below(5) as f64).await;
                let get = async {
                    match below(5) {
                        0 => a.get_many(1 + below(3)).await.len(),
                        1 => a.get_batch(3, below(3) as f64).await.len(),
                        2 => usize::from(a.get_if(|&item| item == 1).await == 1),
                        3 => [b.get().await].len(),
                        _ => <[usize; 2]>::from(get_each((&a, &b)).await).len(),
                    }
                };
                let count = first_of! { _ = hold(below(4) as f64) => 0, count = get => count };
                taken.update(|taken| *taken += count);
            });
            getter.set_priority(below(2) as i32);
        }
        let patient = spawn(get_each((&b, &a)).priority(5));
        settled().await;
        let is_served = !patient.is_alive();
        assert!(is_served || a.is_empty() || b.is_empty());
        assert_eq!(taken.get() + 2 * usize::from(is_served) + a.available() + b.available(), 12);
    });
}

#[test]
fn a_bad_batch_is_named() {
    let belt = |capacity| Queue::<u8>::bounded("belt", capacity);
    assert_misuse("at least 1 item, but got 0", async move { belt(2).get_many(0).await });
    assert_misuse("capacity of 2, but got 3", async move { belt(2).get_batch(3, 1.0).await });
    assert_misuse("-1", async move { belt(2).get_batch(2, -1.0).await });
    assert_misuse("NaN", async move { belt(2).put_after(f64::NAN, 1) });
    assert_misuse("no place to reserve", async move { belt(0).reserve().await });
    assert_misuse("names belt twice", async move {
        let belt = belt(2);
        get_each((&belt, &belt)).await
    });
}
