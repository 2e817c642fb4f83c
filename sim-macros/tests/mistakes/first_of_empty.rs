use simstep::prelude::*;

#[simstep::main]
async fn main() {
    first_of! {}
}
