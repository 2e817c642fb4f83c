use simstep::prelude::*;

#[process]
async fn customer() -> f64 {
    hold(1.0).await;
    "served"
}

fn main() {}
