use simstep::prelude::*;

#[process]
fn customer() {
    hold(1.0).await;
}

#[simstep::main]
async fn main() {
    spawn(customer());
}
