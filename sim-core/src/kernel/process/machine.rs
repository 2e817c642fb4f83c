//! The state that a machine is in, shared with the process that runs it.

use std::cell::Cell;
use std::rc::Rc;

/// Entering a state changes only this, and so needs no look at the table of processes.
pub(crate) struct MachineState {
    paths: Box<[Rc<str>]>,
    current: Cell<usize>,
    /// Rises with each state that any machine enters.
    entry: Cell<u64>,
}

impl MachineState {
    /// For a machine whose states have these paths.
    pub fn new(paths: Box<[Rc<str>]>) -> MachineState {
        MachineState { paths, current: Cell::new(0), entry: Cell::new(0) }
    }

    #[inline]
    pub(in crate::kernel) fn set(&self, state: usize, entry: u64) {
        self.current.set(state);
        self.entry.set(entry);
    }

    pub fn path(&self) -> &Rc<str> {
        &self.paths[self.current.get()]
    }

    pub(super) fn entry(&self) -> u64 {
        self.entry.get()
    }
}
