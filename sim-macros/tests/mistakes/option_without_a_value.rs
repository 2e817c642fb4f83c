use simstep::prelude::*;

#[process(priority)]
async fn customer() {}

fn main() {}
