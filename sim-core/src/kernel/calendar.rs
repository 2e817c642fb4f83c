//! The calendar: what is due, in the order of time, priority and ties.
//!
//! The next few entries are in a short sorted list, which is all that a small model touches. Radix
//! buckets feed it in a large one. Cancelled entries stay where they are, and the caller skips them.

mod buckets;
mod entry;
mod soon;

#[cfg(test)]
mod tests;

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use buckets::{BATCH, Buckets};
pub(crate) use entry::{Entry, Moment, TimerId, TimerPlace};
use soon::{ROOM, Soon};

const LARGE_CROWD: usize = 1 << 16;

pub(crate) struct Calendar {
    /// Entries up to `horizon`.
    soon: Soon,
    /// Wake-ups of priority 0 at this instant, once `soon` is full. They need no sorting.
    instant: VecDeque<Entry>,
    /// Other entries up to `horizon`, once `soon` is full.
    overflow: BinaryHeap<Reverse<Entry>>,
    /// What `soon` had no room for of a bucket full of ties, sorted once, with the first at the end.
    /// `refill` also gathers each batch here.
    backlog: Vec<Entry>,
    /// Whether any of those three may have entries.
    crowded: bool,
    /// Whether there is a new batch for `take_batch`.
    refilled: bool,
    /// Entries after `horizon`, sorted only as their time approaches.
    far: Option<Box<Buckets>>,
    /// Entries at [`Moment::SETTLED`]. Time goes on after them, which buckets cannot follow.
    settled: BinaryHeap<Reverse<Entry>>,
    /// Never before the current instant, and always before [`Moment::SETTLED`].
    horizon: Moment,
    /// `pop` leaves what is after it.
    until: Moment,
    /// An entry before it is due and belongs in `soon`, and nothing outside that precedes it.
    /// One test of this stands for those of `crowded`, `horizon` and `until`.
    ready_before: Moment,
    /// The size of `overflow` at which the horizon is pulled in.
    spill_at: usize,
}

impl Calendar {
    pub fn new() -> Calendar {
        Calendar {
            soon: Soon::new(),
            instant: VecDeque::new(),
            overflow: BinaryHeap::new(),
            backlog: Vec::new(),
            crowded: false,
            refilled: false,
            far: None,
            settled: BinaryHeap::new(),
            horizon: Moment::LAST,
            until: Moment::SETTLED,
            ready_before: Moment::LAST,
            spill_at: 0,
        }
    }

    /// Has `pop` leave the entries after `until`.
    pub fn stop_after(&mut self, until: Moment) {
        self.until = until;
        self.set_crowded(self.crowded);
    }

    /// To be called also when the horizon has moved.
    fn set_crowded(&mut self, crowded: bool) {
        self.crowded = crowded;
        self.ready_before = if crowded { Moment(0) } else { self.horizon.min(self.until) };
    }

    pub fn len(&self) -> usize {
        self.soon.len()
            + self.instant.len()
            + self.overflow.len()
            + self.backlog.len()
            + self.far_len()
            + self.settled.len()
    }

    fn far_len(&self) -> usize {
        self.far.as_ref().map_or(0, |far| far.len())
    }

    /// Adds an entry at the current instant, whose `tie_order` is the highest so far.
    #[inline(always)]
    pub fn push_now(&mut self, entry: Entry) {
        if !self.crowded && self.soon.has_room() {
            self.soon.insert(entry);
        } else {
            std::hint::cold_path();
            self.push_now_crowded(
                entry.moment,
                entry.priority,
                entry.tie_order,
                entry.timer,
                entry.version,
            );
        }
    }

    // Here and below, an entry passed whole would be built on the stack, on the hot path too.
    #[inline(never)]
    fn push_now_crowded(
        &mut self,
        moment: Moment,
        priority: i32,
        tie_order: u64,
        timer: TimerId,
        version: u64,
    ) {
        let entry = Entry { moment, priority, tie_order, timer, version };
        if priority == 0 {
            self.set_crowded(true);
            self.instant.push_back(entry);
        } else {
            self.push(entry);
        }
    }

