//! A warehouse with a bug that about one seed in ten finds.
//!
//! A picker checks the stock, walks to the shelf, and only then takes an item. If another order
//! comes in during the walk for the last one, it is sold twice. To find such a run and open it:
//!
//! ```text
//! simstep hunt --seeds 100 --example oversold
//! ```

use simstep::prelude::*;

#[process]
async fn picker(order: u32, stock: &Var<i32>) {
    let seen = stock.get();
    watch!(seen);
    if seen <= 0 {
        return log!("order {order} is refused");
    }
    hold(uniform(0.5, 1.5)).await;
    stock.update(|items| *items -= 1);
    sim_assert!(stock.get() >= 0, "stock is {}", stock.get());
}

/// Takes more orders than there are items, and returns how many items are left.
#[process]
pub async fn warehouse() -> i32 {
    let stock = Var::new("stock", 20);
    for order in 0..24 {
        hold(exponential(10.0)).await;
        spawn(picker(order, &stock));
    }
    settled().await;
    stock.get()
}

#[simstep::main]
async fn main() {
    let left = warehouse().await;
    println!("{left} items are left: this seed misses the race");
}
