//! The figures that a run reports.

mod figures;
mod periods;
mod quantiles;
mod queueing;
mod retired;
mod visits;
