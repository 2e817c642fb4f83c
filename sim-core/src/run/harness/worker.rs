//! The threads on which hunts and experiments run models.

use std::io;
use std::thread::{Builder, Scope, ScopedJoinHandle};

/// That of a main thread on Linux, so that a model which runs alone also runs here.
const STACK_BYTES: usize = 8 << 20;

/// Starts `work` on a thread that has the stack for a model.
pub fn start_worker<'scope>(
    scope: &'scope Scope<'scope, '_>,
    thread: Builder,
    work: &'scope (dyn Fn() + Sync),
) -> io::Result<ScopedJoinHandle<'scope, ()>> {
    thread.stack_size(STACK_BYTES).spawn_scoped(scope, work)
}
