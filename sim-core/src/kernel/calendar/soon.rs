//! The next few entries of the calendar, in a sorted list.

use std::ops::RangeInclusive;

use super::entry::{Entry, Moment, TimerId, TimerPlace};

/// Up to this length, shifting entries along a list is quicker than sifting a heap.
const PLACES: usize = 32;
/// The most entries that the list holds.
pub(super) const ROOM: usize = PLACES - 1;

/// It comes after every entry, so that a look at the front needs no test for an empty list.
const STOP: Entry = Entry {
    moment: Moment(u64::MAX),
    priority: 0,
    tie_order: 0,
    timer: TimerId::new(TimerPlace::Wait(0)),
    version: 0,
};

/// After `STOP` come the entries, from the last to the first.
pub(super) struct Soon {
    entries: [Entry; PLACES],
    len: usize,
}

impl Soon {
    pub fn new() -> Soon {
        Soon { entries: [STOP; PLACES], len: 0 }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn entries(&self) -> &[Entry] {
        &self.entries[1..=self.len]
    }

    pub fn has_room(&self) -> bool {
        self.len < ROOM
    }

    /// The first entry, or one that is later than any moment. The remainder spares a bounds check.
    #[inline]
    pub fn front(&self) -> &Entry {
        &self.entries[self.len % PLACES]
    }

    pub fn first(&self) -> Option<&Entry> {
        (self.len > 0).then(|| self.front())
    }

    pub fn remove_first(&mut self) {
        self.len -= 1;
    }

    /// Removes the entry that would come last.
    pub fn remove_last(&mut self) -> Entry {
        let last = self.entries[1];
        self.entries.copy_within(2..=self.len, 1);
        self.len -= 1;
        last
    }

    /// Adds an entry for which there is room.
    #[inline(always)]
    pub fn insert(&mut self, entry: Entry) {
        self.len += 1;
        self.replace_first(entry);
    }

    /// Puts an entry in the place of the first, or below all that precede it.
    #[inline(always)]
    pub fn replace_first(&mut self, entry: Entry) {
        let mut gap = self.len % PLACES;
        while gap > 0 && self.entries[gap - 1].precedes(&entry) {
            self.entries[gap] = self.entries[gap - 1];
            gap -= 1;
        }
        self.entries[gap] = entry;
    }

    /// Fills an empty list with a batch for which there is room, whose moments are all in `span`.
    ///
    /// Inserting entries in random order would mispredict a branch for each. So they are first
    /// placed by a rough rank, which takes a few vector comparisons, and then hardly any move.
    pub fn fill(&mut self, batch: &[Entry], span: RangeInclusive<Moment>) {
        const INDEX_BITS: u32 = PLACES.ilog2();
        const MOMENT_BITS: u32 = u16::BITS - 1 - INDEX_BITS;
        let (from, to) = (span.start().0, span.end().0);
        let shift = (u64::BITS - (to - from).leading_zeros()).saturating_sub(MOMENT_BITS);
        // The index makes the keys distinct, so that no two entries get one place.
        let mut keys = [0_u16; PLACES];
        for (index, (key, entry)) in keys.iter_mut().zip(batch).enumerate() {
            *key = (((entry.moment.0 - from) >> shift) << INDEX_BITS | index as u64) as u16;
        }
        for (key, entry) in keys.iter().zip(batch) {
            // A sum of sign bits stays in vectors, where a count of comparisons does not.
            let later: u16 = keys.iter().map(|&other| key.wrapping_sub(other) >> 15).sum();
            self.entries[(usize::from(later) + 1) % PLACES] = *entry;
        }
        self.len = batch.len();
        if !self.entries().is_sorted_by(|later, earlier| earlier.moment < later.moment) {
            std::hint::cold_path();
            for at in 1..=std::mem::take(&mut self.len) {
                self.insert(self.entries[at]);
            }
        }
    }

    pub fn retain(&mut self, mut keep: impl FnMut(&Entry) -> bool) {
        for at in 1..=std::mem::take(&mut self.len) {
            if keep(&self.entries[at]) {
                self.len += 1;
                self.entries[self.len] = self.entries[at];
            }
        }
    }
}
