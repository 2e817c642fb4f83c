use simstep::prelude::*;

#[simstep::main]
fn main() {
    hold(1.0).await;
}
