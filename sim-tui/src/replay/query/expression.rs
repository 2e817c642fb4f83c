//! A parsed expression, and whether a step matches it.

use std::fmt;

use super::eval::Scope;
use super::parse::parse;
use super::syntax::{Expr, Field, Figure};
use crate::replay::error::QueryError;
use crate::replay::events::{Detail, Kind, Player, Step};

/// An expression such as `process=customer* and kind=timeout`. `Display` gives its text.
#[derive(Clone, Debug)]
pub struct Query {
    text: String,
    /// The parts between its outermost `or`s.
    pub(super) alternatives: Vec<Expr>,
}

impl Query {
    /// Reads an expression, without looking up the model's own names.
    pub fn parse(text: &str) -> std::result::Result<Self, QueryError> {
        let alternatives = match parse(text)? {
            Expr::Any(alternatives) => alternatives,
            only => vec![only],
        };
        Ok(Self { text: text.trim().to_owned(), alternatives })
    }

    /// The expression as it was written.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Hits wherever either does.
    #[must_use]
    pub fn or(mut self, other: Query) -> Self {
        self.text = format!("{} or {}", self.text, other.text);
        self.alternatives.extend(other.alternatives);
        self
    }

    pub(super) fn detail(&self) -> Detail {
        let reads_words = self.alternatives.iter().any(Expr::reads_words);
        if reads_words { Detail::Words } else { Detail::Facts }
    }

    /// Which alternatives are conditions on things alone that hold before the next step.
    pub(super) fn held_before(&self, player: &Player) -> Vec<usize> {
        let scope = Scope { player, step: None, event: None };
        let held = |(_, expr): &(usize, &Expr)| scope.can_decide(expr) && scope.holds(expr);
        self.alternatives.iter().enumerate().filter(held).map(|(index, _)| index).collect()
    }

    /// Whether a step that was just played is a hit, given what `held` before it.
    pub(super) fn hits(&self, step: &Step, player: &Player, held: &[usize]) -> bool {
        let mut open = self.alternatives.iter().enumerate().filter(|(at, _)| !held.contains(at));
        open.any(|(_, expr)| {
            let scope = |event| Scope { player, step: Some(step), event: Some(event) };
            step.events.iter().any(|event| scope(event).holds(expr))
        })
    }

    /// Cuts a step that was just played down to its matching events, if it has any.
    pub(super) fn keep_matching(&self, mut step: Step, player: &Player) -> Option<Step> {
        let mut events = std::mem::take(&mut step.events);
        events.retain(|event| {
            let scope = Scope { player, step: Some(&step), event: Some(event) };
            self.alternatives.iter().any(|expr| scope.holds(expr))
        });
        (!events.is_empty()).then_some(Step { events, ..step })
    }
}

impl fmt::Display for Query {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// The language's own words.
pub(crate) fn vocabulary() -> impl Iterator<Item = &'static str> {
    (Field::names().chain(Figure::names()).chain(["and", "or", "not"]))
        .chain(Kind::ALL.iter().map(|kind| kind.name()))
}
