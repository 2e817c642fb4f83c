//! The items of a queue that are not set aside, in the order in which they are given out.

use std::collections::VecDeque;

use crate::util::min_max::MinMaxHeap;

pub(crate) struct Item<T> {
    pub value: T,
    /// Its order of arrival, by which it returns to its place.
    pub serial: u64,
}

pub(super) enum Store<T> {
    Fifo(VecDeque<Item<T>>),
    Sorted(MinMaxHeap<Item<T>>),
}

impl<T> Store<T> {
    pub fn sorted() -> Store<T>
    where
        T: Ord,
    {
        Store::Sorted(MinMaxHeap::new(|a, b| (&a.value, a.serial).cmp(&(&b.value, b.serial))))
    }

    pub fn len(&self) -> usize {
        match self {
            Store::Fifo(items) => items.len(),
            Store::Sorted(items) => items.members().len(),
        }
    }

    /// Adds the latest item.
    #[inline(always)]
    pub fn push(&mut self, item: Item<T>) {
        match self {
            Store::Fifo(items) => items.push_back(item),
            Store::Sorted(items) => items.push(item),
        }
    }

    /// Adds an item of any age.
    pub fn insert(&mut self, item: Item<T>) {
        match self {
            Store::Fifo(items) => {
                items.insert(items.partition_point(|other| other.serial < item.serial), item);
            }
            Store::Sorted(items) => items.push(item),
        }
    }

    pub fn pop(&mut self) -> Option<Item<T>> {
        match self {
            Store::Fifo(items) => items.pop_front(),
            Store::Sorted(items) => items.remove(0),
        }
    }

    /// Where the first item that `wanted` accepts is, for `get` and `remove`.
    pub fn locate(&self, mut wanted: impl FnMut(&T) -> bool) -> Option<usize> {
        match self {
            Store::Fifo(items) => items.iter().position(|item| wanted(&item.value)),
            Store::Sorted(items) if wanted(&items.members().first()?.value) => Some(0),
            Store::Sorted(items) => {
                let matches = items
                    .members()
                    .iter()
                    .enumerate()
                    .skip(1)
                    .filter(|(_, item)| wanted(&item.value));
                matches.min_by(|a, b| items.compare(a.1, b.1)).map(|(at, _)| at)
            }
        }
    }

    pub fn get(&self, at: usize) -> &Item<T> {
        match self {
            Store::Fifo(items) => &items[at],
            Store::Sorted(items) => &items.members()[at],
        }
    }

    pub fn remove(&mut self, at: usize) -> Option<Item<T>> {
        match self {
            Store::Fifo(items) => items.remove(at),
            Store::Sorted(items) => items.remove(at),
        }
    }

    /// How many items would be given out before the one at `at`.
    pub fn count_before(&self, at: usize) -> usize {
        match self {
            Store::Fifo(_) => at,
            Store::Sorted(items) => items
                .members()
                .iter()
                .filter(|item| items.compare(item, self.get(at)).is_lt())
                .count(),
        }
    }

    /// Removes the item that would be given out last, if that is after `newcomer`.
    pub fn displace(&mut self, newcomer: &Item<T>) -> Option<Item<T>> {
        let Store::Sorted(items) = self else { return None };
        let last =
            items.greatest().filter(|&at| items.compare(newcomer, &items.members()[at]).is_lt())?;
        items.remove(last)
    }
}
