//! A coffee shop. Customers pay at the till, and each collects their own cup from the counter.
//!
//! Times are in minutes.

use simstep::prelude::*;

#[derive(Handle)]
struct Shop {
    till: Resource,
    tickets: Queue<u32>,
    counter: Queue<u32>,
    visits: Tally,
}

impl Shop {
    #[process(name = "customer {ticket}")]
    async fn customer(&self, ticket: u32) {
        let arrived = now();
        let turn = self.till.acquire().await;
        hold(exponential(1.0)).await;
        drop(turn);
        self.tickets.put(ticket).await;
        self.counter.get_if(move |cup| *cup == ticket).await;
        self.visits.record(now() - arrived);
    }

    #[process]
    async fn barista(&self) {
        loop {
            let ticket = self.tickets.get().await;
            watch!(ticket);
            hold(exponential(2.0)).await;
            self.counter.put(ticket).await;
        }
    }
}

/// Serves this many customers, with two baristas.
#[process]
pub async fn coffee_shop(customers: u32) {
    let shop = Shop {
        till: Resource::new("till", 1),
        tickets: Queue::new("tickets"),
        counter: Queue::new("counter"),
        visits: Tally::new("visit"),
    };
    spawn(shop.barista());
    spawn(shop.barista());
    for ticket in 0..customers {
        hold(exponential(2.0)).await;
        spawn(shop.customer(ticket));
    }
    settled().await;
}

#[simstep::main]
async fn main() {
    coffee_shop(200).await;
    println!("{}", report());
}
