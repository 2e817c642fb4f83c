//! A day in a call centre: shifts, a lunch break, a morning peak and callers who hang up.
//!
//! Times are in minutes, from midnight.

use simstep::prelude::*;
use simstep::{Roster, ShiftEnd, TimeUnit, log_normal_from_moments, set_time_unit};

const HOUR: f64 = 60.0;
const OPENS: f64 = 8.0 * HOUR;
const CLOSES: f64 = 18.0 * HOUR;
/// Calls a minute, for each two hours from opening.
const RATES: [f64; 5] = [1.0, 1.4, 0.9, 0.8, 0.5];
const MEAN_PATIENCE: f64 = 3.0;
/// A call counts for the service level if it is answered within this long.
const TARGET: f64 = 0.5;

#[process]
async fn call(agents: &Resource, in_time: &Tally) {
    let (called, length) = (now(), log_normal_from_moments(5.0, 3.0));
    let answer = agents.acquire().within(exponential(MEAN_PATIENCE)).await;
    in_time.record(f64::from(answer.is_some() && now() - called <= TARGET));
    if let Some(agent) = answer {
        agent.work(length).await;
    }
}

#[process]
async fn lunch(agents: &Resource, due: f64) {
    hold_until(due).await;
    let _away = agents.withdraw(1).await;
    hold(30.0).await;
}

/// Returns the service level: the share of all calls that were answered in time.
#[process]
pub async fn call_centre(shift_end: ShiftEnd) -> f64 {
    set_time_unit(TimeUnit::Minutes);
    let roster = Roster::steps(&[(OPENS, 8), (13.0 * HOUR, 6), (CLOSES, 0)]);
    let (agents, in_time) =
        (Resource::rostered("agents", roster, shift_end), Tally::new("in time"));
    for turn in 0..4 {
        spawn(lunch(&agents, 12.0 * HOUR + 15.0 * f64::from(turn)));
    }
    for (period, rate) in (0..).zip(RATES) {
        hold_until(OPENS + 2.0 * HOUR * f64::from(period)).await;
        let end = now() + 2.0 * HOUR;
        while hold(exponential(1.0 / rate)).within(end - now()).await.is_some() {
            spawn(call(&agents, &in_time));
        }
    }
    settled().await;
    in_time.mean().unwrap_or(1.0)
}

#[simstep::main]
async fn main() {
    let level = call_centre(ShiftEnd::Handover).await;
    println!("service level {:.1}%\n\n{}", 100.0 * level, report());
}
