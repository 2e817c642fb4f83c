//! What the kernel knows of one wait.

use super::purpose::Purpose;
use crate::data::raise::Site;
use crate::kernel::calendar::Moment;
use crate::kernel::ids::ProcessKey;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum State {
    /// Nobody has said when it ends.
    Idle,
    /// It has a timer on the calendar.
    Due,
    /// Its timer has begun a step.
    Fired,
    /// The slot is not in use.
    Closed,
}

pub(in crate::kernel) struct WaitSlot {
    /// The process that its timer resumes. A scheduled closure has none.
    pub(super) owner: Option<ProcessKey>,
    pub(super) purpose: Purpose,
    pub(super) site: Site,
    /// Its place in the order of all waits.
    pub(super) arrival: u64,
    pub(super) state: State,
    /// It was last polled with a combinator's waker, which the table keeps.
    pub(super) has_waker: bool,
    /// It is due, and its timer does not keep the run going.
    pub(super) is_background: bool,
    /// Those of its timer, while it is due. A change of priority changes only the version.
    version: u64,
    moment: Moment,
    tie_order: u64,
}

impl WaitSlot {
    pub(super) fn closed(site: Site) -> WaitSlot {
        WaitSlot {
            owner: None,
            purpose: Purpose::Hold,
            site,
            arrival: 0,
            state: State::Closed,
            has_waker: false,
            is_background: false,
            version: 0,
            moment: Moment::default(),
            tie_order: 0,
        }
    }

    pub fn owner(&self) -> Option<ProcessKey> {
        self.owner
    }

    pub fn purpose(&self) -> Purpose {
        self.purpose
    }

    pub fn site(&self) -> Site {
        self.site
    }

    pub fn arrival(&self) -> u64 {
        self.arrival
    }

    pub fn has_waker(&self) -> bool {
        self.has_waker
    }

    pub fn is_background(&self) -> bool {
        self.is_background
    }

    /// Whether to fire it or to close it takes more than the usual.
    pub fn is_unusual(&self) -> bool {
        self.has_waker | self.is_background
    }

    pub fn is_open(&self) -> bool {
        self.state != State::Closed
    }

    pub fn is_idle(&self) -> bool {
        self.state == State::Idle
    }

    pub fn has_fired(&self) -> bool {
        self.state == State::Fired
    }

    /// Whether it is a timer that has fired, and so is no longer waited for.
    pub fn is_spent(&self) -> bool {
        self.has_fired() && self.purpose.is_timer()
    }

    /// Its place among ties, if it is due.
    pub fn tie_order(&self) -> Option<u64> {
        (self.state == State::Due).then_some(self.tie_order)
    }

    pub fn set_timer(&mut self, moment: Moment, tie_order: u64, version: u64) {
        (self.state, self.moment, self.tie_order, self.version) =
            (State::Due, moment, tie_order, version);
    }

    /// When it is due, if it is.
    pub fn moment(&self) -> Option<Moment> {
        (self.state == State::Due).then_some(self.moment)
    }

    /// Whether its timer is this one.
    pub fn is_due_as(&self, version: u64) -> bool {
        self.version == version && self.state == State::Due
    }

    pub fn fire(&mut self) {
        self.state = State::Fired;
    }

    /// Makes it idle, and says whether it was due.
    pub fn clear_timer(&mut self) -> bool {
        std::mem::replace(&mut self.state, State::Idle) == State::Due
    }

    pub fn set_purpose(&mut self, purpose: Purpose) {
        self.purpose = purpose;
    }

    /// Returns whether that is a change.
    pub fn set_owner(&mut self, owner: Option<ProcessKey>) -> bool {
        std::mem::replace(&mut self.owner, owner) != owner
    }
}
