use simstep::prelude::*;

#[process(name = door)]
async fn arrivals() {}

fn main() {}
