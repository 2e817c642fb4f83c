use simstep::prelude::*;

#[simstep::main]
async fn main() {
    let till = Resource::new("till", 1);
    let waits = Tally::new("wait");
    for _ in 0..3 {
        spawn(#[process(with(till))] async {
            let _turn = till.acquire().await;
            waits.record(now());
        });
    }
}
