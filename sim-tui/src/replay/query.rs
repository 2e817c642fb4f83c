//! The expression language of searches, filters and breakpoints.

mod check;
mod eval;
mod expression;
mod lex;
mod parse;
mod pattern;
mod search;
mod spelling;
mod syntax;

pub use self::expression::Query;
pub(super) use self::expression::vocabulary;
pub use self::search::Target;
