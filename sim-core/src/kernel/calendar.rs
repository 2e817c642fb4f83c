//! The calendar: what is due, in the order of time, priority and scheduling.
//!
//! Entries sit in one of four places, so that each common case is cheap. Cancelled entries stay
//! where they are, and the caller skips them.

mod buckets;
mod heap;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;

use buckets::Buckets;
use heap::Heap;

/// A time as an integer of the same order. Times are never negative, so the sign bit is free to
/// tell an instant from its end.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Moment(u64);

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

/// The derived order is the order of steps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Entry {
    pub moment: Moment,
    pub priority: i32,
    pub serial: u64,
    pub alarm: u32,
}

impl Entry {
    /// Ties in time are rare, so this is one predictable branch and a comparison without one.
    #[inline]
    fn precedes(&self, other: &Entry) -> bool {
        if self.moment == other.moment {
            (self.priority, self.serial) < (other.priority, other.serial)
        } else {
            self.moment < other.moment
        }
    }
}

/// Up to this size, a heap alone is the fastest.
const SMALL_HEAP: usize = 64;

pub(crate) struct Calendar {
    /// Wake-ups of priority 0 at the current instant. They arrive in order and need no sorting.
    instant: VecDeque<Entry>,
    /// Every other entry up to `horizon`.
    near: Heap,
    /// Entries after `horizon`, sorted only as their time approaches.
    far: Option<Box<Buckets>>,
    /// Entries at [`Moment::SETTLED`]. Time goes on after them, which buckets cannot follow.
    settled: Heap,
    /// Never before the current instant.
    horizon: Moment,
    /// The size at which `near` is emptied into `far`.
    spill_at: usize,
}

impl Calendar {
    pub fn new() -> Calendar {
        Calendar {
            instant: VecDeque::new(),
            near: Heap::default(),
            far: None,
            settled: Heap::default(),
            horizon: Moment::SETTLED,
            spill_at: SMALL_HEAP,
        }
    }

    pub fn len(&self) -> usize {
        self.instant.len() + self.near.len() + self.far_len() + self.settled.len()
    }

    fn far_len(&self) -> usize {
        self.far.as_ref().map_or(0, |far| far.len())
    }

    /// Adds an entry at the current instant, whose serial is the highest so far.
    #[inline]
    pub fn push_now(&mut self, entry: Entry) {
        if entry.priority == 0 { self.instant.push_back(entry) } else { self.push_any(entry) }
    }

    /// Adds an entry at a finite time.
    #[inline(always)]
    pub fn push(&mut self, entry: Entry) {
        if entry.moment > self.horizon {
            self.far.get_or_insert_default().push(entry);
        } else if self.near.has_hole() {
            self.near.fill_hole(entry);
        } else {
            self.grow_near(entry);
        }
    }

    #[inline(never)]
    pub fn push_any(&mut self, entry: Entry) {
        if entry.moment == Moment::SETTLED { self.settled.push(entry) } else { self.push(entry) }
    }

    fn grow_near(&mut self, entry: Entry) {
        self.near.push(entry);
        if self.near.len() > self.spill_at {
            self.spill();
        }
    }

    /// Pulls the horizon in to the first entry. That sorts all buckets anew, which the growth of
    /// `near` since the last time has paid for.
    #[cold]
    fn spill(&mut self) {
        let Some(first) = self.near.peek().map(|first| first.moment) else { return };
        self.horizon = first;
        let far = self.far.get_or_insert_default();
        far.rebase(first);
        self.near.retain(|entry| {
            if entry.moment > first {
                far.push(*entry);
            }
            entry.moment == first
        });
        self.allow_growth();
    }

    #[inline]
    fn allow_growth(&mut self) {
        self.spill_at = SMALL_HEAP + 2 * self.near.len() + self.far_len() / 8;
    }

    /// Moves the horizon out, when `near` is empty.
    fn refill(&mut self) {
        let near = &mut self.near;
        let reached = self.far.as_mut().and_then(|far| far.drain_first(|entry| near.push(entry)));
        self.horizon = reached.unwrap_or(Moment::SETTLED);
        self.allow_growth();
    }

    /// Takes the first entry, unless it is after `until`. Entries at [`Moment::SETTLED`] are
    /// left to [`Calendar::pop_settled`].
    #[inline(always)]
    pub fn pop(&mut self, until: Moment) -> Option<Entry> {
        if let Some(front) = self.instant.front() {
            if !self.near.peek().is_some_and(|first| first.precedes(front)) {
                return self.instant.pop_front();
            }
        } else if self.first_timer()?.moment > until {
            return None;
        }
        self.near.pop()
    }

    #[inline(always)]
    fn first_timer(&mut self) -> Option<&Entry> {
        if self.near.len() == 0 {
            self.refill();
        }
        self.near.peek()
    }

    pub fn pop_settled(&mut self) -> Option<Entry> {
        self.settled.peek()?;
        self.settled.pop()
    }

    /// The moment of the first live entry. Cancelled ones before it are dropped.
    pub fn first_moment(&mut self, is_live: impl Fn(&Entry) -> bool) -> Option<Moment> {
        while let Some(front) = self.instant.front() {
            if is_live(front) {
                return Some(front.moment);
            }
            self.instant.pop_front();
        }
        while let Some(first) = self.first_timer() {
            if is_live(first) {
                return Some(first.moment);
            }
            self.near.pop();
        }
        while let Some(first) = self.settled.peek() {
            if is_live(first) {
                return Some(Moment::SETTLED);
            }
            self.settled.pop();
        }
        None
    }

    /// Keeps the entries that `keep` accepts, which sees each once, in no particular order.
    pub fn retain(&mut self, mut keep: impl FnMut(&Entry) -> bool) {
        self.instant.retain(&mut keep);
        self.near.retain(&mut keep);
        self.settled.retain(&mut keep);
        if let Some(far) = &mut self.far {
            far.retain(keep);
        }
    }
}
