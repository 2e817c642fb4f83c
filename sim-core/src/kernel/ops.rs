//! Operations on a run. Each spans several tables, and writes the records of what it does.
//!
//! Each of these imports only from those before it.

pub(super) mod failing;

pub(crate) mod checks;

pub(super) mod recording;

pub(super) mod background;

pub(super) mod wait_graph;

pub(crate) mod findings;

pub(super) mod near_ties;

pub(crate) mod wait;

pub(super) mod timer;

pub(super) mod waker;

pub(super) mod lifecycle;

pub(crate) mod interrupts;

pub(super) mod body;
pub(crate) mod conditions;
pub(super) mod deadlock;
pub(crate) mod figures;
pub(super) mod frames;

pub(crate) mod locals;
pub(crate) mod priority;
pub(super) mod scheduling;
pub(super) mod snapshot;
pub(crate) mod states;
pub(super) mod thing_core;

pub(super) mod teardown;
pub(super) mod thing;
pub(super) mod ties;
