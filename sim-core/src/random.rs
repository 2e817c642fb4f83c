//! Seeded random numbers.

mod source;

pub(crate) use source::Source;
