#![deny(unused_must_use)]

use simstep::prelude::*;

#[process]
async fn customer() {}

#[simstep::main]
async fn main() {
    customer();
}
