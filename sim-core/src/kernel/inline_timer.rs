//! The data of inline timers. `ops/timer.rs` says what they are for, and alone works on them.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::panic::Location;

use super::calendar::Moment;
use crate::data::raise::Site;
use crate::trace::WaitId;

/// A timer without a wait slot.
#[derive(Clone, Copy)]
pub(super) struct InlineTimer {
    /// Its identity, its version on the calendar and its place among waits.
    pub serial: u64,
    pub moment: Moment,
    pub site: Site,
}

/// What the timer in a process's slot is for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum InlineUse {
    Unused,
    Start,
    Hold,
    /// A background process never has one, since its timers are counted by their wait slots.
    Barred,
}

/// Whether the running process can begin an inline timer.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Vacancy {
    Vacant,
    Filed,
    /// It has begun one in this step, which is not yet in its slot or on the calendar.
    Unfiled,
}

pub(super) struct InlineTimers {
    pub vacancy: Cell<Vacancy>,
    pub unfiled: Cell<InlineTimer>,
    /// The serial of the one that fired last.
    pub fired: Cell<u64>,
    /// By serial, those that have been given a wait slot and whose holds do not know it yet.
    pub promoted: RefCell<BTreeMap<u64, WaitId>>,
}

impl InlineTimer {
    /// What lies where there is none.
    pub const BLANK: InlineTimer =
        InlineTimer { serial: 0, moment: Moment::SETTLED, site: Location::caller() };
}

impl InlineTimers {
    pub fn new() -> InlineTimers {
        let (vacancy, unfiled) = (Cell::new(Vacancy::Vacant), Cell::new(InlineTimer::BLANK));
        InlineTimers { vacancy, unfiled, fired: Cell::new(0), promoted: RefCell::default() }
    }
}
