//! A model whose figures must be the same on every platform.

use simstep::prelude::*;
use simstep::{Roster, ShiftEnd, Table};

struct Kiln(Queue<f64>, Tally);

#[state_machine]
impl Kiln {
    #[state]
    async fn filling(&self) -> KilnState {
        Firing { batch: self.0.get_batch(4, 3.0).await }
    }

    #[state]
    async fn firing(&self, batch: Vec<f64>) -> KilnState {
        hold(log_normal(0.0, 0.5)).await;
        batch.into_iter().for_each(|arrived| self.1.record(now() - arrived));
        Filling
    }
}

#[process]
async fn order(potters: &Resource, shelf: &Queue<f64>) {
    let arrived = now();
    potters.acquire().work(stream("work").gamma(2.5, 0.4)).await;
    shelf.put(arrived).await;
}

#[process]
async fn pottery() {
    let roster = Roster::repeating(24.0, &[(0.0, 3), (12.0, 1)]);
    let potters = Resource::rostered("potters", roster, ShiftEnd::Preempt);
    let (shelf, flow) = (Queue::new("shelf"), Tally::new("flow").with_quantiles());
    let kiln = spawn(Kiln(shelf.clone(), flow).start(KilnState::Filling));
    let arrivals = Table::new("arrivals");
    for _ in 0..2000 {
        hold(exponential(1.0)).await;
        arrivals.push((now(), kiln.is_in("firing")));
        spawn(order(&potters, &shelf));
    }
    settled().await;
}

/// A hash of the run's fingerprint and of its report's text.
#[unsafe(no_mangle)]
pub extern "C" fn digest(seed: u64) -> u64 {
    let outcome = Simulation::new(seed).run(pottery()).unwrap();
    let add = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    outcome.report.to_string().bytes().fold(outcome.fingerprint, add)
}

#[unsafe(no_mangle)]
pub extern "C" fn fail() {
    drop(Simulation::new(1).run(async { sim_assert!(now() > 0.0) }));
}

#[simstep::main(seed = 1)]
async fn main() {
    pottery().await;
    println!("{}", digest(7));
}
