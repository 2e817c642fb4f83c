#![deny(unused_must_use)]

use simstep::prelude::*;

#[simstep::main]
async fn main() {
    #[process]
    async {
        hold(1.0).await;
    };
}
