//! A table that finds a row in constant time, and lists its rows by id.

use std::collections::BTreeSet;

use crate::replay::trace::IdMap;

/// Rows are read far more often than they come and go, and only the latter touches the tree.
#[derive(Debug)]
pub(super) struct Ordered<Row> {
    rows: IdMap<u64, Row>,
    ids: BTreeSet<u64>,
}

impl<Row> Default for Ordered<Row> {
    fn default() -> Self {
        Self { rows: IdMap::default(), ids: BTreeSet::new() }
    }
}

impl<Row> Ordered<Row> {
    pub fn get(&self, id: u64) -> Option<&Row> {
        self.rows.get(&id)
    }

    pub fn get_mut(&mut self, id: u64) -> Option<&mut Row> {
        self.rows.get_mut(&id)
    }

    /// Sets or removes a row, and gives the old one.
    pub fn replace(&mut self, id: u64, new: Option<Row>) -> Option<Row> {
        let Some(new) = new else {
            self.ids.remove(&id);
            return self.rows.remove(&id);
        };
        self.ids.insert(id);
        self.rows.insert(id, new)
    }

    pub fn clear(&mut self) {
        self.rows.clear();
        self.ids.clear();
    }

    pub fn ids(&self) -> impl ExactSizeIterator<Item = u64> + DoubleEndedIterator {
        self.ids.iter().copied()
    }

    pub fn iter(&self) -> impl Iterator<Item = (u64, &Row)> {
        self.ids().map(|id| (id, &self.rows[&id]))
    }
}
