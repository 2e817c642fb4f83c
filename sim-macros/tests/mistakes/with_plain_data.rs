use simstep::prelude::*;

#[simstep::main]
async fn main() {
    let legs = vec![1.0_f64];
    spawn(#[process(with(legs))] async {
        hold(legs[0]).await;
    });
}
