use simstep::prelude::*;

#[simstep::main]
async fn main() -> f64 {
    now()
}
