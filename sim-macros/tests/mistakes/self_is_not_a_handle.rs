use simstep::prelude::*;

struct Shop {
    till: Resource,
}

impl Shop {
    #[process]
    async fn customer(&self) {
        let _turn = self.till.acquire().await;
    }
}

fn main() {}
