//! The steps that the user has marked.

use std::collections::BTreeMap;

use crate::replay::Direction;

#[derive(Debug, Default)]
pub(crate) struct Bookmarks {
    times: BTreeMap<u64, f64>,
}

impl Bookmarks {
    pub(crate) fn contains(&self, step: u64) -> bool {
        self.times.contains_key(&step)
    }

    pub(crate) fn times(&self) -> impl Iterator<Item = f64> {
        self.times.values().copied()
    }

    /// Returns whether the step is now marked.
    pub(super) fn toggle(&mut self, step: u64, time: f64) -> bool {
        let is_new = self.times.remove(&step).is_none();
        if is_new {
            self.times.insert(step, time);
        }
        is_new
    }

    /// Wraps around, so that one key visits them all.
    pub(super) fn next(&self, from: u64, direction: Direction) -> Option<u64> {
        let marks = &self.times;
        let mark = match direction {
            Direction::Backward => marks.range(..from).next_back().or(marks.last_key_value()),
            Direction::Forward => marks.range(from + 1..).next().or(marks.first_key_value()),
        };
        mark.map(|(step, _)| *step)
    }
}
