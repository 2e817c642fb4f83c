//! Air traffic as plain events, with no process for an aircraft. When one is lost, all that was
//! scheduled for it is cancelled by pattern.
//!
//! Times are in minutes.

use simstep::prelude::*;

const REPORT_EVERY: f64 = 30.0;

/// What the control centre has seen.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Journal {
    /// The number of position reports.
    pub reports: u32,
    /// The aircraft that have landed, in order.
    pub landed: Vec<u64>,
    /// The number of events that were cancelled because their aircraft was lost.
    pub cancelled: usize,
}

fn take_off(aircraft: u64, legs: u32, journal: &Var<Journal>) {
    for leg in 1..legs {
        let report = with!(journal => move || journal.update(|journal| journal.reports += 1));
        schedule(f64::from(leg) * REPORT_EVERY, report).named("report").with_subject(aircraft);
    }
    let land = with!(journal => move || journal.update(|journal| journal.landed.push(aircraft)));
    schedule(f64::from(legs) * REPORT_EVERY, land).named("landing").with_subject(aircraft);
}

fn lose(aircraft: u64, journal: &Var<Journal>) {
    let cancelled = scheduled().with_subject(aircraft).cancel();
    journal.update(|journal| journal.cancelled += cancelled);
    warn!("aircraft {aircraft} is lost, with {cancelled} events pending");
}

/// Sends off four aircraft, ten minutes apart, and loses contact with aircraft 1 at `lost_at`.
#[process]
pub async fn control_centre(lost_at: f64) -> Journal {
    let journal = Var::new("journal", Journal::default());
    for (aircraft, (departs, legs)) in (0..).zip([(0.0, 6), (10.0, 5), (20.0, 2), (30.0, 4)]) {
        let depart = with!(journal => move || take_off(aircraft, legs, &journal));
        schedule(departs, depart).named("take-off").with_subject(aircraft);
    }
    schedule(lost_at, with!(journal => move || lose(1, &journal))).named("loss");
    settled().await;
    journal.get()
}

#[simstep::main]
async fn main() {
    let journal = control_centre(uniform(15.0, 150.0)).await;
    println!("{journal:?}");
}
