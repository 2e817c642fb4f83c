//! The next few entries of the calendar, in a sorted list.

use super::Entry;

/// Up to this length, shifting entries along a list is quicker than sifting a heap.
const CAPACITY: usize = 32;

/// The first entry is at the end. In an array, each access needs one test and no pointer.
pub(super) struct Soon {
    entries: [Entry; CAPACITY],
    len: usize,
}

impl Soon {
    pub fn new() -> Soon {
        Soon { entries: [Entry::default(); CAPACITY], len: 0 }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn entries(&self) -> &[Entry] {
        &self.entries[..self.len]
    }

    #[inline(always)]
    pub fn has_room(&self) -> bool {
        self.len < CAPACITY
    }

    #[inline(always)]
    pub fn first(&self) -> Option<&Entry> {
        self.entries.get(self.len.wrapping_sub(1))
    }

    #[inline(always)]
    pub fn remove_first(&mut self) {
        self.len -= 1;
    }

    /// Removes the entry that would come last.
    pub fn remove_last(&mut self) -> Entry {
        self.entries[..self.len].rotate_left(1);
        self.len -= 1;
        self.entries[self.len]
    }

    /// Adds an entry for which there is room.
    #[inline(always)]
    pub fn insert(&mut self, entry: Entry) {
        self.len += 1;
        self.sink(self.len - 1, entry, |other| other.precedes(&entry));
    }

    /// `insert` for entries that come nearly in order, into a list that is then to be reversed.
    #[inline(always)]
    pub fn insert_reversed(&mut self, entry: Entry) {
        self.len += 1;
        self.sink(self.len - 1, entry, |other| entry.precedes(other));
    }

    pub fn reverse(&mut self) {
        self.entries[..self.len].reverse();
    }

    /// Adds an entry and takes the first, which may be the same one.
    #[inline(always)]
    pub fn exchange(&mut self, entry: Entry) -> Entry {
        match self.first() {
            Some(&first) if first.precedes(&entry) => {
                self.sink(self.len - 1, entry, |other| other.precedes(&entry));
                first
            }
            _ => entry,
        }
    }

    /// Puts an entry in the gap `at`, or below all that it `passes`.
    #[inline(always)]
    fn sink(&mut self, mut at: usize, entry: Entry, passes: impl Fn(&Entry) -> bool) {
        while at > 0 && passes(&self.entries[at - 1]) {
            self.entries[at] = self.entries[at - 1];
            at -= 1;
        }
        self.entries[at] = entry;
    }

    pub fn retain(&mut self, mut keep: impl FnMut(&Entry) -> bool) {
        for at in 0..std::mem::take(&mut self.len) {
            if keep(&self.entries[at]) {
                self.entries[self.len] = self.entries[at];
                self.len += 1;
            }
        }
    }
}
