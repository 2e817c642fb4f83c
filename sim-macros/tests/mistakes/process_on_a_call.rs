use simstep::prelude::*;

#[simstep::main]
async fn main() {
    spawn(#[process] hold(1.0));
}
