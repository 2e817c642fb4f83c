use simstep::prelude::*;

#[process]
async fn customer(till: Option<&Resource>) {
    let _turn = till.unwrap().acquire().await;
}

#[simstep::main]
async fn main() {
    spawn(customer(None));
}
