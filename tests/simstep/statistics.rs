//! The figures that a run reports.

mod figures;
mod queueing;
mod retired;
