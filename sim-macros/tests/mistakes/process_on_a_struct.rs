use simstep::prelude::*;

#[process]
struct Customer;

#[simstep::main]
async fn main() {
    let _customer = Customer;
}
