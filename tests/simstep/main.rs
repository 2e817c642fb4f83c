//! The tests of simstep as a model uses it, a file for each behaviour.

mod dsl;
mod examples;
