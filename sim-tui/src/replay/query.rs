//! The expression language of searches, filters and breakpoints.

mod check;
mod eval;
mod lex;
mod parse;
mod spelling;
mod syntax;

use std::fmt;
use std::ops::Range;

use simstep_core::__cli::text::escape;
use unicode_width::UnicodeWidthStr;

use self::eval::Scene;
use self::syntax::{Expr, Field, Figure};
use super::narrate::Detail;
use super::player::Player;
use super::{Kind, Progress, Result, Step, Trace};

/// An expression such as `process=customer* and kind=timeout`. `Display` gives its text.
#[derive(Clone, Debug)]
pub struct Query {
    text: String,
    /// The parts between its outermost `or`s.
    alternatives: Vec<Expr>,
}

/// A mistake in an expression.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct QueryError {
    /// What is wrong.
    pub message: String,
    /// The bytes of the expression that are wrong. It is empty where something is missing.
    pub span: Range<usize>,
    /// What could stand there.
    pub valid: Vec<String>,
}

impl QueryError {
    fn new(message: impl Into<String>, span: Range<usize>) -> Self {
        Self { message: message.into(), span, valid: Vec::new() }
    }

    fn or_use(self, valid: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { valid: valid.into_iter().map(Into::into).collect(), ..self }
    }

    /// The message, the expression with carets under the mistake, and the valid names, all safe
    /// to print.
    pub fn render(&self, expression: &str) -> String {
        let width = |range| escape(expression.get(range).unwrap_or_default()).width();
        let indent = " ".repeat(width(0..self.span.start));
        let carets = "^".repeat(width(self.span.clone()).max(1));
        let (message, expression) = (escape(&self.message), escape(expression));
        let mut text = format!("{message}\n  {expression}\n  {indent}{carets}");
        if !self.valid.is_empty() {
            text += &format!("\n  valid here: {}", escape(&self.valid.join(", ")));
        }
        text
    }
}

impl Query {
    /// Reads an expression, without looking up the model's own names.
    pub fn parse(text: &str) -> std::result::Result<Self, QueryError> {
        let alternatives = match parse::parse(text)? {
            Expr::Any(alternatives) => alternatives,
            only => vec![only],
        };
        Ok(Self { text: text.trim().to_owned(), alternatives })
    }

    /// Reads an expression, and makes sure that its values and flags occur in the trace. So must
    /// the processes, things and states that it names, unless it matches something without them.
    pub fn compile(text: &str, trace: &Trace, progress: Progress<'_>) -> Result<Self> {
        let query = Self::parse(text)?;
        check::check(&query, trace, progress)?;
        Ok(query)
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
        let scene = Scene { player, step: None, event: None };
        let held = |(_, expr): &(usize, &Expr)| scene.can_decide(expr) && scene.holds(expr);
        self.alternatives.iter().enumerate().filter(held).map(|(index, _)| index).collect()
    }

    /// Whether a step that was just played is a hit, given what `held` before it.
    pub(super) fn hits(&self, step: &Step, player: &Player, held: &[usize]) -> bool {
        let mut open = self.alternatives.iter().enumerate().filter(|(at, _)| !held.contains(at));
        open.any(|(_, expr)| {
            let scene = |event| Scene { player, step: Some(step), event: Some(event) };
            step.events.iter().any(|event| scene(event).holds(expr))
        })
    }

    /// Cuts a step that was just played down to its matching events, if it has any.
    pub(super) fn sift(&self, mut step: Step, player: &Player) -> Option<Step> {
        let mut events = std::mem::take(&mut step.events);
        events.retain(|event| {
            let scene = Scene { player, step: Some(&step), event: Some(event) };
            self.alternatives.iter().any(|expr| scene.holds(expr))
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
pub(super) fn vocabulary() -> impl Iterator<Item = &'static str> {
    (Field::names().chain(Figure::names()).chain(["and", "or", "not"]))
        .chain(Kind::ALL.iter().map(|kind| kind.name()))
}
