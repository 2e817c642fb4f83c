//! What needs no running simulation: summaries, the report, generators, failures and flags.

pub(crate) mod failure;
pub(crate) mod finding;
pub(crate) mod flags;
pub(crate) mod generator;
pub(crate) mod log_line;
pub(crate) mod raise;
pub(crate) mod report;
pub(crate) mod require;
pub(crate) mod stats;
pub(crate) mod tables;
pub(crate) mod ties;
