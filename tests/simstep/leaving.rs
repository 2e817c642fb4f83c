//! Every wait, crossed with every way of leaving it, at tied times and in both orders.

mod subjects;

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

use simstep::ProcessRef;
use simstep::prelude::*;

use crate::support::{below, for_seeds, history, note, start};
use subjects::{Subject, broadcast, exclusive};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Way {
    Timeout,
    /// A rival arm that is written after the wait.
    LaterArm,
    /// A rival arm that is written before the wait.
    EarlierArm,
    Interrupt,
    Preemption,
    Stop,
}

const WAYS: [Way; 6] =
    [Way::Timeout, Way::LaterArm, Way::EarlierArm, Way::Interrupt, Way::Preemption, Way::Stop];

/// One waiter's way out.
#[derive(Clone)]
struct Exit {
    way: Way,
    rival: Event<()>,
    seat: Resource,
    /// Set while the waiter waits.
    waiter: Rc<RefCell<Option<ProcessRef>>>,
}

impl Exit {
    fn new(way: Way) -> Self {
        Exit {
            way,
            rival: Event::new("rival"),
            seat: Resource::new("seat", 1),
            waiter: Rc::default(),
        }
    }

    /// Waits for the subject. A timeout ends at `deadline`; the other ways need `trigger`.
    async fn wait(&self, subject: &Subject, deadline: f64) -> Option<Box<dyn Any>> {
        self.waiter.replace(Some(current()));
        let taken = match self.way {
            Way::Timeout => subject.wait().within(deadline - now()).await,
            Way::LaterArm => first_of! {
                taken = subject.wait() => Some(taken),
                _ = self.rival.wait() => None,
            },
            Way::EarlierArm => first_of! {
                _ = self.rival.wait() => None,
                taken = subject.wait() => Some(taken),
            },
            Way::Interrupt => subject.wait().interruptible().await.ok(),
            Way::Preemption => {
                let seated = async {
                    let _seat = self.seat.acquire().priority(1).await;
                    subject.wait().await
                };
                seated.interruptible().await.ok()
            }
            Way::Stop => Some(subject.wait().await),
        };
        self.waiter.take();
        taken
    }

    async fn trigger(&self) {
        let Some(waiter) = self.waiter.borrow().clone() else { return };
        match self.way {
            Way::Timeout => {}
            Way::LaterArm | Way::EarlierArm => self.rival.succeed(()),
            Way::Interrupt => assert!(waiter.interrupt(())),
            Way::Preemption => drop(self.seat.acquire().priority(0).preempt().await),
            Way::Stop => waiter.stop(),
        }
    }

    fn is_waiting(&self) -> bool {
        self.waiter.borrow().as_ref().is_some_and(ProcessRef::is_alive)
    }
}

/// B waits from 1 and is made to leave at 5; C waits from 2. One supply comes at `supply_time`.
/// Afterwards B holds for 10. Gives the notes, sorted.
fn duel(subject: fn() -> Subject, way: Way, supply_time: f64, supply_first: bool) -> Vec<String> {
    let mut notes = history(async move {
        let (subject, exit) = (subject(), Exit::new(way));
        start!("supplier", [subject], async move {
            // Timers that are due together run in the order in which they were set.
            hold(if supply_first { 0.0 } else { 3.0 }).await;
            hold_until(supply_time).await;
            subject.supply();
        });
        start!("b", [subject, exit], async move {
            hold(1.0).await;
            let taken = exit.wait(&subject, 5.0).await;
            note(if taken.is_some() { "b served" } else { "b left" });
            let since = now();
            hold(10.0).await;
            assert_eq!(now(), since + 10.0);
            hold(f64::INFINITY).await;
        });
        start!("c", [subject], async move {
            hold(2.0).await;
            let _taken = subject.wait().await;
            note("c served");
            hold(f64::INFINITY).await;
        });
        hold(1.5).await;
        hold_until(5.0).await;
        exit.trigger().await;
        settled().await;
        assert_eq!(subject.spare(), 0, "{}", subject.name);
    });
    notes.sort();
    notes
}

/// Runs every duel. `shared` says that serving B serves C as well.
fn check_duels(subjects: &[fn() -> Subject], shared: bool) {
    for (index, &subject) in subjects.iter().enumerate() {
        for way in WAYS {
            for (time, supply_first) in [(4.0, true), (5.0, true), (5.0, false), (6.0, false)] {
                // At a tie B's timer is a step of its own, but any other trigger only schedules
                // one, by when the supply has come. The wait then wins if it is written first.
                let wins_tie = way == Way::LaterArm || (way == Way::Timeout && supply_first);
                let served = time < 5.0 || (time == 5.0 && wins_tie);
                let mut expected = Vec::new();
                if served {
                    expected.push(format!("{time} b served"));
                } else if way != Way::Stop {
                    expected.push("5 b left".into());
                }
                if shared || !served {
                    expected.push(format!("{time} c served"));
                }
                assert_eq!(
                    duel(subject, way, time, supply_first),
                    expected,
                    "subject {index}, {way:?}, supply at {time}, first: {supply_first}"
                );
            }
        }
    }
}

#[test]
fn one_supply_goes_to_exactly_one_of_two_waiters() {
    check_duels(&exclusive(), false);
}

#[test]
fn leaving_a_broadcast_disturbs_nobody_else() {
    check_duels(&broadcast(), true);
}

#[test]
fn a_wait_that_is_tried_again_receives_once() {
    for subject in exclusive() {
        let notes = history(async move {
            let subject = subject();
            start!("supplier", [subject], async move {
                hold(15.0).await;
                subject.supply();
            });
            let mut kept = Vec::new();
            for _ in 0..3 {
                kept.extend(subject.wait().within(10.0).await);
                note(kept.len());
            }
            assert_eq!(subject.spare(), 0, "{}", subject.name);
        });
        assert_eq!(notes, ["10 0", "15 1", "25 1"]);
    }
}

