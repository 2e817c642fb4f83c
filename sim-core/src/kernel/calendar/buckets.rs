//! Radix buckets for the distant part of the calendar.
//!
//! A large heap misses the cache at every level. Here an entry is appended to the bucket of the
//! highest digit in which its moment differs from `base`, and a bucket is split only when it comes
//! first. Entries move a few times each, in sequence, and no width has to suit the model's delays.

use std::ops::RangeInclusive;

use super::entry::{Entry, Moment};
use super::soon::ROOM;

/// About how many entries come out of the buckets at once. A batch of several costs less for each.
pub(super) const BATCH: usize = 16;

const DIGIT_BITS: u32 = 6;
const DIGITS: usize = 1 << DIGIT_BITS;
const LEVELS: usize = u64::BITS.div_ceil(DIGIT_BITS) as usize;
const BLOCK: usize = 16;
/// Ends a chain of blocks. It is beyond the pool, so the bounds check is the test for it.
const NONE: u32 = u32::MAX;

/// All buckets draw blocks from one pool, so a bucket used for the first time allocates nothing.
struct Block {
    entries: [Entry; BLOCK],
    len: u32,
    next: u32,
}

impl Block {
    fn entries(&self) -> &[Entry] {
        &self.entries[..self.len as usize]
    }
}

pub(super) struct Buckets {
    /// No entry is before it.
    base: u64,
    /// For each level, a bit for each bucket that has entries.
    occupied: [u64; LEVELS],
    /// The newest block of each bucket.
    heads: [[u32; DIGITS]; LEVELS],
    blocks: Vec<Block>,
    spare: u32,
    len: usize,
}

impl Default for Buckets {
    fn default() -> Buckets {
        Buckets {
            base: 0,
            occupied: [0; LEVELS],
            heads: [[NONE; DIGITS]; LEVELS],
            blocks: Vec::new(),
            spare: NONE,
            len: 0,
        }
    }
}

impl Buckets {
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub fn push(&mut self, entry: Entry) {
        let key = entry.moment.0;
        debug_assert!(key >= self.base);
        let level = ((key ^ self.base) | 1).ilog2() / DIGIT_BITS;
        let digit = (key >> (level * DIGIT_BITS)) as usize % DIGITS;
        let level = level as usize;
        let head = self.heads[level][digit];
        if let Some(block) = self.blocks.get_mut(head as usize)
            && let Some(place) = block.entries.get_mut(block.len as usize)
        {
            *place = entry;
            block.len += 1;
            self.len += 1;
            return;
        }
        let Some(block) = self.blocks.get_mut(self.spare as usize) else {
            return self.grow_and_push(entry);
        };
        self.heads[level][digit] = self.spare;
        self.spare = std::mem::replace(&mut block.next, head);
        block.entries[0] = entry;
        block.len = 1;
        self.occupied[level] |= 1 << digit;
        self.len += 1;
    }

    /// `push` calls this last, and so need save no registers.
    #[cold]
    fn grow_and_push(&mut self, entry: Entry) {
        self.spare = self.blocks.len() as u32;
        self.blocks.push(Block { entries: [Entry::default(); BLOCK], len: 0, next: NONE });
        self.push(entry);
    }

    /// Moves the first few entries to an empty `batch`, unsorted, and returns moments that enclose
    /// them and no others. Only ties make a batch longer than [`ROOM`].
    pub fn drain_batch(&mut self, batch: &mut Vec<Entry>) -> RangeInclusive<Moment> {
        let (from, mut to) = (self.base, self.base);
        while batch.len() < BATCH
            && let Some(level) = self.occupied.iter().position(|&buckets| buckets != 0)
        {
            let digit = self.occupied[level].trailing_zeros() as usize % DIGITS;
            let chain = self.heads[level][digit];
            let len = self.len_if_short(chain);
            if len.is_some_and(|len| batch.len() + len > ROOM) {
                break;
            }
            self.occupied[level] &= !(1 << digit);
            self.heads[level][digit] = NONE;
            let shift = level as u32 * DIGIT_BITS;
            self.base = ((self.base >> shift) & !(DIGITS as u64 - 1) | digit as u64) << shift;
            if len.is_some() || level == 0 {
                self.empty_chain(chain, |buckets, block| {
                    batch.extend_from_slice(buckets.blocks[block].entries());
                });
                self.base |= (1 << shift) - 1;
                to = self.base;
            } else {
                self.sort_again(chain, |_| true);
                // An entry may be at the base itself.
                to = self.base - 1;
            }
        }
        Moment(from)..=Moment(to)
    }

    /// The number of entries in a chain, if one batch can hold them.
    fn len_if_short(&self, chain: u32) -> Option<usize> {
        let head = &self.blocks[chain as usize];
        let Some(next) = self.blocks.get(head.next as usize) else {
            return Some(head.len as usize);
        };
        Some(head.len as usize + BLOCK).filter(|&len| next.next == NONE && len <= ROOM)
    }

    /// Makes room for entries from `moment` on, which is not after any that are here.
    pub fn rebase(&mut self, moment: Moment) {
        self.base = moment.0;
        self.retain(|_| true);
    }

    pub fn retain(&mut self, mut keep: impl FnMut(&Entry) -> bool) {
        let heads = std::mem::replace(&mut self.heads, [[NONE; DIGITS]; LEVELS]);
        let occupied = std::mem::take(&mut self.occupied);
        for (mut digits, heads) in occupied.into_iter().zip(&heads) {
            while digits != 0 {
                self.sort_again(heads[digits.trailing_zeros() as usize], &mut keep);
                digits &= digits - 1;
            }
        }
    }

    /// Pushes those entries of a detached chain that `keep` accepts.
    fn sort_again(&mut self, chain: u32, mut keep: impl FnMut(&Entry) -> bool) {
        self.empty_chain(chain, |buckets, block| {
            for index in 0..buckets.blocks[block].len as usize {
                let entry = buckets.blocks[block].entries[index];
                if keep(&entry) {
                    buckets.push(entry);
                }
            }
        });
    }

    /// Frees the blocks of a detached chain, each after `read` has been given its index.
    fn empty_chain(&mut self, mut chain: u32, mut read: impl FnMut(&mut Buckets, usize)) {
        while chain != NONE {
            let at = chain as usize;
            self.len -= self.blocks[at].len as usize;
            read(self, at);
            let next = std::mem::replace(&mut self.blocks[at].next, self.spare);
            self.spare = std::mem::replace(&mut chain, next);
        }
    }
}
