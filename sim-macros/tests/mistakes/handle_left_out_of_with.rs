use simstep::prelude::*;

#[simstep::main]
async fn main() {
    let till = Resource::new("till", 1);
    spawn(#[process] async {
        let _turn = till.acquire().await;
    });
    let _turn = till.acquire().await;
}
