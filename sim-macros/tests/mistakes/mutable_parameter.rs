use simstep::prelude::*;

#[process]
async fn customer(served: &mut u32) {
    *served += 1;
}

#[simstep::main]
async fn main() {
    let mut served = 0;
    customer(&mut served).await;
}