    #[inline(always)]
    pub fn push(&mut self, entry: Entry) {
        if entry.moment <= self.horizon && self.soon.has_room() {
            self.soon.insert(entry);
        } else {
            self.push_elsewhere(
                entry.moment,
                entry.priority,
                entry.tie_order,
                entry.timer,
                entry.version,
            );
        }
    }

    #[inline(never)]
    fn push_elsewhere(
        &mut self,
        moment: Moment,
        priority: i32,
        tie_order: u64,
        timer: TimerId,
        version: u64,
    ) {
        let entry = Entry { moment, priority, tie_order, timer, version };
        match &mut self.far {
            Some(far) if moment > self.horizon && moment != Moment::SETTLED => far.push(entry),
            _ => self.push_overflow(entry),
        }
    }

    #[inline(never)]
    fn push_overflow(&mut self, entry: Entry) {
        if entry.moment == Moment::SETTLED {
            return self.settled.push(Reverse(entry));
        }
        self.set_crowded(true);
        self.overflow.push(Reverse(entry));
        if self.overflow.len() > self.spill_at {
            self.spill();
        }
    }

    /// Pulls the horizon in to the first entry. That sorts all buckets anew, which the growth of
    /// `overflow` since the last time has paid for.
    #[cold]
    fn spill(&mut self) {
        let Some((first, _)) = self.first_near() else { return };
        self.horizon = first.moment;
        let far = self.far.get_or_insert_default();
        // So that `refill` does not allocate in a model that is warm.
        self.backlog.reserve(ROOM.saturating_sub(self.backlog.len()));
        far.rebase(first.moment);
        let mut stays = |entry: &Entry| {
            if entry.moment > first.moment {
                far.push(*entry);
            }
            entry.moment <= first.moment
        };
        self.soon.retain(&mut stays);
        self.backlog.retain(&mut stays);
        self.overflow.retain(|entry| stays(&entry.0));
        self.allow_growth();
    }

    fn allow_growth(&mut self) {
        self.spill_at = 2 * self.overflow.len() + (self.backlog.len() + self.far_len()) / 8;
    }

    /// Moves the horizon out, when nothing is left before it.
    fn refill(&mut self) {
        self.refilled = true;
        let Calendar { soon, backlog, far, horizon, .. } = self;
        *horizon = Moment::LAST;
        if let Some(far) = far {
            let span = far.drain_batch(backlog);
            // With only a few entries left, `soon` alone will do again.
            if far.len() > 0 || backlog.len() >= BATCH {
                *horizon = Moment::LAST.min(*span.end());
            }
            if backlog.len() <= ROOM {
                soon.fill(backlog, span);
                backlog.clear();
            } else {
                backlog.sort_unstable_by(|a, b| b.cmp(a));
                backlog.drain(backlog.len() - ROOM..).for_each(|entry| soon.insert(entry));
            }
        }
        self.set_crowded(!self.backlog.is_empty());
        self.allow_growth();
    }

    /// Whether an entry at `moment` is known to be due, and to come before all others.
    #[inline]
    pub fn would_be_next(&self, moment: Moment) -> bool {
        moment < self.soon.front().moment && moment < self.ready_before
    }

    /// Whether an entry at `moment` is known to be due, and to come after the front.
    #[inline]
    pub fn would_follow_front(&self, moment: Moment) -> bool {
        self.soon.front().moment < moment && moment < self.ready_before
    }

    /// Adds such an entry and takes the front, in one move.
    #[inline]
    pub fn replace_front(&mut self, entry: Entry) -> Entry {
        let first = *self.soon.front();
        self.soon.replace_first(entry);
        first
    }

    /// Whether `take_front` is known to give the first entry, and that to be due.
    #[inline]
    pub fn is_front_ready(&self) -> bool {
        self.soon.front().moment < self.ready_before
    }

    /// Sees to that, unless the first entry is after `until`. One that waits for everything to
    /// settle never is, and gets `now` as its time.
    pub fn bring_to_front(&mut self, now: f64) -> bool {
        let until = self.until;
        if let Some(first) = self.first() {
            return first.moment <= until;
        }
        let settled = self.pop_settled().map(|entry| Entry { moment: Moment::at(now), ..entry });
        settled.map(|entry| self.soon.insert(entry)).is_some()
    }

    #[inline]
    pub fn take_front(&mut self) -> Entry {
        let first = *self.soon.front();
        self.soon.remove_first();
        first
    }

