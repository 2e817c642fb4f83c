//! A row for each visit to a resource or a queue.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use serde::Serialize;

use crate::data::tables::Spool;
use crate::kernel::{Sim, ThingRef};

#[derive(Default, Serialize)]
pub(crate) struct Visit {
    pub process: Option<String>,
    pub arrival: f64,
    pub start: Option<f64>,
    pub end: Option<f64>,
    pub outcome: &'static str,
    /// It is work that has come back after a preemption, and no new request.
    pub resumed: bool,
}

#[derive(Default)]
pub(crate) struct Visits {
    /// The name of the table, and where its rows go, from the first that this has seen of its run.
    table: Option<(String, Rc<RefCell<Spool>>)>,
    /// Those who are being served, by their grant, or the items of a queue, by their serial.
    open: BTreeMap<u64, Visit>,
    /// When the request came whose units are about to be handed over, and whether it is resumed.
    pub served: (f64, bool),
}

impl Visits {
    pub fn new(core: ThingRef<'_>) -> Box<Self> {
        core.keep_observed();
        let mut visits = Box::<Self>::default();
        visits.sim(core);
        visits
    }

    /// The run, if it wants rows now.
    fn sim<'a>(&mut self, core: ThingRef<'a>) -> Option<&'a Sim> {
        let sim = core.sim().filter(|sim| !sim.is_over() && sim.tables.borrow().is_kept())?;
        self.table.get_or_insert_with(|| {
            sim.tables.borrow_mut().shape_or_fail(core.name(), &Visit::default());
            (core.name().into(), sim.tables.clone())
        });
        Some(sim)
    }

    /// The running process begins a visit. `visit` is given the time.
    pub fn open(&mut self, core: ThingRef<'_>, key: u64, visit: impl FnOnce(f64) -> Visit) {
        if let Some(sim) = self.sim(core) {
            self.open.insert(key, Visit { process: sim.running_name(), ..visit(sim.now()) });
        }
    }

    /// One that had no start has it now, as an item does when it leaves its queue.
    pub fn close(&mut self, core: ThingRef<'_>, key: u64, outcome: &'static str) {
        if let Some(now) = self.sim(core).map(Sim::now)
            && let Some(visit) = self.open.remove(&key)
        {
            self.write(&Visit {
                start: visit.start.or(Some(now)),
                end: Some(now),
                outcome,
                ..visit
            });
        }
    }

    /// A request leaves unserved.
    pub fn turn_away(&mut self, core: ThingRef<'_>, visit: impl FnOnce(&Sim) -> Visit) {
        if let Some(sim) = self.sim(core) {
            self.write(&Visit { end: Some(sim.now()), ..visit(sim) });
        }
    }

    /// Writes those that are open, and those of the `waiting`.
    pub fn finish(&mut self, core: ThingRef<'_>, waiting: impl FnOnce(&Sim) -> Vec<Visit>) {
        self.write_open();
        self.sim(core).map(waiting).iter().flatten().for_each(|visit| self.write(visit));
    }

    fn write_open(&mut self) {
        std::mem::take(&mut self.open).values().for_each(|visit| self.write(visit));
    }

    fn write(&self, visit: &Visit) {
        if let Some((name, spool)) = &self.table {
            let mut spool = spool.borrow_mut();
            spool.shape_or_fail(name, visit);
            let _ = spool.push(name, visit);
        }
    }
}

impl Drop for Visits {
    fn drop(&mut self) {
        self.write_open();
    }
}
