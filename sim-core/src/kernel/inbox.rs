//! Wake-ups that came while their simulation was not running, perhaps from another thread.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::ids::ProcessKey;

/// Clones share one list.
#[derive(Clone, Default)]
pub(super) struct Inbox(Arc<Mutex<Vec<ProcessKey>>>);

impl Inbox {
    pub fn is(&self, other: &Inbox) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    pub fn push(&self, process: ProcessKey) {
        self.lock().push(process);
    }

    pub fn take(&self) -> Vec<ProcessKey> {
        std::mem::take(&mut self.lock())
    }

    fn lock(&self) -> MutexGuard<'_, Vec<ProcessKey>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
