//! Moving through rows.

use crate::replay::Direction::{self, Backward, Forward};

/// A scroll position. How far it can go is known only once its content has been drawn.
#[derive(Debug, Default)]
pub(crate) struct Scroll {
    offset: usize,
    limit: usize,
}

impl Scroll {
    /// It may exceed the limit, if the content has shrunk.
    pub(crate) fn offset(&self) -> usize {
        self.offset
    }

    pub(crate) fn set_limit(&mut self, limit: usize) {
        self.limit = limit;
    }

    pub(crate) fn rewind(&mut self) {
        self.offset = 0;
    }

    /// Returns whether it moved.
    pub(crate) fn move_by(&mut self, direction: Direction, count: usize) -> bool {
        let offset = shift(self.offset, direction, count, self.limit);
        std::mem::replace(&mut self.offset, offset) != offset
    }
}

/// `from` moved by `count`, and kept between 0 and `last`.
pub(crate) fn shift(from: usize, direction: Direction, count: usize, last: usize) -> usize {
    match direction {
        Backward => from.min(last).saturating_sub(count),
        Forward => from.saturating_add(count).min(last),
    }
}

/// The neighbour of an index in a ring of `length` places, which is not empty.
pub(crate) fn rotate(from: usize, direction: Direction, length: usize) -> usize {
    match direction {
        Backward => (from + length - 1) % length,
        Forward => (from + 1) % length,
    }
}

/// The id `count` rows from `id`, which may have left the sorted list.
pub(crate) fn neighbour(
    ids: &[u64],
    id: Option<u64>,
    direction: Direction,
    count: usize,
) -> Option<u64> {
    let last = ids.len().checked_sub(1)?;
    let index = match (id.map_or(Err(0), |id| ids.binary_search(&id)), direction) {
        (Ok(index), _) => shift(index, direction, count, last),
        (Err(gap), Backward) => gap.saturating_sub(count),
        (Err(gap), Forward) => (gap + count - 1).min(last),
    };
    Some(ids[index])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_selection_that_has_left_the_list_moves_to_the_rows_beside_its_gap() {
        let ids = [0, 4, 9];
        assert_eq!(neighbour(&ids, Some(5), Backward, 1), Some(4));
        assert_eq!(neighbour(&ids, Some(5), Forward, 1), Some(9));
        assert_eq!(neighbour(&ids, Some(4), Forward, 7), Some(9));
        assert_eq!(neighbour(&ids, None, Forward, 1), Some(0));
        assert_eq!(neighbour(&[], Some(1), Forward, 1), None);
    }
}
