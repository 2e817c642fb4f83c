//! Collections, text and the parsing of numbers. Nothing here knows of simulations.

pub(crate) mod parse;
pub(crate) mod ranked;
pub(crate) mod sort;
pub(crate) mod text;
