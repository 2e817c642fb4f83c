//! Drives a run from its start to its end, and looks at it each time that the step loop returns.

use std::rc::Rc;
use std::sync::{Arc, Mutex};

use super::calendar::Moment;
use super::clock::Limits;
use super::failures::Command;
use super::ids::Actor;
use super::mode::Mode;
use super::ops::lifecycle::ProcessRc;
use super::ops::ties::TieBreaker;
use super::ops::waker::{self, SharedWaker};
use super::ops::{background, deadlock, failing, findings, snapshot, teardown};
use super::process::Status;
use super::record::{Recorder, Recording};
use super::sim::Sim;
use super::step;
use crate::data::failure::{Failure, FailureKind};
use crate::data::flags::Filter;
use crate::data::raise::Site;
use crate::data::report::Report;
use crate::data::ties::{TieLog, Ties};
use crate::trace::{Record, Writer};

/// Why a run has stopped.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Pause {
    /// It has run the steps that it was asked to.
    Done,
    Returned,
    Failed,
}

pub(crate) struct Driver {
    sim: Rc<Sim>,
    waker: SharedWaker,
    variation: Variation,
}

/// How a run departs from what its seed alone would give.
#[derive(Default)]
struct Variation {
    ties: Option<Box<TieBreaker>>,
    /// After this many steps, all that is random follows from this seed.
    reseed: Option<(u64, u64)>,
}

impl Variation {
    /// Prepares the next step, and gives the number of steps after which to be asked again.
    fn before_step(&mut self, sim: &Sim, has_timer: bool) -> u64 {
        if let Some((_, seed)) = self.reseed.take_if(|&mut (steps, _)| steps <= sim.steps()) {
            sim.generators.borrow_mut().reseed(seed);
            self.ties.iter_mut().for_each(|ties| ties.reseed(seed));
        }
        let Some(ties) = &mut self.ties else {
            return self.reseed.map_or(u64::MAX, |(steps, _)| steps);
        };
        if has_timer {
            ties.choose(sim);
        }
        sim.steps() + 1
    }
}

impl Driver {
    pub fn new(seed: u64, limits: Limits, log: Filter) -> Driver {
        let sim = Rc::new(Sim::new(seed, limits, log));
        Driver { waker: SharedWaker::new(&sim), sim, variation: Variation::default() }
    }

    pub fn sim(&self) -> &Rc<Sim> {
        &self.sim
    }

    pub fn seed(&self) -> u64 {
        self.sim.failures.seed()
    }

    /// Makes each finding a failure.
    pub fn set_strict(&self) {
        self.sim.mode.set(Mode::STRICT, true);
    }

    pub fn set_ties(&mut self, order: Ties, log: Option<Arc<Mutex<TieLog>>>) {
        if order != Ties::InOrder || log.is_some() {
            self.sim.mode.set(Mode::TIES, true);
            self.variation.ties = Some(Box::new(TieBreaker::new(order, self.seed(), log)));
        }
    }

    pub fn set_reseed(&mut self, steps_and_seed: Option<(u64, u64)>) {
        self.variation.reseed = steps_and_seed;
    }

    pub fn set_records_draws(&self, is_on: bool) {
        self.sim.mode.set(Mode::DRAWS, is_on);
    }

    pub fn set_command(&self, command: Command) {
        self.sim.failures.set_command(command);
    }

    /// Records the last report. Its findings fail a strict run.
    pub fn conclude(&self, report: &Report) {
        findings::announce_last(&self.sim, report.findings());
        self.sim.recorder().iter_mut().for_each(|recorder| recorder.define(&report.definition()));
    }

    /// Sets up the trace and the narrator, before the root is spawned.
    pub fn start_recording(&self, recording: Option<Recording>) {
        let (sim, narrates) = (&self.sim, self.sim.log.narrates());
        if recording.is_some() || narrates {
            sim.mode.set(Mode::NOTING, true);
            sim.mode.set(Mode::RECORDING, narrates);
            sim.recorder.replace(Some(Box::new(Recorder::new(recording, narrates))));
        }
    }

