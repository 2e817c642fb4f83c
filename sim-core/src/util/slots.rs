//! Numbered slots that are used again, the one freed last first.
//!
//! Claiming and releasing take constant time. Listing the slots in use takes time for those that
//! were in use since the last listing, so a crowd that has left costs nothing.

use std::cell::{Cell, RefCell};
use std::ops::{Index, IndexMut};

/// Ends the list of free slots. It is beyond every slot, so the bounds check is the test for it.
const END: u32 = u32::MAX;

/// A slot keeps its value when it is released, for whoever claims it next.
pub(crate) struct Slots<T> {
    slots: Vec<Slot<T>>,
    /// The first of those that were released since the last listing.
    free: Cell<u32>,
    listing: RefCell<Option<Box<Listing>>>,
}

struct Slot<T> {
    value: T,
    next_free: u32,
}

#[derive(Default)]
struct Listing {
    /// Released before the last listing. They are claimed when no other is free.
    dormant: Vec<u32>,
    /// Those of the first `known` slots that are not dormant.
    active: Vec<u32>,
    known: u32,
}

impl<T> Default for Slots<T> {
    fn default() -> Self {
        Slots { slots: Vec::new(), free: Cell::new(END), listing: RefCell::default() }
    }
}

impl<T> Slots<T> {
    /// A slot that is not in use. `new` gives the value of one that never was.
    #[inline(always)]
    pub fn claim(&mut self, new: impl FnOnce() -> T) -> (u32, &mut T) {
        let key = self.next_key(new);
        let slot = &mut self.slots[key as usize];
        self.free.set(slot.next_free);
        (key, &mut slot.value)
    }

    /// The slot that `claim` will give.
    #[inline]
    pub fn next_key(&mut self, new: impl FnOnce() -> T) -> u32 {
        if self.free.get() as usize >= self.slots.len() {
            self.find_free(new);
        }
        self.free.get()
    }

    /// A slot, unless `key` is beyond them all.
    pub fn get_mut(&mut self, key: u32) -> Option<&mut T> {
        self.slots.get_mut(key as usize).map(|slot| &mut slot.value)
    }

    #[cold]
    #[inline(never)]
    fn find_free(&mut self, new: impl FnOnce() -> T) {
        if let Some(listing) = self.listing.get_mut()
            && let Some(key) = listing.dormant.pop()
        {
            listing.active.push(key);
            self.release(key);
            return;
        }
        assert!(self.slots.len() < 1 << 31, "fewer than 2^31 slots are in use");
        self.free.set(self.slots.len() as u32);
        self.slots.push(Slot { value: new(), next_free: END });
    }

    /// Frees a slot, and returns its value for the caller to clear.
    #[inline]
    pub fn release(&mut self, key: u32) -> &mut T {
        let slot = &mut self.slots[key as usize];
        slot.next_free = self.free.replace(key);
        &mut slot.value
    }

    /// The number of slots that were ever in use at once.
    pub fn peak(&self) -> usize {
        self.slots.len()
    }

    /// The slots in use, in rising order.
    pub fn keys(&self) -> Vec<u32> {
        let mut listing = self.listing.borrow_mut();
        let Listing { dormant, active, known } = &mut **listing.get_or_insert_default();
        let len = self.slots.len() as u32;
        active.extend(std::mem::replace(known, len)..len);
        let exists = |key: u32| (key != END).then_some(key);
        let next = |&key: &u32| exists(self.slots[key as usize].next_free);
        let mut free: Vec<_> =
            std::iter::successors(exists(self.free.replace(END)), next).collect();
        dormant.extend(free.iter().rev());
        free.sort_unstable();
        active.retain(|key| free.binary_search(key).is_err());
        active.sort_unstable();
        active.clone()
    }
}

impl<T> Index<u32> for Slots<T> {
    type Output = T;

    fn index(&self, key: u32) -> &T {
        &self.slots[key as usize].value
    }
}

impl<T> IndexMut<u32> for Slots<T> {
    fn index_mut(&mut self, key: u32) -> &mut T {
        &mut self.slots[key as usize].value
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn listing_does_not_change_the_order_of_reuse() {
        let mut rng = rand_sfc::Sfc64::seed_from_u64(1);
        let (mut slots, mut used, mut free) = (Slots::default(), BTreeSet::new(), Vec::new());
        for round in 0..20_000 {
            if rng.random_bool(if round / 500 % 2 == 0 { 0.7 } else { 0.3 }) {
                let expected = free.pop().unwrap_or(used.len() as u32);
                assert_eq!(slots.claim(|| ()).0, expected);
                used.insert(expected);
            } else if let Some(&key) = used.iter().nth(rng.random_range(0..used.len().max(1))) {
                slots.release(key);
                used.remove(&key);
                free.push(key);
            }
            if rng.random_bool(0.05) {
                assert_eq!(slots.keys(), Vec::from_iter(used.iter().copied()));
            }
        }
    }
}
