//! One run: the tables, and little else. The operations on them are in `ops`.

use std::cell::{RefCell, RefMut};
use std::rc::Rc;

use super::clock::{Clock, Limits};
use super::closures::Closures;
use super::failures::Failures;
use super::finding_log::FindingLog;
use super::ids::{Actor, ProcessKey};
use super::inbox::Inbox;
use super::inline_timer::InlineTimers;
use super::invariants::Invariant;
use super::listeners::Reads;
use super::mode::{Mode, ModeCell};
use super::process::Spares;
use super::record::{Recorder, Source};
use super::running::Running;
use super::scheduler::Scheduler;
use super::things::Registry;
use crate::data::flags::{Filter, Flags};
use crate::data::generator::Generators;
use crate::data::log_line::print_line;
use crate::data::raise::Site;
use crate::data::tables::Spool;
use crate::trace::{Borrowed, Record, SiteId};
use crate::util::time::TimeUnit;

/// It is shared by `Rc` with everything that lives in the run.
pub(crate) struct Sim {
    pub(super) mode: ModeCell,
    pub(super) clock: Clock,
    pub(super) running: Running,
    /// The waits and the processes.
    pub(super) scheduler: RefCell<Scheduler>,
    pub(super) inline: InlineTimers,
    pub(super) things: RefCell<Registry>,
    pub(super) closures: RefCell<Closures>,
    pub(super) invariants: RefCell<Vec<Invariant>>,
    /// What the condition under test has read.
    pub(super) reads: RefCell<Reads>,
    /// Present if there is a trace, or a log of what the engine does.
    pub(super) recorder: RefCell<Option<Box<Recorder>>>,
    pub(super) failures: Failures,
    pub(super) findings: FindingLog,
    pub(super) inbox: Inbox,
    pub(super) spares: Spares,
    pub generators: RefCell<Generators>,
    /// Shared with the things that keep their visits, which may be dropped at any time.
    pub tables: Rc<RefCell<Spool>>,
    pub log: Filter,
}

impl Sim {
    pub(super) fn new(seed: u64, limits: Limits, log: Filter) -> Sim {
        Sim {
            mode: ModeCell::new(Mode::INACTIVE),
            clock: Clock::new(limits),
            running: Running::new(),
            scheduler: RefCell::new(Scheduler::new()),
            inline: InlineTimers::new(),
            things: RefCell::default(),
            closures: RefCell::default(),
            invariants: RefCell::default(),
            reads: RefCell::default(),
            recorder: RefCell::new(None),
            failures: Failures::new(seed),
            findings: FindingLog::new(),
            inbox: Inbox::default(),
            spares: Spares::default(),
            generators: RefCell::new(Generators::new(seed)),
            tables: Rc::default(),
            log,
        }
    }

    pub fn now(&self) -> f64 {
        self.clock.now()
    }

    /// The time for a line of the log.
    pub fn stamp(&self) -> String {
        self.clock.stamp()
    }

    pub fn set_resolution(&self, tick: f64) {
        self.clock.set_resolution(tick);
        self.mode.set(Mode::ROUNDING, true);
    }

    pub fn has_resolution(&self) -> bool {
        self.is(Mode::ROUNDING)
    }

    /// A time on the clock's resolution, if it has one.
    pub fn round(&self, time: f64) -> f64 {
        self.clock.resolution().map_or(time, |resolution| resolution.round(time))
    }

    /// When a timer for `time`, which is not past, falls due. The clock itself may be between ticks.
    #[inline]
    pub fn due_time(&self, time: f64) -> f64 {
        if self.has_resolution() { self.round(time).max(self.now()) } else { time }
    }

    pub fn set_time_unit(&self, unit: TimeUnit) {
        self.clock.set_unit(unit);
        if let Some(mut recorder) = self.recorder() {
            recorder.set_time_unit(unit);
        }
    }

    /// A number that orders a request among all waits, though it may never need one.
    pub fn next_arrival(&self) -> u64 {
        self.clock.next_serial()
    }

