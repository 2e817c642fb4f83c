use simstep::prelude::*;

#[process]
async fn customer(patience: u32) {
    hold(1.0).await;
    let deadline: f64 = patience;
    hold_until(deadline).await;
}

fn main() {}
