use simstep_core::prelude::*;

async fn customer(till: Resource) {
    let _turn = till.acquire().await;
    hold(4.0).await;
}

fn main() -> Result<(), Failure> {
    let outcome = Simulation::new(1).run(async {
        let till = Resource::new("till", 1);
        for _ in 0..3 {
            spawn(Process::new("customer", customer(till.clone())));
        }
        settled().await;
    })?;
    println!("closed at {}", outcome.end);
    Ok(())
}
