//! Hand-written event loops on a binary heap, without processes: the mark to approach.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use super::{Peer, Random, Totals};
use crate::Answer;
use crate::workload::{ARRIVAL_RATE, MEAN_HOLD, MEAN_PATIENCE, MEAN_SERVICE, OVERLOAD_RATE};

pub(super) struct Plain;

/// Events by time, then in the order scheduled. The bits of a non-negative time sort as it does.
struct Calendar<E> {
    heap: BinaryHeap<Reverse<(u64, u64, E)>>,
    serial: u64,
    now: f64,
}

impl<E: Ord> Calendar<E> {
    fn new() -> Self {
        Calendar { heap: BinaryHeap::new(), serial: 0, now: 0.0 }
    }

    fn schedule(&mut self, delay: f64, event: E) {
        self.serial += 1;
        self.heap.push(Reverse(((self.now + delay).to_bits(), self.serial, event)));
    }

    fn pop(&mut self) -> Option<E> {
        let Reverse((time, _, event)) = self.heap.pop()?;
        self.now = f64::from_bits(time);
        Some(event)
    }
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Event {
    Arrival,
    Departure,
}

/// One server. A customer whose patience has ended is skipped on reaching the front, which takes
/// no timer.
fn single_server(customers: u64, rate: f64, patience: impl Fn(&Random) -> f64) -> Answer {
    let (random, totals) = (Random::default(), Totals::default());
    let mut calendar = Calendar::new();
    let mut line = VecDeque::new();
    let mut in_service = None;
    let mut to_come = customers;
    calendar.schedule(random.exponential(1.0 / rate), Event::Arrival);
    while let Some(event) = calendar.pop() {
        let now = calendar.now;
        match event {
            Event::Arrival => {
                line.push_back((now, now + patience(&random)));
                to_come -= 1;
                if to_come > 0 {
                    calendar.schedule(random.exponential(1.0 / rate), Event::Arrival);
                }
            }
            Event::Departure => totals.add(1, now - in_service.take().expect("a customer")),
        }
        while in_service.is_none()
            && let Some((arrived, deadline)) = line.pop_front()
        {
            if deadline >= now {
                in_service = Some(arrived);
                calendar.schedule(random.exponential(MEAN_SERVICE), Event::Departure);
            }
        }
    }
    totals.answer()
}

impl Peer for Plain {
    fn queue(customers: u64) -> Answer {
        single_server(customers, ARRIVAL_RATE, |_| f64::INFINITY)
    }

    /// Without processes, this is the same program as `queue`.
    fn customers(customers: u64) -> Answer {
        Self::queue(customers)
    }

    fn renege(customers: u64) -> Answer {
        single_server(customers, OVERLOAD_RATE, |random| random.exponential(MEAN_PATIENCE))
    }

    fn crowd(processes: u64, holds: u64) -> Answer {
        let (random, totals) = (Random::default(), Totals::default());
        let mut calendar = Calendar::new();
        for _ in 0..processes {
            calendar.schedule(random.exponential(MEAN_HOLD), 1);
        }
        while let Some(made) = calendar.pop() {
            if made < holds {
                calendar.schedule(random.exponential(MEAN_HOLD), made + 1);
            } else {
                totals.add(made, calendar.now);
            }
        }
        totals.answer()
    }
}
