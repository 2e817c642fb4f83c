use simstep::prelude::*;

#[process]
async fn door(till: &Resource) {
    spawn(#[process] async {
        let _turn = till.acquire().await;
    });
}

fn main() {}
