//! The next few entries of the calendar, in a sorted list.

use super::{Entry, Moment};

/// Up to this length, shifting entries along a list is quicker than sifting a heap.
const PLACES: usize = 32;

/// It comes after every entry, so that a search needs no test for the end of the list.
const STOP: Entry = Entry::new(Moment(u64::MAX), 0, 0, 0);

/// After `STOP` come the entries, from the last to the first.
pub(super) struct Soon {
    entries: [Entry; PLACES],
    len: usize,
}

impl Soon {
    pub fn new() -> Soon {
        Soon { entries: [STOP; PLACES], len: 0 }
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn entries(&self) -> &[Entry] {
        &self.entries[1..=self.len]
    }

    #[inline(always)]
    pub fn has_room(&self) -> bool {
        self.len < PLACES - 1
    }

    /// The first entry, or one that is later than any moment. The remainder spares a bounds check.
    #[inline(always)]
    pub fn front(&self) -> &Entry {
        &self.entries[self.len % PLACES]
    }

    #[inline(always)]
    pub fn first(&self) -> Option<&Entry> {
        (self.len > 0).then(|| self.front())
    }

    #[inline(always)]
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
        self.sink(entry, |_, other| other.precedes(&entry));
    }

    /// `insert` for entries that come nearly in order, into a list that is then to be reversed.
    #[inline(always)]
    pub fn insert_reversed(&mut self, entry: Entry) {
        self.len += 1;
        self.sink(entry, |at, other| at > 0 && entry.precedes(other));
    }

    pub fn reverse(&mut self) {
        self.entries[1..=self.len].reverse();
    }

    /// Takes the first entry and adds a later one.
    #[inline(always)]
    pub fn replace_first(&mut self, entry: Entry) -> Entry {
        let first = *self.front();

        self.sink(entry, |_, other| other.precedes(&entry));
        first
    }

    /// Puts an entry in the place of the first, or below all that it `passes`.
    #[inline(always)]
    fn sink(&mut self, entry: Entry, passes: impl Fn(usize, &Entry) -> bool) {
        let mut gap = self.len % PLACES;
        loop {
            let below = gap.wrapping_sub(1) % PLACES;
            if !passes(below, &self.entries[below]) {
                break;
            }
            self.entries[gap] = self.entries[below];
            gap = below;
        }
        self.entries[gap] = entry;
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
