//! The kernel: the clock, the processes and the loop that steps them. It names no primitive.
//!
//! A simulation is one [`Sim`], shared by `Rc` with everything that lives in it. The model's own
//! code (a poll, a drop, a waker) never runs while the agenda or the process table is borrowed.

mod abort;
mod agenda;
mod alarm;
mod ambient;
mod calendar;
mod closures;
mod deadlock;
mod interrupts;
mod lane;
mod lifecycle;
mod listeners;
mod multimap;
mod names;
mod nap;
mod narration;
mod notes;
mod observed;
mod plain;
mod priority;
mod processes;
mod recorder;
mod snapshot;
mod spares;
mod step;
mod task;
mod teardown;
mod things;
mod timer;
mod waker;

use std::cell::{Cell, RefCell};
use std::rc::Rc;

pub(crate) use crate::data::raise::{Site, fail, fail_at, misuse, misuse_at};
pub use abort::panic_message;
pub(crate) use agenda::{Link, Purpose};
pub(crate) use alarm::Alarm;
pub(crate) use ambient::{
    await_line, enter, is_noting, now, set_await_line, try_briefly, try_with, with, with_at,
};
pub(crate) use calendar::Moment;
pub(crate) use closures::{Closure, Label};
pub(crate) use interrupts::{Notice, Scope};
pub(crate) use lifecycle::Lease;
pub(crate) use listeners::{Listeners, Listening};
pub use names::Name;
pub(crate) use notes::{Frame, brief};
pub(crate) use processes::{Actor, ProcessKey, Status};
pub(crate) use recorder::Recording;
pub use recorder::Source;
pub(crate) use step::{Limits, Pause};
pub(crate) use task::{BoxedTask, boxed_task, take_value};
pub(crate) use things::{Contents, Thing, ThingCore};
pub(crate) use timer::Timer;

use crate::data::flags::Filter;
use crate::data::generator::Generators;

/// The bits of `Sim::mode`. In a plain run all are clear, so each costs one predictable branch.
mod mode {
    /// This is not the simulation that the thread is running.
    pub const INACTIVE: u8 = 1;
    /// The code that is running may look at the model but not change it.
    pub const OBSERVING: u8 = 2;
    /// A condition is being tested, and what it reads is noted.
    pub const TRACKING: u8 = 4;
    /// The running process has an interrupt or a stop coming, which its waits must let through.
    pub const GATED: u8 = 8;
    /// What a snapshot needs is being kept.
    pub const NOTING: u8 = 16;
    /// Records are being written or narrated.
    pub const RECORDING: u8 = 32;
    /// Alarms and holdings are indexed by their process.
    pub const INDEXED: u8 = 64;
    /// The run is over.
    pub const OVER: u8 = 128;
}

pub(crate) struct Sim {
    id: ambient::SimId,
    mode: Cell<u8>,
    now: Cell<f64>,
    /// The number of steps begun.
    steps: Cell<u64>,
    /// The count of steps at which the loop next looks up from its work.
    checkpoint: Cell<u64>,
    /// The steps and served waits that this instant may still have.
    allowance: Cell<u64>,
    /// Orders arrivals in lines.
    arrivals: Cell<u64>,
    /// A hash of the time and process of every step.
    history: Cell<u64>,
    /// Who runs this step, or ran the last one.
    running: Cell<Actor>,
    /// The address behind the running process's waker.
    own_waker: Cell<usize>,
    /// By serial, the alarms of naps whose waits have yet to learn that they were promoted.
    promoted: RefCell<multimap::Multimap>,
    agenda: RefCell<agenda::Agenda>,
    processes: RefCell<processes::Processes>,
    spares: spares::Spares,
    pub random: RefCell<Generators>,
    pub log: Filter,
    seed: u64,
    limits: Limits,
    wakers: waker::Wakers,
    delivery: interrupts::Delivery,
    observer: Cell<&'static str>,
    reads: listeners::Reads,
    things: RefCell<things::Registry>,
    /// In the `INDEXED` mode, by a process's key: the slot of each thing that it holds, and the grant.
    holdings: RefCell<multimap::Multimap>,
    closures: RefCell<closures::Closures>,
    invariants: RefCell<Vec<observed::Invariant>>,
    recorder: RefCell<Option<Box<recorder::Recorder>>>,
    frame: Cell<crate::trace::FrameId>,
    trouble: abort::Trouble,
}

impl Sim {
    pub fn new(seed: u64, limits: Limits, log: Filter) -> Rc<Sim> {
        ambient::register(|id| Sim {
            id,
            mode: Cell::new(mode::INACTIVE),
            now: Cell::new(0.0),
            steps: Cell::new(0),
            checkpoint: Cell::new(0),
            allowance: Cell::new(limits.stall),
            arrivals: Cell::new(0),
            history: Cell::new(0),
            running: Cell::new(Actor::NOBODY),
            own_waker: Cell::new(waker::NO_WAKER),
            promoted: RefCell::default(),
            agenda: RefCell::new(agenda::Agenda::new()),
            processes: RefCell::default(),
            spares: spares::Spares::default(),
            random: RefCell::new(Generators::new(seed)),
            log,
            seed,
            limits,
            wakers: waker::Wakers::default(),
            delivery: interrupts::Delivery::default(),
            observer: Cell::new(""),
            reads: listeners::Reads::default(),
            things: RefCell::default(),
            holdings: RefCell::default(),
            closures: RefCell::default(),
            invariants: RefCell::default(),
            recorder: RefCell::new(None),
            frame: Cell::new(0),
            trouble: abort::Trouble::default(),
        })
    }

    #[inline]
    pub fn now(&self) -> f64 {
        self.now.get()
    }

    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The number of steps begun so far.
    pub fn steps(&self) -> u64 {
        self.steps.get()
    }

    /// The number of this step, or of the last one.
    pub fn step_number(&self) -> u64 {
        self.steps.get().saturating_sub(1)
    }

    #[inline]
    pub fn running(&self) -> Actor {
        self.running.get()
    }

    #[inline]
    pub fn is_over(&self) -> bool {
        self.is(mode::OVER)
    }

    /// Whether no bit of the mode is set.
    #[inline(always)]
    pub fn is_plain(&self) -> bool {
        self.mode.get() == 0
    }

    /// A nap needs no entry in the index, since whoever asks for one promotes it.
    #[inline(always)]
    fn may_nap(&self) -> bool {
        !self.is(!mode::INDEXED)
    }

    /// A number higher than any given out before.
    #[inline]
    pub fn next_arrival(&self) -> u64 {
        self.arrivals.set(self.arrivals.get() + 1);
        self.arrivals.get()
    }

    #[inline]
    fn is(&self, any_of: u8) -> bool {
        self.mode.get() & any_of != 0
    }

    #[inline]
    fn switch(&self, bits: u8, on: bool) {
        self.mode.set(if on { self.mode.get() | bits } else { self.mode.get() & !bits });
        self.update_lane();
    }
}
