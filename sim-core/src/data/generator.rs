//! The generators of a run, and the standard variates that the distributions are made of.

mod gamma;
mod source;
mod ziggurat;

#[cfg(feature = "experiments")]
pub(crate) use source::derive_seed;
#[cfg(any(test, feature = "experiments"))]
pub(crate) use source::split;
pub(crate) use source::{Bits, Generators, Key, below, unit};
pub(crate) use ziggurat::Exponential;
