//! What the calendar holds, and its order.

use crate::trace::WaitId;

/// A time as an integer of the same order. Times are never negative, so the sign bit is free to
/// tell an instant from its end.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Moment(pub(super) u64);

impl Moment {
    /// After every time. Reaching it does not move the clock.
    pub const SETTLED: Moment = Moment(f64::INFINITY.to_bits() << 1);
    /// The last moment before that.
    pub(super) const LAST: Moment = Moment(Moment::SETTLED.0 - 1);

    pub fn at(time: f64) -> Moment {
        Moment(time.to_bits() << 1)
    }

    pub fn end_of(time: f64) -> Moment {
        Moment(time.to_bits() << 1 | 1)
    }

    pub fn is_end_of_instant(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn time(self) -> f64 {
        f64::from_bits(self.0 >> 1)
    }
}

/// One timer's place on the calendar. Entries are ordered by moment, priority and `tie_order`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Entry {
    pub moment: Moment,
    pub priority: i32,
    /// Decides between equal moments and priorities, and means nothing else.
    pub tie_order: u64,
    /// Which timer it is for.
    pub timer: TimerId,
    /// It counts only while this is the version of that timer.
    pub version: u64,
}

/// Where a timer is kept.
#[derive(Clone, Copy)]
pub(crate) enum TimerPlace {
    Wait(WaitId),
    /// Inline, in the slot of a process.
    Process(u32),
}

/// A [`TimerPlace`] in four bytes, so that an entry takes 32.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct TimerId(u32);

const IS_WAIT: u32 = 1 << 31;

impl TimerId {
    pub const fn new(place: TimerPlace) -> TimerId {
        TimerId(match place {
            TimerPlace::Wait(wait) => wait | IS_WAIT,
            TimerPlace::Process(slot) => slot,
        })
    }

    pub fn place(self) -> TimerPlace {
        if self.0 & IS_WAIT == 0 {
            TimerPlace::Process(self.0)
        } else {
            TimerPlace::Wait(self.0 - IS_WAIT)
        }
    }
}

impl Entry {
    /// Ties in time are rare, so this is one predictable branch and a comparison without one.
    #[inline]
    pub(super) fn precedes(&self, other: &Entry) -> bool {
        if self.moment == other.moment {
            std::hint::cold_path();
            (self.priority, self.tie_order) < (other.priority, other.tie_order)
        } else {
            self.moment < other.moment
        }
    }
}
