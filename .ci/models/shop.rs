use simstep::prelude::*;

#[process]
async fn customer(till: &Resource) {
    let _turn = till.acquire().await;
    hold(4.0).await;
}

#[simstep::main]
async fn main() {
    let till = Resource::new("till", 1);
    for _ in 0..3 {
        spawn(customer(&till));
    }
    settled().await;
    println!("closed at {}", now());
    let takings = dice(0, 3);
    hold(1.0).await;
    sim_assert!(takings > 0);
}
