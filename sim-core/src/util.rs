//! Collections, text and the parsing of numbers. Nothing here knows of simulations.

pub(crate) mod brief;
pub(crate) mod cargo;
pub(crate) mod labels;
pub(crate) mod min_max;
pub(crate) mod parse;
pub(crate) mod ranked;
pub(crate) mod restore;
pub(crate) mod slots;
pub(crate) mod text;
pub(crate) mod time;
pub(crate) mod value;
