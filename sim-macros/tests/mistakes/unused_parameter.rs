#![deny(unused_variables)]

use simstep::prelude::*;

#[process(name = "customer {id}")]
async fn customer(id: u32, patience: f64, till: &Resource) {
    let _turn = till.acquire().await;
}

fn main() {}
