//! A workshop that always deadlocks: two workers pick up the same tools in opposite orders.
//!
//! The failure report shows the cycle, with the line at which each worker waits. The cure is to
//! take the tools in one order, or both at once with `acquire_all`.

use simstep::prelude::*;

#[process(name = "{trade}")]
async fn worker(trade: &str, first: &Resource, second: &Resource) {
    let _first = first.acquire().await;
    hold(1.0).await;
    let _second = second.acquire().await;
    hold(5.0).await;
    log!("the {trade} is done");
}

/// Waits for both workers to finish.
#[process]
pub async fn workshop() {
    let drill = Resource::new("drill", 1);
    let ladder = Resource::new("ladder", 1);
    let joiner = spawn(worker("joiner", &drill, &ladder));
    let plumber = spawn(worker("plumber", &ladder, &drill));
    all_of!(joiner, plumber);
}

#[simstep::main]
async fn main() {
    workshop().await;
}
