//! The generators of a run, and the standard variates that the distributions are made of.

mod gamma;
mod source;
mod ziggurat;

pub(crate) use source::{Bits, Generators, Key, below, derive_seed, split, unit};
pub(crate) use ziggurat::Exponential;