    /// Runs at most `steps` steps, of those that are due by `until`.
    pub fn advance(&mut self, root: &ProcessRc, until: Moment, steps: u64) -> Pause {
        let Driver { sim, waker, variation } = self;
        if sim.failures.first().is_some() {
            return Pause::Failed;
        }
        let _entered = waker::enter(sim);
        let last = sim.steps().saturating_add(steps);
        let pause = failing::guarded(sim, || run_until(sim, waker, variation, root, until, last));
        // What the host does between steps is nobody's doing.
        sim.running.set_actor(Actor::NOBODY);
        sim.closures.borrow_mut().set_running(None);
        pause.unwrap_or(Pause::Failed)
    }

    /// Moves the clock to a time by which nothing is due.
    pub fn skip_to(&self, time: f64) {
        if time > self.sim.now() {
            self.sim.clock.skip_to(time);
            self.sim.record(|| Record::Clock { time });
        }
    }

    /// When the next step is due.
    pub fn next_time(&self) -> Option<f64> {
        waker::empty_inbox(&self.sim);
        let first = background::first_moment(&self.sim)?;
        Some(if first == Moment::SETTLED { self.sim.now() } else { first.time() })
    }

    /// Stores a failure that no step of the model raised.
    pub fn fail(&self, kind: FailureKind, message: String, site: Option<Site>) {
        failing::store_at(&self.sim, kind, message, site);
    }

    pub fn failure(&self) -> Option<Failure> {
        let mut failure = self.sim.failures.report()?;
        if let Some(ties) = self.variation.ties.as_ref().filter(|ties| !ties.told().is_empty()) {
            failure.0.message += &format!("\nfails if {}", ties.told().join(",\nand "));
        }
        Some(failure)
    }

    /// Ends the spool of the tables, while the model still stands.
    pub fn finish_tables(&self) -> std::io::Result<()> {
        if self.sim.tables.borrow().is_kept() {
            let things = self.sim.things.borrow().live();
            things.iter().for_each(|live| live.thing.finish_visits());
        }
        self.sim.tables.borrow_mut().finish()
    }

    /// Drops the model. The trace, which does not show that, is returned for the caller to end.
    pub fn tear_down(&self) -> Option<Writer> {
        self.sim.mode.set(Mode::NOTING | Mode::RECORDING, false);
        let writer = self.sim.recorder.take().and_then(|recorder| recorder.into_writer());
        let _entered = waker::enter(&self.sim);
        teardown::tear_down(&self.sim);
        writer
    }
}

fn run_until(
    sim: &Sim,
    waker: &mut SharedWaker,
    variation: &mut Variation,
    root: &ProcessRc,
    until: Moment,
    last: u64,
) -> Pause {
    waker::empty_inbox(sim);
    sim.scheduler.borrow_mut().stop_after(until);
    let limit = sim.clock.limits().steps;
    while sim.steps() < last {
        match background::first_moment(sim) {
            None => deadlock::fail(sim, root),
            Some(first) if first > until && first != Moment::SETTLED => break,
            Some(_) if sim.steps() >= limit => {
                let line = sim.scheduler.borrow().line_of(sim.running().key, None);
                let message = format!("the run needs more than {limit} steps");
                failing::store_at(sim, FailureKind::StepLimit, message, line);
            }
            Some(first) => {
                snapshot::write_if_due(sim);
                let next = variation.before_step(sim, first != Moment::SETTLED);
                sim.clock.pause_at(last.min(limit).min(next));
                if !sim.running.is_own(waker.get()) {
                    *waker = SharedWaker::new(sim);
                }
                if first == Moment::SETTLED {
                    sim.scheduler.borrow_mut().settle(sim.now());
                }
                step::run(sim, waker);
            }
        }
        if sim.failures.first().is_some()
            || sim.recorder().is_some_and(|recorder| recorder.has_failed())
        {
            return Pause::Failed;
        }
        if root.status() != Status::Alive {
            return Pause::Returned;
        }
    }
    Pause::Done
}
