use simstep::prelude::*;

#[process(priority = 1, priority = 2)]
async fn customer() {}

fn main() {}
