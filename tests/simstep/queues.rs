//! Items that are put and got.

use simstep::prelude::*;

use crate::support::{history, note, simulate, start};

/// Ordered by its number alone, so that the order of equal items shows. It is not `Clone` or `Debug`.
struct Patient(u8, &'static str);

impl Ord for Patient {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.0.cmp(&other.0)
    }
}

impl PartialOrd for Patient {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Patient {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl Eq for Patient {}

fn names(queue: &PriorityQueue<Patient>) -> String {
    std::iter::from_fn(|| queue.try_get()).map(|patient| patient.1).collect()
}

fn getter(
    name: &'static str,
    line: &Queue<u32>,
    priority: i32,
    factor: Option<u32>,
) -> ProcessHandle<()> {
    start!(name, [line], async move {
        let get =
            factor.map_or_else(|| line.get(), |factor| line.get_if(move |item| item % factor == 0));
        let item = get.priority(priority).await;
        note(format_args!("{name} {item}"));
    })
}

#[test]
fn getters_are_served_by_priority_then_arrival() {
    let notes = history(async {
        let line = Queue::new("line");
        getter("first", &line, 0, None);
        getter("second", &line, 0, None);
        getter("urgent", &line, -1, None);
        hold(1.0).await;
        for item in 1..=3 {
            line.put(item).await;
        }
        assert_eq!(line.try_get(), None);
    });
    assert_eq!(notes, ["1 urgent 1", "1 first 2", "1 second 3"]);
}

#[test]
fn a_filtered_getter_lets_others_pass_but_keeps_its_place() {
    let notes = history(async {
        let line = Queue::new("line");
        getter("even", &line, 0, Some(2));
        getter("any", &line, 0, None);
        getter("later", &line, 0, None);
        getter("last even", &line, 0, Some(2));
        for item in [1, 2, 4, 5, 6] {
            hold(1.0).await;
            line.put(item).await;
        }
        end_of_instant().await;
        assert_eq!(line.try_get(), Some(5));
    });
    assert_eq!(notes, ["1 any 1", "2 even 2", "3 later 4", "5 last even 6"]);
}

#[test]
fn items_that_come_back_return_to_their_places() {
    for stops in [[0, 1], [1, 0]] {
        simulate(async move {
            let line = Queue::new("line");
            let getters = [getter("a", &line, 0, Some(2)), getter("b", &line, 0, Some(2))];
            hold(1.0).await;
            (1..=5).for_each(|item| line.try_put(item).unwrap());
            for index in stops {
                getters[index].stop();
            }
            assert!(std::iter::from_fn(|| line.try_get()).eq(1..=5));
        });
    }
}

#[test]
fn putters_wait_for_room_in_order() {
    let notes = history(async {
        let line = Queue::bounded("line", 1);
        for item in 1..=3 {
            start!("putter", [line], async move {
                line.put(item).await;
                note(format_args!("put {item}"));
            });
        }
        for _ in 0..2 {
            hold(1.0).await;
            note(format_args!("got {}", line.get().await));
            assert_eq!(line.try_put(9), Err(9));
        }
    });
    assert_eq!(notes, ["0 put 1", "1 got 1", "1 put 2", "2 got 2", "2 put 3"]);
}

#[test]
fn a_reservation_keeps_its_place_until_it_is_used_or_dropped() {
    let notes = history(async {
        let line = Queue::bounded("line", 2);
        let (used, unused) = (line.reserve().await, line.reserve().await);
        assert!(line.reserve().within(1.0).await.is_none());
        assert_eq!((line.len(), line.put_or_discard(1)), (0, Some(1)));
        start!("putter", [line], async move { line.put(3).await });
        hold(1.0).await;
        used.put(2);
        hold(1.0).await;
        note(line.len());
        drop(unused);
        end_of_instant().await;
        note(line.len());
        assert_eq!((line.get().await, line.get().await), (2, 3));
    });
    assert_eq!(notes, ["3 1", "3 2"]);
}

#[test]
fn a_full_queue_discards_the_newcomer() {
    simulate(async {
        let line = Queue::bounded("line", 2);
        assert_eq!([3, 2, 1].map(|item| line.put_or_discard(item)), [None, None, Some(1)]);
        assert_eq!(report()["line"].discarded(), 1);
    });
}

#[test]
fn a_priority_queue_gives_the_smallest_first_and_equals_in_order() {
    simulate(async {
        let triage = PriorityQueue::new("triage");
        for (rank, name) in [(2, "d"), (1, "a"), (2, "e"), (1, "b"), (3, "g"), (1, "c"), (2, "f")] {
            triage.put(Patient(rank, name)).await;
        }
        assert_eq!(triage.get_if(|patient| patient.0 > 1).await.1, "d");
        assert_eq!(names(&triage), "abcefg");
    });
}

#[test]
fn a_full_priority_queue_discards_the_least_urgent_and_latest() {
    simulate(async {
        let triage = PriorityQueue::bounded("triage", 2);
        let arrivals = [(2, "a"), (2, "b"), (2, "c"), (1, "d"), (3, "e")];
        let discarded =
            arrivals.map(|(rank, name)| triage.put_or_discard(Patient(rank, name)).map(|p| p.1));
        assert_eq!(discarded, [None, None, Some("c"), Some("b"), Some("e")]);
        assert_eq!(names(&triage), "da");
    });
}

#[test]
fn an_item_that_is_set_aside_is_not_discarded_or_removed() {
    simulate(async {
        let triage = PriorityQueue::bounded("triage", 1);
        let doctor = start!("doctor", [triage], async move { triage.get().await });
        hold(1.0).await;
        triage.put(9).await;
        assert_eq!((triage.put_or_discard(1), triage.remove(|_| true)), (Some(1), None));
        assert_eq!(doctor.await, 9);
    });
}

#[test]
fn removing_an_item_makes_room_for_a_putter() {
    simulate(async {
        let line = Queue::bounded("line", 3);
        let putter = start!("putter", [line], async move {
            for item in [1, 2, 4, 5] {
                line.put(item).await;
            }
        });
        hold(1.0).await;
        let even = |item: &u32| item.is_multiple_of(2);
        assert_eq!((line.find(even), line.position(even), line.len()), (Some(2), Some(1), 3));
        assert_eq!((line.remove(even), line.remove(|item| *item > 9)), (Some(2), None));
        putter.await;
        assert!(std::iter::from_fn(|| line.try_get()).eq([1, 4, 5]));
    });
}

#[test]
fn a_reprioritised_item_moves_and_is_offered_again() {
    simulate(async {
        let triage = PriorityQueue::new("triage");
        for (rank, name) in [(3, "a"), (2, "b"), (3, "c"), (3, "d")] {
            triage.put(Patient(rank, name)).await;
        }
        let surgeon =
            start!("surgeon", [triage], async move { triage.get_if(|p| p.0 == 0).await.1 });
        hold(1.0).await;
        assert!(triage.reprioritise(|p| p.1 == "d", |p| p.0 = 1));
        assert!(triage.reprioritise(|p| p.1 == "c", |p| p.0 = 0));
        assert!(!triage.reprioritise(|p| p.1 == "z", |p| p.0 = 0));
        assert_eq!((surgeon.await, names(&triage)), ("c", "dba".into()));
    });
}

#[test]
fn a_put_keeps_its_item_while_a_getter_with_a_filter_waits() {
    let got = simulate(async {
        let shelf = Queue::new("shelf");
        let picky = spawn(shelf.get_if(|&item| item == 2));
        hold(1.0).await;
        shelf.put(1).await;
        shelf.put(2).await;
        (picky.within(1.0).await, shelf.try_get())
    });
    assert_eq!(got, (Some(2), Some(1)));
}