    /// Some entries that are about to come, each time that there are new ones.
    pub fn take_batch(&mut self) -> Option<&[Entry]> {
        std::mem::take(&mut self.refilled)
            .then(|| self.backlog.last_chunk::<BATCH>().map_or(self.soon.entries(), |batch| batch))
    }

    /// The first entry, which is then the first of `soon`.
    fn first(&mut self) -> Option<&Entry> {
        if self.crowded || self.soon.first().is_none() {
            self.bring_first_to_soon();
        }
        self.soon.first()
    }

    fn bring_first_to_soon(&mut self) {
        self.set_crowded(
            !(self.instant.is_empty() && self.overflow.is_empty() && self.backlog.is_empty()),
        );
        if !self.crowded && self.soon.first().is_none() {
            self.refill();
        }
        if self.crowded {
            let first = match self.first_near() {
                Some((_, Part::Instant)) => self.pop_instant(),
                Some((_, Part::Overflow)) => self.overflow.pop().map(|entry| entry.0),
                Some((_, Part::Backlog)) => {
                    self.refilled |= self.backlog.len() % BATCH == 1;
                    self.backlog.pop()
                }
                _ => None,
            };
            let Some(first) = first else { return };
            let displaced = (!self.soon.has_room()).then(|| self.soon.remove_last());
            self.soon.insert(first);
            displaced.into_iter().for_each(|entry| self.push_overflow(entry));
        }
    }

    /// A large crowd that starts together gives this memory back as it fills the buckets.
    fn pop_instant(&mut self) -> Option<Entry> {
        if self.instant.capacity() > LARGE_CROWD
            && self.instant.len() < self.instant.capacity() / 3 * 2
        {
            self.instant.shrink_to_fit();
        }
        self.instant.pop_front()
    }

    fn first_near(&self) -> Option<(Entry, Part)> {
        let mut first = self.soon.first().map(|entry| (entry, Part::Soon));
        let overflow = self.overflow.peek().map(|entry| (&entry.0, Part::Overflow));
        let backlog = self.backlog.last().map(|entry| (entry, Part::Backlog));
        for other in [self.instant.front().map(|entry| (entry, Part::Instant)), overflow, backlog]
            .into_iter()
            .flatten()
        {
            if first.is_none_or(|first| other.0.precedes(first.0)) {
                first = Some(other);
            }
        }
        first.map(|(entry, place)| (*entry, place))
    }

    /// The entries that wait for everything to settle, in no particular order.
    pub fn settled(&self) -> impl ExactSizeIterator<Item = &Entry> {
        self.settled.iter().map(|entry| &entry.0)
    }

    /// The front. After `first_moment` it is the first entry, unless that is at `SETTLED`.
    pub fn peek(&self) -> Option<Entry> {
        self.soon.first().copied()
    }

    pub fn pop_settled(&mut self) -> Option<Entry> {
        self.settled.pop().map(|entry| entry.0)
    }

    /// The moment of the first live entry, and how many cancelled ones were dropped before it.
    pub fn first_moment(&mut self, is_live: impl Fn(&Entry) -> bool) -> (Option<Moment>, usize) {
        let mut dropped = 0;
        loop {
            let near = self.first().copied();
            match near.or(self.settled.peek().map(|entry| entry.0)) {
                Some(first) if !is_live(&first) && near.is_some() => self.soon.remove_first(),
                Some(first) if !is_live(&first) => _ = self.pop_settled(),
                first => return (first.map(|first| first.moment), dropped),
            }
            dropped += 1;
        }
    }

    /// Keeps the entries that `keep` accepts, which sees each once, in no particular order.
    pub fn retain(&mut self, mut keep: impl FnMut(&Entry) -> bool) {
        self.soon.retain(&mut keep);
        self.backlog.retain(&mut keep);
        self.instant.retain(&mut keep);
        self.overflow.retain(|entry| keep(&entry.0));
        self.settled.retain(|entry| keep(&entry.0));
        if let Some(far) = &mut self.far {
            far.retain(keep);
        }
    }
}

#[derive(Clone, Copy)]
enum Part {
    Soon,
    Instant,
    Overflow,
    Backlog,
}
