//! The report of a run, and the reset of its statistics.

use super::{checks, findings};
use crate::data::raise::Site;
use crate::data::report::Report;
use crate::kernel::sim::Sim;
use crate::trace::Record;

pub(crate) fn report(sim: &Sim, site: Site) -> Report {
    let live = sim.things.borrow().live();
    let rows =
        live.into_iter().filter_map(|live| Some((live.id, live.thing.row(sim.now(), site)?)));
    let rows = rows.collect();
    let mut report = sim.things.borrow().report(sim.now(), rows);
    report.unit = sim.clock.unit();
    findings::complete(sim, &mut report.findings);
    report
}

pub(crate) fn reset(sim: &Sim, site: Site) {
    checks::before_change(sim, site, "resetting the statistics");
    sim.record(|| Record::Reset);
    let live = sim.things.borrow().live();
    for live in live {
        live.thing.reset(sim.now(), site);
        live.thing.announce_reset();
    }
    sim.things.borrow_mut().reset(sim.now());
}
