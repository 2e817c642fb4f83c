//! The expression language of searches, filters and breakpoints.

mod census;
mod check;
mod eval;
mod expression;
mod led_to;
mod lex;
mod parse;
mod pattern;
#[cfg(test)]
mod probe;
mod search;
mod sieve;
mod spelling;
mod sweep;
mod syntax;
mod values;

pub(super) use self::expression::vocabulary;
pub use self::expression::{Hit, Query};
pub use self::search::Target;
