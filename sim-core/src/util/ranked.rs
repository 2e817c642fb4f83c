//! A collection in order of rank, from which any member can leave.
//!
//! Members mostly arrive at one end, so they are kept in a linked list, at constant cost. The rest
//! go to a heap beside it. Nothing is allocated once the collection has reached its size.

use std::mem::ManuallyDrop;

/// A priority, then a serial number.
pub(crate) type Rank = (i32, u64);

const NONE: u32 = u32::MAX;

#[derive(Clone, Copy, PartialEq)]
enum Place {
    Outside,
    List,
    Heap,
}

struct Node<T> {
    value: Option<T>,
    rank: Rank,
    place: Place,
    /// The neighbour in the list, or the position in the heap.
    previous: u32,
    /// The neighbour in the list, or the next vacant node.
    next: u32,
}

/// A member keeps its index until it is removed, also while it stands outside the order.
pub(crate) struct Ranked<T> {
    nodes: Vec<Node<T>>,
    heap: Vec<u32>,
    vacant: u32,
    head: u32,
    tail: u32,
    len: u32,
}

impl<T> Default for Ranked<T> {
    fn default() -> Self {
        Ranked { nodes: Vec::new(), heap: Vec::new(), vacant: NONE, head: NONE, tail: NONE, len: 0 }
    }
}

