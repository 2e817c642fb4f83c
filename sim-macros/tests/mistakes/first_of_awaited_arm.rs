use simstep::prelude::*;

#[simstep::main]
async fn main() {
    first_of! {
        _ = hold(1.0).await => {}
        _ = hold(2.0) => {}
    }
}
