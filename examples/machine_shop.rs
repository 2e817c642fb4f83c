//! A machine shop. Breakdowns interrupt the lathes, and each repair preempts the repairer's chores.
//!
//! A lathe is written twice, as a process and as a state machine. Times are in minutes.

use simstep::prelude::*;

const MEAN_UPTIME: f64 = 300.0;
const MEAN_REPAIR: f64 = 30.0;
const CHORE: f64 = 20.0;

#[derive(Debug)]
struct Breakdown;

#[derive(Handle)]
struct Shop {
    repairer: Resource,
    parts: Var<u32>,
    chores: Var<u32>,
}

/// Works for `minutes`. If interrupted, it fails with the minutes that are left.
async fn work(minutes: f64) -> Result<(), f64> {
    let due = now() + minutes;
    hold_until(due).interruptible().await.map_err(|_| due - now())
}

impl Shop {
    /// Makes parts until the lathe breaks, and returns the work left on the part in hand.
    #[process]
    async fn make_parts(&self, mut left: f64) -> f64 {
        let lathe = current();
        spawn(
            #[process(name = "wear")]
            async {
                hold(exponential(MEAN_UPTIME)).await;
                lathe.interrupt(Breakdown);
            },
        );
        loop {
            if let Err(left) = work(left).await {
                return left;
            }
            self.parts.update(|parts| *parts += 1);
            left = uniform(8.0, 12.0);
        }
    }

    async fn repair(&self) {
        self.repairer.acquire().preempt().work(exponential(MEAN_REPAIR)).await;
    }

    #[process(name = "chores", priority = 1)]
    async fn do_chores(&self) {
        loop {
            self.repairer.acquire().work(CHORE).await;
            self.chores.update(|chores| *chores += 1);
        }
    }

    #[process]
    async fn lathe(&self) {
        let mut left = 10.0;
        loop {
            left = self.make_parts(left).await;
            self.repair().await;
        }
    }
}

struct Lathe<'a>(&'a Shop);

#[state_machine]
impl Lathe<'_> {
    #[state]
    async fn working(&self, left: f64) -> LatheState {
        Broken { left: self.0.make_parts(left).await }
    }

    #[state]
    async fn broken(&self, left: f64) -> LatheState {
        self.0.repair().await;
        Working { left }
    }
}

#[process(name = "lathe")]
async fn lathe_with_states(shop: &Shop) {
    Lathe(shop).run(LatheState::Working { left: 10.0 }).await;
}

/// Runs five lathes for `minutes`, and returns the number of parts made and of chores done.
#[process]
pub async fn machine_shop(minutes: f64, with_states: bool) -> (u32, u32) {
    let repairer = Resource::new("repairer", 1);
    let shop = Shop { repairer, parts: Var::new("parts", 0), chores: Var::new("chores", 0) };
    spawn(shop.do_chores());
    for _ in 0..5 {
        spawn(if with_states { lathe_with_states(&shop) } else { shop.lathe() });
    }
    hold(minutes).await;
    (shop.parts.get(), shop.chores.get())
}

#[simstep::main]
async fn main() {
    let (parts, chores) = machine_shop(7.0 * 24.0 * 60.0, true).await;
    println!("{parts} parts and {chores} chores in a week\n\n{}", report());
}
