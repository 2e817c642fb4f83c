use simstep::prelude::*;

#[process(name = "ship {number}")]
async fn ship(id: u32) {
    println!("{id}");
}

fn main() {}
