//! A table of rows whose ids are small, because they are used again.

use crate::replay::trace::IdMap;

/// Higher ids go to a map, so that no trace can ask for much more memory than it has rows.
const DIRECT: u32 = 1 << 18;

#[derive(Debug)]
pub(super) struct Slots<Row> {
    direct: Vec<Option<Row>>,
    others: IdMap<u32, Row>,
    len: usize,
}

impl<Row> Default for Slots<Row> {
    fn default() -> Self {
        Self { direct: Vec::new(), others: IdMap::default(), len: 0 }
    }
}

impl<Row> Slots<Row> {
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub fn get(&self, id: u32) -> Option<&Row> {
        self.direct.get(id as usize).map_or_else(|| self.others.get(&id), Option::as_ref)
    }

    #[inline]
    pub fn get_mut(&mut self, id: u32) -> Option<&mut Row> {
        self.direct.get_mut(id as usize).map_or_else(|| self.others.get_mut(&id), Option::as_mut)
    }

    /// The id must be free.
    #[inline(always)]
    pub fn insert(&mut self, id: u32, row: Row) {
        self.len += 1;
        if id >= DIRECT {
            return drop(self.others.insert(id, row));
        } else if id as usize >= self.direct.len() {
            self.direct.resize_with(id as usize + 1, || None);
        }
        self.direct[id as usize] = Some(row);
    }

    /// The id must be in use.
    #[inline]
    pub fn remove(&mut self, id: u32) {
        self.len -= 1;
        match self.direct.get_mut(id as usize) {
            Some(slot) => *slot = None,
            None => drop(self.others.remove(&id)),
        }
    }

    pub fn clear(&mut self) {
        self.direct.clear();
        self.others.clear();
        self.len = 0;
    }

    /// In no useful order.
    pub fn iter(&self) -> impl Iterator<Item = (u32, &Row)> + Clone {
        let direct = (0..).zip(&self.direct).filter_map(|(id, row)| Some((id, row.as_ref()?)));
        direct.chain(self.others.iter().map(|(&id, row)| (id, row)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_id_may_be_of_any_size() {
        let (mut slots, ids) = (Slots::default(), [3, DIRECT - 1, DIRECT, u32::MAX]);
        ids.into_iter().for_each(|id| slots.insert(id, id));
        assert_eq!((slots.len(), slots.iter().count(), slots.get(2)), (4, 4, None));
        for id in ids {
            assert_eq!(slots.get_mut(id).copied(), Some(id));
            slots.remove(id);
            assert_eq!(slots.get(id), None);
        }
    }
}
