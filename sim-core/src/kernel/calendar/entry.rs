//! What the calendar holds, and its order.

use std::cmp::Ordering;

/// A time as an integer of the same order. Times are never negative, so the sign bit is free to
/// tell an instant from its end.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Moment(pub(super) u64);

impl Moment {
    /// After every time. Reaching it does not move the clock.
    pub const SETTLED: Moment = Moment(f64::INFINITY.to_bits() << 1);

    #[inline]
    pub fn at(time: f64) -> Moment {
        Moment(time.to_bits() << 1)
    }

    #[inline]
    pub fn end_of(time: f64) -> Moment {
        Moment(time.to_bits() << 1 | 1)
    }

    #[inline]
    pub fn time(self) -> f64 {
        f64::from_bits(self.0 >> 1)
    }
}

/// Entries are ordered as their steps are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
// Side by side, `serial` and `tag` would be loaded as one vector, which stalls on their stores.
#[repr(C)]
pub(crate) struct Entry {
    pub serial: u64,
    pub moment: Moment,
    /// The priority and the alarm. Stored as two halves, they would stall a load of both.
    pub(super) tag: u64,
}

impl Ord for Entry {
    #[inline]
    fn cmp(&self, other: &Entry) -> Ordering {
        let key = |entry: &Entry| (entry.moment, entry.priority(), entry.serial, entry.alarm());
        key(self).cmp(&key(other))
    }
}

impl PartialOrd for Entry {
    #[inline]
    fn partial_cmp(&self, other: &Entry) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Entry {
    #[inline(always)]
    pub const fn new(moment: Moment, priority: i32, serial: u64, alarm: u32) -> Entry {
        Entry { moment, serial, tag: (priority.cast_unsigned() as u64) << 32 | alarm as u64 }
    }

    #[inline(always)]
    pub fn priority(&self) -> i32 {
        (self.tag >> 32) as i32
    }

    #[inline(always)]
    pub fn alarm(&self) -> u32 {
        self.tag as u32
    }

    /// Ties in time are rare, so this is one predictable branch and a comparison without one.
    #[inline]
    pub(super) fn precedes(&self, other: &Entry) -> bool {
        if self.moment == other.moment {
            std::hint::cold_path();
            (self.priority(), self.serial) < (other.priority(), other.serial)
        } else {
            self.moment < other.moment
        }
    }
}
