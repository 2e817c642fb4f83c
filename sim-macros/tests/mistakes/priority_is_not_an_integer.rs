use simstep::prelude::*;

#[process(priority = 1.5)]
async fn customer() {}

fn main() {}