    /// The number of steps begun so far.
    pub fn steps(&self) -> u64 {
        self.clock.steps()
    }

    /// The number of this step, or of the last one.
    pub fn step_number(&self) -> u64 {
        self.steps().saturating_sub(1)
    }

    pub fn fingerprint(&self) -> u64 {
        self.clock.fingerprint(self.generators.borrow().digest())
    }

    /// Who runs this step, or ran the last one.
    pub fn running(&self) -> Actor {
        self.running.actor()
    }

    /// The name of the process or closure that runs this step. A panic may ask at any moment.
    pub fn running_name(&self) -> Option<String> {
        match self.running().key {
            Some(_) => self.scheduler.try_borrow().ok()?.processes.last_name(self.running()),
            None => self.closures.try_borrow().ok()?.running_name(),
        }
    }

    pub fn name_of(&self, process: Option<ProcessKey>) -> String {
        let name = process.and_then(|key| self.scheduler.borrow().processes.name(key));
        name.unwrap_or_else(|| "a finished process".to_owned())
    }

    /// Whether it is in any of these modes.
    #[inline]
    pub(super) fn is(&self, modes: Mode) -> bool {
        self.mode.any(modes)
    }

    pub fn is_over(&self) -> bool {
        self.is(Mode::OVER)
    }

    /// Whether values are being kept for a trace, which may begin only later.
    pub fn is_noting(&self) -> bool {
        self.is(Mode::NOTING)
    }

    /// Whether records are wanted now.
    pub fn is_recording(&self) -> bool {
        self.is(Mode::RECORDING)
    }

    /// Runs code that may look at the model but not change it. `observer` says what the code is.
    #[inline]
    pub fn observe<R>(&self, observer: &'static str, action: impl FnOnce() -> R) -> R {
        let _observer = self.running.enter_observer(observer);
        self.mode.during(Mode::OBSERVING, action)
    }

    /// Makes a record, if records are wanted.
    #[inline(always)]
    pub fn record(&self, record: impl FnOnce() -> Record) {
        if self.is_recording() {
            std::hint::cold_path();
            self.make_record(record);
        }
    }

    /// Out of line, so that a record costs a run without a trace one test, and no stack.
    #[inline(never)]
    pub(super) fn make_record(&self, record: impl FnOnce() -> Record) {
        let record = record();
        if let Some(mut recorder) = self.recorder() {
            self.write(&mut recorder, record);
        }
    }

    /// `record`, for a caller that is itself off the path of a run without a trace.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn record_borrowed(&self, record: Borrowed<'_>) {
        if self.is_recording()
            && let Some(mut recorder) = self.recorder()
            && let Some(text) = recorder.record_borrowed(record)
        {
            self.narrate(text);
        }
    }

    /// For one who has the recorder at hand, and knows that records are wanted.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn write(&self, recorder: &mut Recorder, record: Record) {
        if let Some(text) = recorder.record(record) {
            self.narrate(text);
        }
    }

    #[cold]
    fn narrate(&self, text: String) {
        print_line(Some(&self.stamp()), self.running_name().as_deref(), None, Flags::INFO, &text);
    }

    #[inline]
    pub(super) fn recorder(&self) -> Option<RefMut<'_, Recorder>> {
        RefMut::filter_map(self.recorder.borrow_mut(), Option::as_deref_mut).ok()
    }

    /// The id of a line in the trace.
    pub fn site(&self, site: Site) -> SiteId {
        self.recorder().map_or(0, |mut recorder| recorder.site(site))
    }

    /// Says which line is about to change the model. A destructor has none.
    #[inline]
    pub fn act_at(&self, site: Option<Site>) {
        if self.is_recording()
            && let Some(mut recorder) = self.recorder()
        {
            recorder.set_acting(site);
        }
    }

    /// Gives the trace a file's text, in place of what is on the disk.
    pub fn offer_source(&self, source: &'static Source) {
        if let Some(mut recorder) = self.recorder() {
            recorder.offer_source(source);
        }
    }
}
