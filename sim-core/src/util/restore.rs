//! Changing a cell for the length of a scope.

use std::cell::Cell;

/// Puts the old value back when dropped, so also if the scope unwinds.
#[must_use]
pub(crate) struct Restore<'a, T: Copy> {
    cell: &'a Cell<T>,
    old: T,
}

impl<'a, T: Copy> Restore<'a, T> {
    pub fn set(cell: &'a Cell<T>, value: T) -> Self {
        Restore { cell, old: cell.replace(value) }
    }
}

impl<T: Copy> Drop for Restore<'_, T> {
    fn drop(&mut self) {
        self.cell.set(self.old);
    }
}
