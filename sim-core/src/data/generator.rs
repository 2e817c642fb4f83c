//! The generators of a run, and the standard variates that the distributions are made of.

mod gamma;
mod source;
mod ziggurat;

pub(crate) use source::{Bits, Generators, Key, below, unit};
#[cfg(feature = "experiments")]
pub(crate) use source::{derive_seed, split};
pub(crate) use ziggurat::Exponential;
