//! Radix buckets for the distant part of the calendar.
//!
//! A large heap misses the cache at every level. Here an entry is appended to the bucket of the
//! highest digit in which its moment differs from `base`, and a bucket is split only when it comes
//! first. Entries move a few times each, in sequence, and no width has to suit the model's delays.

use super::{Entry, Moment};

const DIGIT_BITS: u32 = 6;
const DIGITS: usize = 1 << DIGIT_BITS;
const LEVELS: usize = u64::BITS.div_ceil(DIGIT_BITS) as usize;
const BLOCK: usize = 16;
const NONE: u32 = u32::MAX;

/// All buckets draw blocks from one pool, so a bucket used for the first time allocates nothing.
struct Block {
    entries: [Entry; BLOCK],
    len: u32,
    next: u32,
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
    #[inline]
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
            return self.grow_and_push(entry.moment, entry.serial, entry.tag);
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
    #[inline(never)]
    fn grow_and_push(&mut self, moment: Moment, serial: u64, tag: u64) {
        self.spare = self.blocks.len() as u32;
        self.blocks.push(Block { entries: [Entry::default(); BLOCK], len: 0, next: NONE });
        self.push(Entry { moment, serial, tag });
    }

    /// Hands over the first few entries, and returns a moment that parts them from the rest.
    #[inline]
    pub fn drain_first(&mut self, mut take: impl FnMut(Entry)) -> Option<Moment> {
        loop {
            let level = self.occupied.iter().position(|&buckets| buckets != 0)?;
            let digit = self.occupied[level].trailing_zeros();
            let chain = self.detach(level, digit as usize);
            let shift = level as u32 * DIGIT_BITS;
            let start = ((self.base >> shift) & !(DIGITS as u64 - 1) | u64::from(digit)) << shift;
            if level == 0 || self.blocks[chain as usize].next == NONE {
                self.empty_chain(chain, |_, entry| take(entry));
                self.base = start | ((1 << shift) - 1);
                return Some(Moment(self.base));
            }
            self.base = start;
            self.empty_chain(chain, Buckets::push);
        }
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
                self.empty_chain(heads[digits.trailing_zeros() as usize], |buckets, entry| {
                    if keep(&entry) {
                        buckets.push(entry);
                    }
                });
                digits &= digits - 1;
            }
        }
    }

    #[inline]
    fn detach(&mut self, level: usize, digit: usize) -> u32 {
        self.occupied[level] &= !(1 << digit);
        std::mem::replace(&mut self.heads[level][digit], NONE)
    }

    #[inline]
    fn empty_chain(&mut self, mut chain: u32, mut each: impl FnMut(&mut Buckets, Entry)) {
        while chain != NONE {
            let at = chain as usize;
            let len = self.blocks[at].len as usize;
            self.len -= len;
            for index in 0..len {
                let entry = self.blocks[at].entries[index];
                each(self, entry);
            }
            let next = std::mem::replace(&mut self.blocks[at].next, self.spare);
            self.spare = std::mem::replace(&mut chain, next);
        }
    }
}
