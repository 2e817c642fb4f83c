use simstep::prelude::*;

#[simstep::main]
async fn main(days: f64) {
    hold(days).await;
}
