//! A box office. A seat is held for 15 whole minutes while its buyer pays. All times are integers.
//!
//! Its bug: a payment that ends at the deadline, and runs first, does not cancel the expiry.

use simstep::prelude::*;
use std::{cell::RefCell, rc::Rc};

const SEATS: usize = 120;
const HOLD: f64 = 15.0;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Seat {
    Free,
    Held(u32),
    Sold(u32),
}

#[derive(Debug)]
struct Hall {
    seats: Vec<Seat>,
    tickets: Vec<(u32, usize)>,
}

impl Hall {
    fn reserve(&mut self, buyer: u32) -> Option<usize> {
        let seat = self.seats.iter().position(|s| *s == Seat::Free)?;
        self.seats[seat] = Seat::Held(buyer);
        Some(seat)
    }

    fn confirm(&mut self, buyer: u32, seat: usize) -> bool {
        let mine = self.seats[seat] == Seat::Held(buyer);
        if mine {
            self.seats[seat] = Seat::Sold(buyer);
            self.tickets.push((buyer, seat));
        }
        mine
    }
}

async fn pay(gateway: &Resource) {
    let _line = gateway.acquire().await;
    hold(dice(2, 16) as f64).await;
}

#[process(name = "buyer {id}")]
async fn buyer(id: u32, hall: Rc<RefCell<Hall>>, gateway: &Resource, paying: &Tally) {
    let Some(seat) = hall.borrow_mut().reserve(id) else {
        return log!("sold out");
    };
    let (began, deadline) = (now(), now() + HOLD);
    let expiry = schedule(HOLD, with!(hall => move || hall.borrow_mut().seats[seat] = Seat::Free))
        .named("expiry");
    pay(gateway).await;
    if now() < deadline {
        expiry.cancel();
    }
    if hall.borrow_mut().confirm(id, seat) {
        paying.record(now() - began);
    }
}

#[process]
async fn box_office(urgent_buyers: bool) {
    let hall = Rc::new(RefCell::new(Hall { seats: vec![Seat::Free; SEATS], tickets: vec![] }));
    let (gateway, paying) = (Resource::new("gateway", 6), Tally::new("paying"));
    for id in 0..160 {
        hold(dice(0, 4) as f64).await;
        let buyer = spawn(buyer(id, hall.clone(), &gateway, &paying));
        if urgent_buyers && id % 10 == 0 {
            buyer.set_priority(-1);
        }
    }
    settled().await;
    let hall = hall.borrow();
    for (buyer, seat) in &hall.tickets {
        sim_assert!(
            hall.seats[*seat] == Seat::Sold(*buyer),
            "buyer {buyer} has a ticket for seat {seat}, which is {:?}",
            hall.seats[*seat]
        );
    }
}

#[simstep::main]
async fn main() {
    // `--vip` lets every tenth buyer jump the gateway's line, which also changes the order of ties.
    box_office(std::env::args().any(|a| a == "--vip")).await;
}
