use simstep::prelude::*;

#[process]
async fn tour(legs: &Vec<f64>) {
    hold(legs[0]).await;
}

#[simstep::main]
async fn main() {
    spawn(tour(&vec![1.0]));
}
