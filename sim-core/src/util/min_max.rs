//! A heap that gives both its least and its greatest member in logarithmic time.
//!
//! Members on even levels are the least of their subtrees, and those on odd levels the greatest.
//! Unlike the crates that do this, it can remove any member, and takes its order as a value.

use std::cmp::Ordering;

pub(crate) struct MinMaxHeap<T> {
    members: Vec<T>,
    compare: fn(&T, &T) -> Ordering,
}

/// How a member at this position compares with those below it.
fn lead(at: usize) -> Ordering {
    if (at + 1).ilog2().is_multiple_of(2) { Ordering::Less } else { Ordering::Greater }
}

impl<T> MinMaxHeap<T> {
    /// No two members may compare as equal.
    pub fn new(compare: fn(&T, &T) -> Ordering) -> MinMaxHeap<T> {
        MinMaxHeap { members: Vec::new(), compare }
    }

    /// The members by position. The first is the least.
    pub fn members(&self) -> &[T] {
        &self.members
    }

    pub fn compare(&self, a: &T, b: &T) -> Ordering {
        (self.compare)(a, b)
    }

    fn is(&self, a: usize, order: Ordering, b: usize) -> bool {
        self.compare(&self.members[a], &self.members[b]) == order
    }

    /// The position of the greatest member.
    pub fn greatest(&self) -> Option<usize> {
        (0..self.members.len().min(3))
            .max_by(|&a, &b| self.compare(&self.members[a], &self.members[b]))
    }

    #[inline(never)]
    pub fn push(&mut self, member: T) {
        self.members.push(member);
        self.restore(self.members.len() - 1);
    }

    #[inline(never)]
    pub fn remove(&mut self, at: usize) -> Option<T> {
        let member = (at < self.members.len()).then(|| self.members.swap_remove(at))?;
        if at < self.members.len() {
            self.restore(at);
        }
        Some(member)
    }

    /// Puts the heap in order when only the member at `at` is out of place.
    fn restore(&mut self, at: usize) {
        let parent = at.saturating_sub(1) / 2;
        if at > 0 && self.is(at, lead(parent), parent) {
            self.members.swap(at, parent);
            self.rise(parent);
        } else {
            self.rise(at);
        }
        self.sink(at);
    }

    fn rise(&mut self, mut at: usize) {
        while at >= 3 && self.is(at, lead(at), (at - 3) / 4) {
            self.members.swap(at, (at - 3) / 4);
            at = (at - 3) / 4;
        }
    }

    fn sink(&mut self, mut at: usize) {
        let order = lead(at);
        loop {
            let below = (2 * at + 1..2 * at + 3).chain(4 * at + 3..4 * at + 7);
            let below = below.filter(|&other| other < self.members.len());
            let best = below
                .fold(at, |best, other| if self.is(other, order, best) { other } else { best });
            self.members.swap(at, best);
            if best < 4 * at + 3 {
                return;
            }
            if self.is((best - 1) / 2, order, best) {
                self.members.swap(best, (best - 1) / 2);
            }
            at = best;
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn both_ends_are_those_of_a_sorted_set() {
        let mut rng = rand_sfc::Sfc64::seed_from_u64(2);
        let (mut heap, mut sorted) = (MinMaxHeap::<(u8, u32)>::new(Ord::cmp), BTreeSet::new());
        for serial in 0..40_000 {
            let growing = serial / 1000 % 2 == 0;
            if rng.random_bool(if growing { 0.7 } else { 0.3 }) {
                let member = (rng.random(), serial);
                heap.push(member);
                sorted.insert(member);
            } else {
                let anywhere = rng.random_range(0..sorted.len().max(1));
                let at = [0, heap.greatest().unwrap_or(0), anywhere][rng.random_range(0..3)];
                assert!(heap.remove(at).map_or(sorted.is_empty(), |member| sorted.remove(&member)));
            }
            assert_eq!(heap.members().first(), sorted.first());
            assert_eq!(heap.greatest().map(|at| &heap.members()[at]), sorted.last());
        }
    }
}
