use simstep::prelude::*;

#[derive(Handle)]
struct Shop<'a> {
    till: &'a Resource,
}

fn main() {}
