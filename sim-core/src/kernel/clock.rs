//! The time of a run, and its counts of steps.

use std::cell::Cell;

use super::resolution::Resolution;
use crate::trace::ProcessId;
use crate::util::time::{self, TimeUnit};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    pub steps: u64,
    /// Steps and served waits at one instant.
    pub stall: u64,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { steps: u64::MAX, stall: 10_000_000 }
    }
}

pub(super) struct Clock {
    now: Cell<f64>,
    /// The number of steps begun.
    steps: Cell<u64>,
    /// The count of steps at which the loop returns to the driver.
    pause_at: Cell<u64>,
    /// The steps and served waits that this instant may still have.
    stall_budget: Cell<u64>,
    /// The last number that `next_serial` gave.
    serial: Cell<u64>,
    /// A hash of the time and process of every step.
    history: Cell<u64>,
    limits: Limits,
    resolution: Cell<Option<Resolution>>,
    unit: Cell<Option<TimeUnit>>,
    /// The last two times that the log has shown, the later one first.
    logged: Cell<[f64; 2]>,
}

impl Clock {
    pub fn new(limits: Limits) -> Clock {
        let (now, steps, pause_at, serial, history) = Default::default();
        Clock {
            now,
            steps,
            pause_at,
            stall_budget: Cell::new(limits.stall),
            serial,
            history,
            limits,
            resolution: Cell::new(None),
            unit: Cell::new(None),
            logged: Cell::default(),
        }
    }

    pub fn set_resolution(&self, tick: f64) {
        self.resolution.set(Some(Resolution::new(tick)));
    }

    pub fn resolution(&self) -> Option<Resolution> {
        self.resolution.get()
    }

    pub fn set_unit(&self, unit: TimeUnit) {
        self.unit.set(Some(unit));
    }

    pub fn unit(&self) -> Option<TimeUnit> {
        self.unit.get()
    }

    /// The time for a line of the log, told apart from that of the line before.
    pub fn stamp(&self) -> String {
        let now = self.now();
        self.logged
            .update(|[last, earlier]| if last == now { [last, earlier] } else { [now, last] });
        let decimals = if self.unit().is_some() { 1 } else { 4 };
        time::apart(self.unit(), now, self.logged.get()[1], decimals)
    }

    pub fn now(&self) -> f64 {
        self.now.get()
    }

    pub fn steps(&self) -> u64 {
        self.steps.get()
    }

    pub fn limits(&self) -> Limits {
        self.limits
    }

    /// A number above 0, and above all that this run has had before.
    pub fn next_serial(&self) -> u64 {
        self.serial.update(|serial| serial + 1);
        self.serial.get()
    }

    pub fn last_serial(&self) -> u64 {
        self.serial.get()
    }

    /// Moves to a later time, without a step.
    pub fn skip_to(&self, time: f64) {
        self.now.set(time);
        self.stall_budget.set(self.limits.stall);
    }

    /// Counts a step of `process` at `time`.
    #[inline]
    pub fn begin_step(&self, time: f64, process: ProcessId) {
        self.now.set(time);
        self.steps.update(|steps| steps + 1);
        let history = (self.history.get().rotate_left(26) ^ time.to_bits()).wrapping_add(process);
        self.history.set(history.wrapping_mul(0x9e37_79b9_7f4a_7c15));
    }

    /// Takes one served wait from the stall budget. Returns false if nothing was left.
    #[inline]
    pub fn spend(&self) -> bool {
        self.spend_of(self.stall_budget.get())
    }

    /// The same for a step that is about to begin at `time`. A new instant has a new budget.
    #[inline]
    pub fn spend_at(&self, time: f64) -> bool {
        let is_same = time.to_bits() == self.now().to_bits();
        // Whether time moves on is hard to predict, so this is not a branch.
        self.spend_of(std::hint::select_unpredictable(
            is_same,
            self.stall_budget.get(),
            self.limits.stall,
        ))
    }

    #[inline]
    fn spend_of(&self, budget: u64) -> bool {
        let (left, is_exhausted) = budget.overflowing_sub(1);
        self.stall_budget.set(left);
        if is_exhausted {
            std::hint::cold_path();
            self.stall_budget.set(0);
        }
        !is_exhausted
    }

    /// Lets the loop run until this many steps have begun.
    pub fn pause_at(&self, steps: u64) {
        self.pause_at.set(steps);
    }

    /// Has the loop return to the driver after this step.
    pub fn pause(&self) {
        self.pause_at(0);
    }

    pub fn is_paused(&self) -> bool {
        self.steps() >= self.pause_at.get()
    }

    /// A hash of the steps so far, and of `draws`.
    pub fn fingerprint(&self, draws: u64) -> u64 {
        scramble(scramble(self.history.get() ^ self.steps()) ^ draws)
    }
}

/// Spreads every bit of its input over the result.
#[inline]
fn scramble(mut bits: u64) -> u64 {
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}
