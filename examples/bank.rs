//! A bank with two tellers, whose customers leave if they have to wait too long.

use simstep::prelude::*;

#[process]
async fn customer(id: u32, tellers: &Resource, waits: &Tally) {
    let arrived = now();
    let patience = uniform(1.0, 3.0);
    watch!(patience);
    let Some(_turn) = tellers.acquire().within(patience).await else {
        return log!("customer {id} gives up");
    };
    waits.record(now() - arrived);
    hold(exponential(12.0)).await;
}

/// Keeps the bank open for `minutes`.
#[process]
pub async fn bank(minutes: f64) {
    let tellers = Resource::new("tellers", 2);
    let waits = Tally::new("wait");
    spawn(
        #[process(name = "door", with(tellers, waits))]
        async {
            for id in 0.. {
                hold(exponential(10.0)).await;
                spawn(customer(id, &tellers, &waits));
            }
        },
    );
    hold(minutes).await;
}

#[simstep::main]
async fn main() {
    bank(480.0).await;
    println!("{}", report());
}
