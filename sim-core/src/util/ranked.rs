//! A collection in order of rank, from which any member can leave.
//!
//! Members mostly arrive at one end. Those are kept in a linked list, where adding and removing
//! take constant time. The rest go to a binary heap beside it, at logarithmic cost. Finding the
//! first compares the two. Nothing is allocated once the collection has reached its size.

use std::mem::{self, ManuallyDrop};
use std::ops::{Index, IndexMut};

use super::slots::Slots;

/// A priority, then the order within that priority.
pub(crate) type Rank<O = u64> = (i32, O);

/// Either end of the list. It is beyond every node, so the bounds check is the test for it.
const END: u32 = u32::MAX;

#[derive(Clone, Copy, PartialEq)]
enum Position {
    Unordered,
    Listed,
    InHeap(u32),
}

struct Node<T, O> {
    value: Option<T>,
    rank: Rank<O>,
    position: Position,
    /// Its neighbours, while it is listed.
    previous: u32,
    next: u32,
}

impl<T, O: Default> Node<T, O> {
    fn empty() -> Node<T, O> {
        Node {
            value: None,
            rank: Rank::default(),
            position: Position::Unordered,
            previous: END,
            next: END,
        }
    }
}

/// A member keeps its key until it is removed, also while it stands outside the order.
pub(crate) struct Ranked<T, O = u64> {
    nodes: Slots<Node<T, O>>,
    heap: Vec<u32>,
    head: u32,
    tail: u32,
}

impl<T, O> Default for Ranked<T, O> {
    fn default() -> Self {
        Ranked { nodes: Slots::default(), heap: Vec::new(), head: END, tail: END }
    }
}

impl<T, O: Copy + Default + Ord> Ranked<T, O> {
    pub fn rank(&self, key: u32) -> Rank<O> {
        self.nodes[key].rank
    }

    pub fn is_ordered(&self, key: u32) -> bool {
        self.nodes[key].position != Position::Unordered
    }

    /// The keys of all members, in the order or not.
    pub fn keys(&self) -> Vec<u32> {
        self.nodes.keys()
    }

    /// The member of the lowest rank in the order.
    #[inline(always)]
    pub fn first(&self) -> Option<u32> {
        match self.heap.first() {
            Some(&top) if self.head == END || self.rank(top) < self.rank(self.head) => Some(top),
            _ => (self.head != END).then_some(self.head),
        }
    }

    /// The key that the next member will get.
    pub fn next_key(&mut self) -> u32 {
        self.nodes.next_key(Node::empty)
    }

    #[inline(always)]
    pub fn insert(&mut self, rank: Rank<O>, value: T) -> u32 {
        let key = self.insert_unordered(rank, value);
        self.order(key, rank);
        key
    }

    /// Adds a member that stands outside the order.
    #[inline(always)]
    pub fn insert_unordered(&mut self, rank: Rank<O>, value: T) -> u32 {
        // With nothing to drop on either side, the value is written straight to its node.
        let value = ManuallyDrop::new(value);
        let (key, node) = self.nodes.claim(Node::empty);
        node.rank = rank;
        mem::forget(node.value.replace(ManuallyDrop::into_inner(value)));
        key
    }

    #[inline]
    pub fn remove(&mut self, key: u32) -> T {
        self.step_out(key);
        self.remove_unordered(key)
    }

    /// `remove` for a member that is known to stand outside the order.
    #[inline]
    pub fn remove_unordered(&mut self, key: u32) -> T {
        debug_assert!(!self.is_ordered(key));
        self.nodes.release(key).value.take().expect("a member is removed once")
    }

    pub fn set_priority(&mut self, key: u32, priority: i32) {
        self.set_rank(key, (priority, self.rank(key).1));
    }

    #[inline]
    pub fn set_rank(&mut self, key: u32, rank: Rank<O>) {
        let node = &mut self.nodes[key];
        node.rank = rank;
        // One that is alone in the list is in order, whatever its rank.
        match node.position {
            Position::Unordered => {}
            Position::Listed if self.head == self.tail => {}
            _ => self.move_to_rank(key),
        }
    }

    #[inline(never)]
    fn move_to_rank(&mut self, key: u32) {
        self.step_out(key);
        self.step_in(key);
    }

    /// Gives a member that stands outside the order its place by rank.
    pub fn step_in(&mut self, key: u32) {
        self.order(key, self.rank(key));
    }

