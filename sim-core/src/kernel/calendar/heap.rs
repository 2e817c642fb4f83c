//! A binary heap whose pop leaves a hole at the root.
//!
//! Most steps schedule one timer. It fills the hole with one sift, where a pop and a push would
//! take two.

use super::Entry;

#[derive(Default)]
pub(super) struct Heap {
    entries: Vec<Entry>,
    hole: bool,
}

impl Heap {
    #[inline]
    pub fn len(&self) -> usize {
        self.entries.len() - usize::from(self.hole)
    }

    #[inline]
    pub fn has_hole(&self) -> bool {
        self.hole
    }

    #[inline(always)]
    pub fn peek(&mut self) -> Option<&Entry> {
        if self.hole {
            self.close_hole();
        }
        self.entries.first()
    }

    /// Takes the entry that `peek` has just shown.
    #[inline]
    pub fn pop(&mut self) -> Option<Entry> {
        debug_assert!(!self.hole);
        let first = *self.entries.first()?;
        self.hole = true;
        Some(first)
    }

    #[inline(always)]
    pub fn fill_hole(&mut self, entry: Entry) {
        self.hole = false;
        sift_down(&mut self.entries, 0, entry);
    }

    #[inline]
    fn close_hole(&mut self) {
        self.hole = false;
        if let Some(last) = self.entries.pop()
            && !self.entries.is_empty()
        {
            sift_down(&mut self.entries, 0, last);
        }
    }

    #[inline]
    pub fn push(&mut self, entry: Entry) {
        if self.hole {
            return self.fill_hole(entry);
        }
        let mut at = self.entries.len();
        self.entries.push(entry);
        while at > 0 {
            let parent = (at - 1) / 2;
            if !entry.precedes(&self.entries[parent]) {
                break;
            }
            self.entries[at] = self.entries[parent];
            at = parent;
        }
        self.entries[at] = entry;
    }

    pub fn retain(&mut self, keep: impl FnMut(&Entry) -> bool) {
        self.peek();
        self.entries.retain(keep);
        for at in (0..self.entries.len() / 2).rev() {
            let entry = self.entries[at];
            sift_down(&mut self.entries, at, entry);
        }
    }
}

#[inline(always)]
fn sift_down(entries: &mut [Entry], mut at: usize, entry: Entry) {
    loop {
        let mut child = 2 * at + 1;
        if child >= entries.len() {
            break;
        }
        if child + 1 < entries.len() {
            // Either child is as likely, so a branch here would be mispredicted half the time.
            child += usize::from(entries[child + 1].precedes(&entries[child]));
        }
        if entry.precedes(&entries[child]) {
            break;
        }
        entries[at] = entries[child];
        at = child;
    }
    entries[at] = entry;
}
