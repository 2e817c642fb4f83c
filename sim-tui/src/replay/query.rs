//! The expression language of searches, filters and breakpoints.

mod check;
mod eval;
mod expression;
mod hits;
mod led_to;
mod lex;
mod parse;
mod passing;
mod pattern;
mod prefilter;
#[cfg(test)]
mod probe;
mod search;
mod spelling;
mod syntax;
mod values;

pub(super) use self::expression::vocabulary;
pub use self::expression::{Hit, Query};
pub use self::search::Target;
