use simstep::prelude::*;

trait Agent {
    #[process]
    async fn live(&self);
}

fn main() {}
