use simstep::prelude::*;

#[simstep::main]
async fn main() {
    let till = Resource::new("till", 1);
    spawn(#[process(with(till, till))] async {
        let _turn = till.acquire().await;
    });
}
