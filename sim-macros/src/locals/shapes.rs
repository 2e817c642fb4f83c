//! What the syntax of a statement or a call says about it.

use proc_macro2::{Ident, Span};
use quote::ToTokens;
use syn::{Expr, Macro, Stmt};

use crate::syntax::{TRANSPARENT, identifiers, is_among, is_named};

/// The methods of a queue that move items, and how many arguments each has.
pub const QUEUE_METHODS: [(&str, usize); 10] = [
    ("get", 0),
    ("get_batch", 2),
    ("get_if", 1),
    ("get_many", 1),
    ("put", 1),
    ("put_after", 2),
    ("put_or_discard", 1),
    ("reserve", 0),
    ("try_get", 0),
    ("try_put", 1),
];

pub fn words(code: impl ToTokens) -> Vec<Ident> {
    identifiers(code.into_token_stream())
}

/// The words of a statement but for its blocks, which have statements of their own.
pub fn first_words(statement: &Stmt) -> Vec<Ident> {
    match statement {
        Stmt::Expr(Expr::If(choice), _) => words(&choice.cond),
        Stmt::Expr(Expr::While(rounds), _) => words(&rounds.cond),
        Stmt::Expr(Expr::Match(choice), _) => words(&choice.expr),
        Stmt::Expr(Expr::ForLoop(rounds), _) => words(&rounds.expr),
        Stmt::Expr(Expr::Loop(_) | Expr::Block(_), _) => Vec::new(),
        Stmt::Local(local) => local.init.iter().flat_map(|init| words(&init.expr)).collect(),
        _ => words(statement),
    }
}

/// Whether it gives its block a value, if it comes last.
pub fn is_value(statement: &Stmt) -> bool {
    match statement {
        Stmt::Expr(_, semicolon) => semicolon.is_none(),
        Stmt::Macro(call) => call.semi_token.is_none(),
        _ => false,
    }
}

pub fn has_branches(statement: &Stmt) -> bool {
    use Expr::{ForLoop, If, Loop, Match, While};
    match statement {
        Stmt::Expr(expression, _) => {
            matches!(expression, ForLoop(_) | If(_) | Loop(_) | Match(_) | While(_))
        }
        Stmt::Macro(call) => is_among(&call.mac, &["first_of"]),
        _ => false,
    }
}

pub fn hides_a_wait(call: &Macro) -> bool {
    !is_among(call, &TRANSPARENT)
        && !is_among(call, &["first_of"])
        && words(&call.tokens).iter().any(|word| word == "await")
}

/// The `x` of `x = …;`, `x += …;` or `x.method(…);`, or of the same on `x[i]`, which borrows all of it.
pub fn changed_whole(statement: &Stmt) -> Option<Ident> {
    let subject = match statement {
        Stmt::Expr(Expr::Assign(change), _) => &change.left,
        Stmt::Expr(Expr::Binary(change), _) => &change.left,
        Stmt::Expr(Expr::MethodCall(call), _) => &call.receiver,
        _ => return None,
    };
    let Expr::Path(variable) = indexed(subject).unwrap_or(subject) else { return None };
    variable.path.get_ident().cloned()
}

/// The `x` of `x[i].field[j]`.
fn indexed(place: &Expr) -> Option<&Expr> {
    match place {
        Expr::Field(field) => indexed(&field.base),
        Expr::Index(element) => indexed(&element.expr).or(Some(&element.expr)),
        _ => None,
    }
}

/// Whether it only names something, so that it can be evaluated twice.
pub fn is_place(expression: &Expr) -> bool {
    match expression {
        Expr::Path(_) | Expr::Lit(_) => true,
        Expr::Field(field) => is_place(&field.base),
        Expr::Index(element) => is_place(&element.expr) && is_place(&element.index),
        _ => false,
    }
}

/// Where a function such as `Queue::new` is named.
pub fn new_queue(function: &Expr) -> Option<Span> {
    let Expr::Path(function) = function else { return None };
    let owner = &function.path.segments.iter().nth_back(1)?.ident;
    let is_new = ["new", "bounded"].iter().any(|name| is_named(&function.path, name));
    (is_new && (owner == "Queue" || owner == "PriorityQueue")).then(|| owner.span())
}
