//! A restaurant kitchen. Two cooks share dishes of several stages, and a table is served when all
//! of its dishes are ready.
//!
//! Times are in minutes.

use simstep::prelude::*;

/// A part of making a dish, and how long it takes.
#[derive(Clone, Copy, Debug)]
pub enum Stage {
    /// Needs a cook.
    Prepare(f64),
    /// Needs a cook and the stove at once.
    Fry(f64),
    /// Needs a shelf in the oven, and leaves the cook free.
    Bake(f64),
}

use Stage::{Bake, Fry, Prepare};

/// The stages of a dish, in order.
pub type Recipe = &'static [Stage];

/// Salad, steak and pie.
pub const MENU: [Recipe; 3] = [
    &[Prepare(4.0)],
    &[Prepare(2.0), Fry(6.0), Prepare(1.0)],
    &[Prepare(3.0), Bake(15.0), Prepare(1.0)],
];

#[derive(Handle)]
struct Kitchen {
    cooks: Resource,
    stove: Resource,
    oven: Resource,
}

impl Kitchen {
    #[process]
    async fn dish(&self, recipe: Recipe) {
        for &stage in recipe {
            watch!(stage);
            let (needs, minutes) = match stage {
                Prepare(minutes) => (vec![&self.cooks], minutes),
                Fry(minutes) => (vec![&self.cooks, &self.stove], minutes),
                Bake(minutes) => (vec![&self.oven], minutes),
            };
            let _taken = acquire_all(needs).await;
            hold(minutes).await;
        }
    }

    #[process]
    async fn table(&self, ordered: f64, dishes: Vec<Recipe>) -> f64 {
        hold_until(ordered).await;
        all_of(dishes.into_iter().map(|recipe| spawn(self.dish(recipe)))).await;
        now() - ordered
    }
}

/// Takes the time and the dishes of each table's order, and returns how long each table waited.
#[process]
pub async fn service(orders: Vec<(f64, Vec<Recipe>)>) -> Vec<f64> {
    let kitchen = Kitchen {
        cooks: Resource::new("cooks", 2),
        stove: Resource::new("stove", 1),
        oven: Resource::new("oven", 2),
    };
    all_of(orders.into_iter().map(|(time, dishes)| spawn(kitchen.table(time, dishes)))).await
}

/// The orders of twelve tables over three hours.
pub fn evening() -> Vec<(f64, Vec<Recipe>)> {
    let dishes = || (0..dice(2, 4)).map(|_| *choose(&MENU)).collect();
    (0..12).map(|_| (uniform(0.0, 180.0), dishes())).collect()
}

#[simstep::main]
async fn main() {
    let waits = service(evening()).await;
    println!("the tables waited {waits:.0?} minutes\n\n{}", report());
}
