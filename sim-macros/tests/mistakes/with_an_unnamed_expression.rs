use simstep::prelude::*;

#[simstep::main]
async fn main() {
    let tills = [Resource::new("till", 1)];
    spawn(#[process(with(tills[0]))] async {});
    let _turn = tills[0].acquire().await;
}