impl<T> Ranked<T> {
    /// The number of members in the order.
    #[inline]
    pub fn len(&self) -> usize {
        self.len as usize
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    #[inline]
    fn node(&mut self, index: u32) -> &mut Node<T> {
        &mut self.nodes[index as usize]
    }

    #[inline]
    pub fn rank(&self, index: u32) -> Rank {
        self.nodes[index as usize].rank
    }

    #[inline]
    pub fn is_ordered(&self, index: u32) -> bool {
        self.nodes[index as usize].place != Place::Outside
    }

    /// All members, in the order or not, by index.
    pub fn iter(&self) -> impl Iterator<Item = (u32, &T)> {
        (0..).zip(&self.nodes).filter_map(|(index, node)| Some((index, node.value.as_ref()?)))
    }

    /// The index that the next member will get.
    #[inline]
    pub fn next_index(&self) -> u32 {
        if self.vacant == NONE { self.nodes.len() as u32 } else { self.vacant }
    }

    /// The same, unless the collection would have to grow.
    #[inline(always)]
    pub fn vacant_index(&self) -> Option<u32> {
        ((self.vacant as usize) < self.nodes.len()).then_some(self.vacant)
    }

    /// `insert` at that index.
    #[inline(always)]
    pub fn insert_vacant(&mut self, rank: Rank, value: T) {
        // Should the check of the index fail, dropping the value would force it onto the stack.
        let value = ManuallyDrop::new(value);
        let index = self.fill_vacant(rank, || ManuallyDrop::into_inner(value));
        self.place(index, rank);
    }

    #[inline(always)]
    pub fn is_outside(&self, index: u32) -> bool {
        self.nodes.get(index as usize).is_some_and(|node| node.place == Place::Outside)
    }

    /// The first member with its index and priority, if all are in the list.
    #[inline(always)]
    pub fn head(&mut self) -> Option<(u32, i32, &mut T)> {
        let node = self.nodes.get_mut(self.head as usize).filter(|_| self.heap.is_empty())?;
        Some((self.head, node.rank.0, node.value.as_mut()?))
    }

    /// `step_out` for that member. Returns the next.
    #[inline(always)]
    pub fn step_out_head(&mut self) -> Option<&T> {
        let node = self.node(self.head);
        node.place = Place::Outside;
        self.head = node.next;
        self.len -= 1;
        let Some(next) = self.nodes.get_mut(self.head as usize) else {
            self.tail = NONE;
            return None;
        };
        next.previous = NONE;
        next.value.as_ref()
    }

    /// A member that stands outside the order, with its rank.
    #[inline(always)]
    pub fn outside_mut(&mut self, index: u32) -> (&mut T, &mut Rank) {
        let node = self.node(index);
        debug_assert!(node.place == Place::Outside);
        (node.value.as_mut().expect("the member has not been removed"), &mut node.rank)
    }

    #[inline(always)]
    pub fn insert(&mut self, rank: Rank, value: T) -> u32 {
        self.insert_with(rank, || value)
    }

    /// A value that is made only once there is a node for it is written straight there.
    #[inline(always)]
    pub fn insert_with(&mut self, rank: Rank, value: impl FnOnce() -> T) -> u32 {
        let index = self.insert_outside(rank, value);
        self.place(index, rank);
        index
    }

    /// Adds a member that stands outside the order.
    #[inline(always)]
    pub fn insert_outside(&mut self, rank: Rank, value: impl FnOnce() -> T) -> u32 {
        if self.vacant as usize >= self.nodes.len() {
            self.add_vacant_node();
        }
        self.fill_vacant(rank, value)
    }

    #[inline(always)]
    fn fill_vacant(&mut self, rank: Rank, value: impl FnOnce() -> T) -> u32 {
        let index = self.vacant;
        let node = &mut self.nodes[index as usize];
        self.vacant = node.next;
        // The node is vacant, and this spares the test for a value to drop.
        std::mem::forget(node.value.replace(value()));
        node.rank = rank;
        index
    }

    #[cold]
    fn add_vacant_node(&mut self) {
        self.vacant = self.nodes.len() as u32;
        let place = Place::Outside;
        self.nodes.push(Node { value: None, rank: (0, 0), place, previous: 0, next: NONE });
    }

    #[inline(always)]
    pub fn remove(&mut self, index: u32) -> T {
        self.step_out(index);
        self.remove_outside(index)
    }

    #[inline(always)]
    pub fn remove_outside(&mut self, index: u32) -> T {
        let node = &mut self.nodes[index as usize];
        debug_assert!(node.place == Place::Outside);
        node.next = std::mem::replace(&mut self.vacant, index);
        node.value.take().expect("a member is removed once")
    }

    pub fn set_priority(&mut self, index: u32, priority: i32) {
        let ordered = self.is_ordered(index);
        self.step_out(index);
        self.node(index).rank.0 = priority;
        if ordered {
            self.step_in(index);
        }
    }

    /// Gives a member that stands outside the order its place by rank.
    pub fn step_in(&mut self, index: u32) {
        debug_assert!(!self.is_ordered(index));
        self.place(index, self.rank(index));
    }

    #[inline(always)]
    fn place(&mut self, index: u32, rank: Rank) {
        self.len += 1;
        let tail = self.tail;
        match self.nodes.get_mut(tail as usize) {
            None => self.head = index,
            Some(last) if rank > last.rank => last.next = index,
            Some(_) => return self.place_before_tail(index, rank),
        }
        self.tail = index;
        let node = self.node(index);
        (node.place, node.previous, node.next) = (Place::List, tail, NONE);
    }

    #[inline(never)]
    fn place_before_tail(&mut self, index: u32, rank: Rank) {
        if rank < self.rank(self.head) {
            self.link(index, NONE, self.head);
        } else {
            self.node(index).place = Place::Heap;
            self.heap.push(index);
            self.sift(self.heap.len() - 1);
        }
    }

    /// Takes a member out of the order, if it is in it.
    #[inline(always)]
    pub fn step_out(&mut self, index: u32) {
        let node = self.node(index);
        let (previous, next) = (node.previous, node.next);
        match std::mem::replace(&mut node.place, Place::Outside) {
            Place::Outside => return,
            Place::List => self.join(previous, next),
            Place::Heap => self.remove_from_heap(previous as usize),
        }
        self.len -= 1;
    }

    #[inline(always)]
    pub fn first(&self) -> Option<u32> {
        match self.heap.first() {
            Some(&top) if self.head == NONE || self.rank(top) < self.rank(self.head) => Some(top),
            _ => (self.head != NONE).then_some(self.head),
        }
    }

    /// Like `first`, for a walk with `after`: it merges the heap into the list.
    pub fn start_walk(&mut self) -> Option<u32> {
        let mut next = self.head;
        while let Some(&top) = self.heap.first() {
            self.remove_from_heap(0);
            while next != NONE && self.rank(next) < self.rank(top) {
                next = self.node(next).next;
            }
            let previous = if next == NONE { self.tail } else { self.node(next).previous };
            self.link(top, previous, next);
        }
        self.first()
    }

    pub fn after(&self, index: u32) -> Option<u32> {
        Some(self.nodes[index as usize].next).filter(|&next| next != NONE)
    }

    #[inline]
    fn link(&mut self, index: u32, previous: u32, next: u32) {
        self.node(index).place = Place::List;
        self.join(previous, index);
        self.join(index, next);
    }

    #[inline]
    fn join(&mut self, previous: u32, next: u32) {
        match self.nodes.get_mut(previous as usize) {
            Some(node) => node.next = next,
            None => self.head = next,
        }
        match self.nodes.get_mut(next as usize) {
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
    #[inline(never)]
    fn sift(&mut self, mut at: usize) {
        let index = self.heap[at];
        let rank = self.rank(index);
        loop {
            let children = (2 * at + 1..self.heap.len()).take(2);
            let to = if at > 0 && rank < self.rank(self.heap[(at - 1) / 2]) {
                (at - 1) / 2
            } else {
                match children.min_by_key(|&child| self.rank(self.heap[child])) {
                    Some(child) if self.rank(self.heap[child]) < rank => child,
                    _ => return self.put_in_heap(at, index),
                }
            };
            self.put_in_heap(at, self.heap[to]);
            self.heap[to] = index;
            at = to;
        }
    }

    fn put_in_heap(&mut self, at: usize, index: u32) {
        self.heap[at] = index;
        self.node(index).previous = at as u32;
    }
}

impl<T> std::ops::Index<u32> for Ranked<T> {
    type Output = T;

    #[inline]
    fn index(&self, index: u32) -> &T {
        self.nodes[index as usize].value.as_ref().expect("the member has not been removed")
    }
}

impl<T> std::ops::IndexMut<u32> for Ranked<T> {
    #[inline]
    fn index_mut(&mut self, index: u32) -> &mut T {
        self.node(index).value.as_mut().expect("the member has not been removed")
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn the_order_is_that_of_a_sorted_list() {
        let mut rng = rand_sfc::Sfc64::seed_from_u64(1);
        let mut ranked = Ranked::default();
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
                        ranked.step_out(*index)
                    } else {
                        ranked.step_in(*index)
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
            assert_eq!((ranked.first(), ranked.len()), (order.first().copied(), order.len()));
            if serial % 97 == 0 {
                let walk = std::iter::successors(ranked.start_walk(), |&at| ranked.after(at));
                assert_eq!(walk.collect::<Vec<_>>(), order);
            }
        }
    }
}
