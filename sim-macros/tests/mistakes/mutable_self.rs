use simstep::prelude::*;

struct Till(u32);

impl Till {
    #[process]
    async fn serve(&mut self) {
        self.0 += 1;
    }
}

#[simstep::main]
async fn main() {
    Till(0).serve().await;
}
