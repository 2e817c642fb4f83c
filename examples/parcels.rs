//! A warehouse with a bug: clerks enter orders, packers box them, and a loader fills vans.
//!
//! On most seeds a parcel is too heavy, long after the step that made it so. docs/debugger.md finds
//! the cause. Times are in minutes.

use simstep::prelude::*;
use simstep::traced;

const VAN_KG: f64 = 400.0;
const PARCEL_LIMIT_KG: f64 = 31.5;

#[derive(Debug, Clone, Copy)]
struct Line {
    sku: usize,
    quantity: u32,
}

#[derive(Debug)]
struct Order {
    id: u32,
    lines: Vec<Line>,
    kg: f64,
}

#[derive(Debug)]
struct Parcel {
    order: u32,
    gross_kg: f64,
}

/// Weight of one unit, and units to a case.
fn catalogue(sku: usize) -> (f64, u32) {
    (0.1 + (sku % 7) as f64 * 0.1, if sku % 97 == 96 { 12 } else { 1 })
}

#[traced]
fn weigh(lines: &[Line]) -> f64 {
    let mut kg = 0.0;
    for line in lines {
        let (unit_kg, per_case) = catalogue(line.sku);
        let cases = line.quantity.div_ceil(per_case);
        let case_kg = unit_kg * per_case as f64;
        kg += case_kg * line.quantity.max(cases) as f64;
    }
    kg
}

#[process]
async fn clerk(first_id: u32, to_pack: &Queue<Order>) {
    for id in first_id.. {
        hold(exponential(3.0)).await;
        let lines: Vec<Line> = (0..dice(1, 4))
            .map(|_| Line { sku: dice(0, 199) as usize, quantity: dice(1, 5) as u32 })
            .collect();
        let kg = weigh(&lines);
        hold(0.2 * lines.len() as f64).await;
        to_pack.put(Order { id, lines, kg }).await;
    }
}

#[process]
async fn packer(to_pack: &Queue<Order>, dock: &Queue<Parcel>, tape: &Resource) {
    loop {
        let order = to_pack.get().await;
        hold(uniform(1.0, 2.0) + 0.5 * order.lines.len() as f64).await;
        let _tape = tape.acquire().await;
        hold(0.4).await;
        dock.put(Parcel { order: order.id, gross_kg: order.kg + 0.3 }).await;
    }
}

#[process]
async fn loader(dock: &Queue<Parcel>, loads: &Tally) {
    loop {
        hold(90.0).await;
        let mut load = 0.0;
        while load < VAN_KG - PARCEL_LIMIT_KG {
            let Some(parcel) = dock.try_get() else { break };
            hold(0.1).await;
            sim_assert!(
                parcel.gross_kg <= PARCEL_LIMIT_KG,
                "order {} weighs {:.1} kg",
                parcel.order,
                parcel.gross_kg
            );
            load += parcel.gross_kg;
        }
        loads.record(load);
    }
}

/// One shift of ten hours.
#[process]
pub async fn warehouse() {
    let (to_pack, dock) = (Queue::new("to_pack"), Queue::new("dock"));
    let (tape, loads) = (Resource::new("tape", 1), Tally::new("van load"));
    for desk in 1..=3 {
        spawn(clerk(desk * 10_000, &to_pack));
    }
    for _ in 0..4 {
        spawn(packer(&to_pack, &dock, &tape));
    }
    spawn(loader(&dock, &loads));
    hold(600.0).await;
}

#[simstep::main]
async fn main() {
    warehouse().await;
    println!("{}", report());
}
