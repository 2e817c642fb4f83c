//! Members of a crowd whose delays are awkward for a calendar.

use std::rc::Rc;

use simstep::prelude::*;

use crate::engine::Totals;
use crate::workload::MEAN_HOLD;

const POWERS_OF_TEN: [f64; 19] = [
    1e-9, 1e-8, 1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 1e-1, 1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7,
    1e8, 1e9,
];

#[process]
pub(super) async fn tied(holds: u64, totals: &Rc<Totals>) {
    for _ in 0..holds {
        hold(MEAN_HOLD).await;
    }
    totals.add(holds, now());
}

#[process]
pub(super) async fn whole(holds: u64, totals: &Rc<Totals>) {
    for _ in 0..holds {
        hold(f64::from(uniform(1.0, 11.0) as u32)).await;
    }
    totals.add(holds, now());
}

#[process]
pub(super) async fn mixed(holds: u64, totals: &Rc<Totals>) {
    for _ in 0..holds {
        hold(POWERS_OF_TEN[uniform(0.0, 19.0) as usize]).await;
    }
    totals.add(holds, now());
}

#[process]
pub(super) async fn cancelled(holds: u64, totals: &Rc<Totals>) {
    let long = || uniform(1e6, 2e6);
    for _ in 0..holds {
        hold(exponential(MEAN_HOLD)).within(long()).within(long()).within(long()).await;
    }
    totals.add(holds, now());
}
