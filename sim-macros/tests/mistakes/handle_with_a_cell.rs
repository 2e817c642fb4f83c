use simstep::prelude::*;

#[derive(Handle)]
struct Shop {
    till: Resource,
    served: std::cell::Cell<u32>,
}

fn main() {}
