use simstep::prelude::*;

#[process(prio = 1)]
async fn customer() {}

#[simstep::main]
async fn main() {
    spawn(customer());
}