#[test]
fn a_wait_that_has_left_is_passed_over() {
    for subject in exclusive() {
        for way in WAYS {
            let notes = history(async move {
                let (subject, exit) = (subject(), Exit::new(way));
                start!("b", [subject, exit], async move {
                    hold(1.0).await;
                    assert!(exit.wait(&subject, 4.0).await.is_none());
                });
                start!("a", [subject], async move {
                    hold(4.0).await;
                    exit.trigger().await;
                    hold(6.0).await;
                    subject.supply();
                });
                hold(6.0).await;
                subject.wait().await;
                note("c");
            });
            assert_eq!(notes, ["10 c"], "{way:?}");
        }
    }
}

/// Spawns a process of random priority that starts on `action` at `time`.
fn at(time: usize, action: impl Future<Output = ()> + 'static) {
    let life = async move {
        // Stopping on the way shuffles the order of the timers that are due at `time`.
        hold(below(time + 1) as f64).await;
        hold_until(time as f64).await;
        action.await;
    };
    spawn(Process::new("actor", life).priority([-1, 0, 0, 1][below(4)]));
}

/// Waiters, exits and supplies crowd into a few instants, with an audit at the end of each.
async fn scramble(subject: Subject) {
    let (supplied, taken) = (Rc::new(Cell::new(0)), Rc::new(RefCell::new(Vec::new())));
    let mut exits = Vec::new();
    for _ in 0..2 + below(7) {
        let (exit, arrival) = (Exit::new(*choose(&WAYS)), below(3));
        let deadline = arrival + below(3);
        exits.push(exit.clone());
        let (subject, taken, waiting) = (subject.clone(), taken.clone(), exit.clone());
        at(arrival, async move {
            let result = waiting.wait(&subject, deadline as f64).await;
            assert!(result.is_some() || now() == deadline as f64, "left at the wrong time");
            taken.borrow_mut().extend(result);
            let (since, length) = (now(), below(4) as f64);
            hold(length).await;
            assert_eq!(now(), since + length, "a stale wake-up cut a hold short");
        });
        at(deadline, async move { exit.trigger().await });
    }
    for _ in 0..below(7) {
        let (subject, supplied) = (subject.clone(), supplied.clone());
        at(below(5), async move {
            subject.supply();
            supplied.set(supplied.get() + 1);
        });
    }
    for time in 0..6 {
        hold_until(time.into()).await;
        end_of_instant().await;
        let (name, spare) = (subject.name, subject.spare());
        assert_eq!(supplied.get(), taken.borrow().len() + spare, "{name}: lost or doubled");
        assert!(
            spare == 0 || !exits.iter().any(Exit::is_waiting),
            "{name}: waiting for what is free"
        );
    }
    settled().await;
}

#[test]
fn nothing_is_lost_doubled_or_left_idle_in_a_scramble() {
    for subject in exclusive() {
        for_seeds(300, || async move { scramble(subject()).await });
    }
}

/// Has a few processes wait for `subject` at tied times, and makes each leave in some way.
fn visit(subject: &Subject) {
    for _ in 0..2 + below(6) {
        let (exit, arrival) = (Exit::new(*choose(&WAYS)), below(3));
        let (subject, waiting, deadline) = (subject.clone(), exit.clone(), arrival + below(5));
        at(arrival, async move { drop(waiting.wait(&subject, deadline as f64).await) });
        at(deadline, async move { exit.trigger().await });
    }
}

#[test]
fn work_that_is_left_at_any_stage_frees_its_units_and_its_place() {
    for_seeds(500, || async {
        let desk = Resource::new("desk", 1 + below(2));
        visit(&Subject::of(desk.clone(), async |desk| {
            let (since, length) = (now(), below(3) as f64);
            let work = desk.acquire().priority(below(3) as i32).preempt().work(length);
            match below(3) {
                0 => work.await,
                1 => work.restart().await,
                _ => work.uninterruptible().await,
            }
            assert!(now() >= since + length, "work was cut short");
        }));
        for time in 0..8 {
            hold_until(time.into()).await;
            end_of_instant().await;
            assert!(desk.waiting() == 0 || desk.available() == 0, "waiting for what is free");
        }
        settled().await;
        assert_eq!((desk.in_use(), desk.waiting()), (0, 0));
    });
}

#[test]
fn a_hand_over_that_is_left_loses_only_what_a_finding_counts() {
    for_seeds(500, || async {
        let (hatch, sent, got) =
            (Queue::bounded("hatch", 0), Var::new("sent", 0), Var::new("got", 0));
        visit(&Subject::of((hatch.clone(), sent.clone()), async |(hatch, sent)| {
            sent.update(|sent| *sent += 1);
            hatch.put(()).await;
        }));
        visit(&Subject::of((hatch.clone(), got.clone()), async |(hatch, got)| {
            hatch.get().await;
            got.update(|got| *got += 1);
        }));
        for time in 0..8 {
            hold_until(time.into()).await;
            end_of_instant().await;
            let lost: u64 = report()
                .findings()
                .iter()
                .filter(|it| it.kind() == simstep::FindingKind::ItemLost)
                .map(simstep::Finding::count)
                .sum();
            let on_offer = hatch.len() + hatch.waiting_to_put();
            assert_eq!(sent.get(), got.get() + lost + on_offer as u64);
            assert!(hatch.waiting() == 0 || on_offer == 0, "both sides wait");
        }
    });
}