    #[inline(always)]
    fn order(&mut self, key: u32, rank: Rank<O>) {
        debug_assert!(!self.is_ordered(key));
        let tail = self.tail;
        match self.nodes.get_mut(tail) {
            None => self.head = key,
            Some(last) if rank > last.rank => last.next = key,
            Some(_) => return self.order_before_tail(key),
        }
        self.tail = key;
        let node = &mut self.nodes[key];
        (node.position, node.previous, node.next) = (Position::Listed, tail, END);
    }

    #[inline(never)]
    fn order_before_tail(&mut self, key: u32) {
        if self.rank(key) < self.rank(self.head) {
            self.nodes[key].position = Position::Listed;
            self.join(key, self.head);
            self.join(END, key);
        } else {
            self.heap.push(key);
            self.sift(self.heap.len() - 1);
        }
    }

    /// Takes a member out of the order, and says whether it was in it.
    #[inline(always)]
    pub fn step_out(&mut self, key: u32) -> bool {
        let node = &mut self.nodes[key];
        let (previous, next) = (node.previous, node.next);
        match mem::replace(&mut node.position, Position::Unordered) {
            Position::Unordered => return false,
            Position::Listed => self.join(previous, next),
            Position::InHeap(at) => self.remove_from_heap(at as usize),
        }
        true
    }

    fn join(&mut self, previous: u32, next: u32) {
        match self.nodes.get_mut(previous) {
            Some(node) => node.next = next,
            None => self.head = next,
        }
        match self.nodes.get_mut(next) {
            Some(node) => node.previous = previous,
            None => self.tail = previous,
        }
    }

    #[inline(never)]
    fn remove_from_heap(&mut self, at: usize) {
        self.heap.swap_remove(at);
        if at < self.heap.len() {
            self.sift(at);
        }
    }

    /// Moves the member at this position of the heap up or down to where it belongs.
    fn sift(&mut self, mut at: usize) {
        let key = self.heap[at];
        let rank = self.rank(key);
        loop {
            let children = (2 * at + 1..self.heap.len()).take(2);
            let to = if at > 0 && rank < self.rank(self.heap[(at - 1) / 2]) {
                (at - 1) / 2
            } else {
                match children.min_by_key(|&child| self.rank(self.heap[child])) {
                    Some(child) if self.rank(self.heap[child]) < rank => child,
                    _ => return self.put_in_heap(at, key),
                }
            };
            self.put_in_heap(at, self.heap[to]);
            self.heap[to] = key;
            at = to;
        }
    }

    fn put_in_heap(&mut self, at: usize, key: u32) {
        self.heap[at] = key;
        self.nodes[key].position = Position::InHeap(at as u32);
    }
}

impl<T, O> Index<u32> for Ranked<T, O> {
    type Output = T;

    #[inline]
    fn index(&self, key: u32) -> &T {
        self.nodes[key].value.as_ref().expect("the member has not been removed")
    }
}

impl<T, O> IndexMut<u32> for Ranked<T, O> {
    #[inline]
    fn index_mut(&mut self, key: u32) -> &mut T {
        self.nodes[key].value.as_mut().expect("the member has not been removed")
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn the_order_is_that_of_a_sorted_list() {
        let mut rng = rand_sfc::Sfc64::seed_from_u64(1);
        let mut ranked = Ranked::<u64>::default();
        let mut members: Vec<(Rank, u32, bool)> = Vec::new();
        for serial in 0..6000 {
            let priority = rng.random_range(-2..3);
            let pick = rng.random_range(0..members.len().max(1));
            match (rng.random_range(0..8), members.get_mut(pick)) {
                (0..3, Some(&mut (rank, index, _))) => {
                    assert_eq!(ranked.remove(index), rank.1);
                    members.swap_remove(pick);
                }
                (3, Some((rank, index, _))) => {
                    rank.0 = priority;
                    ranked.set_priority(*index, priority);
                }
                (4, Some((_, index, ordered))) => {
                    if *ordered {
                        ranked.step_out(*index);
                    } else {
                        ranked.step_in(*index);
                    }
                    *ordered = !*ordered;
                }
                _ => {
                    let rank = (priority, serial);
                    members.push((rank, ranked.insert(rank, serial), true));
                }
            }
            members.sort_unstable();
            let order: Vec<u32> = members.iter().filter(|m| m.2).map(|m| m.1).collect();
            assert_eq!(ranked.first(), order.first().copied());
        }
    }
}
