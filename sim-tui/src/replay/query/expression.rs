//! A parsed expression, and whether a step matches it.

use std::collections::HashSet;
use std::fmt;

use super::eval::{Moment, Scope};
use super::parse::parse;
use super::passing::Passing;
use super::syntax::{Expr, Field, Figure};
use crate::replay::error::QueryError;
use crate::replay::events::{Detail, Kind, Player, Step};
use crate::replay::trace::Name;

/// An expression such as `process=customer* and kind=timeout`. `Display` gives its text.
#[derive(Clone, Debug)]
pub struct Query {
    text: String,
    /// The parts between its outermost `or`s.
    pub(super) alternatives: Vec<Expr>,
}

/// What an expression has found in a step.
#[derive(Clone, Debug, PartialEq)]
pub struct Hit {
    /// The first event that matches, unless they all do.
    pub event: Option<usize>,
    /// The thing that the expression asks about, or else that of the event.
    pub thing: Option<Name>,
    /// Whether it asks about the thing's line.
    pub is_of_line: bool,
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

    /// Shows `visit` each comparison and search.
    pub(super) fn leaves<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        self.alternatives.iter().for_each(|expr| expr.leaves(visit));
    }

    pub(super) fn passing(&self) -> Passing<'_> {
        Passing::new(&self.alternatives)
    }

    pub(super) fn detail(&self) -> Detail {
        let reads_words = self.alternatives.iter().any(Expr::reads_words);
        if reads_words { Detail::Words } else { Detail::Facts }
    }

    /// Lists, for each alternative, whether it is a condition on things alone that holds.
    pub(super) fn list_held(&self, state: &Scope<'_>, held: &mut Vec<bool>) {
        held.clear();
        held.extend(self.alternatives.iter().map(|it| state.can_decide(it) && state.holds(it)));
    }

    /// Whether a step is a hit, given what `held` before it.
    pub(super) fn hits(&self, step: &Scope<'_>, held: &[bool]) -> bool {
        self.not_held(held).any(|expr| first_match(expr, step).is_some())
    }

    /// Whether a step could be one, to judge by the state after it.
    pub(super) fn may_hit(&self, state: &Scope<'_>, held: &[bool]) -> bool {
        self.not_held(held).any(|expr| !state.rules_out(expr))
    }

    fn not_held(&self, held: &[bool]) -> impl Iterator<Item = &Expr> {
        let alternatives = self.alternatives.iter().enumerate();
        alternatives.filter(|&(at, _)| held.get(at) != Some(&true)).map(|(_, expr)| expr)
    }

    /// Whether it holds for any event of a step.
    pub(super) fn matches(&self, step: &Scope<'_>) -> bool {
        step.events().iter().any(|event| self.holds(&step.at(event)))
    }

    pub(super) fn holds(&self, event: &Scope<'_>) -> bool {
        self.alternatives.iter().any(|expr| event.holds(expr))
    }

    /// What it hits in a step that was just played.
    pub(in crate::replay) fn hit(&self, step: &Step, player: &Player) -> Option<Hit> {
        let mut passing = self.passing();
        passing.count(&player.state);
        let scope = Scope::of_step(player, &passing, step);
        let mut alternatives = self.alternatives.iter();
        let (expr, at) = alternatives.find_map(|expr| Some((expr, first_match(expr, &scope)?)))?;
        let is_special =
            step.events[at].is_detail || !step.events.iter().all(|it| scope.at(it).holds(expr));
        let event = is_special.then_some(at);
        let mut hit = Hit {
            event,
            thing: event.and_then(|at| step.events[at].thing.clone()),
            is_of_line: false,
        };
        expr.leaves(&mut |leaf| {
            let Expr::Value(subject, _) = leaf else { return };
            let passing: HashSet<_> =
                passing.passing(subject).map(|id| player.state.thing_name(id).name).collect();
            // Of several things that fit a pattern, one that the step changed has made the hit.
            if let Some(changed) = step.things.iter().find(|it| passing.contains(&it.name)) {
                hit.thing = Some(changed.clone());
                hit.is_of_line = matches!(subject.dotted, Some((_, Some(Figure::Waiting))));
            }
        });
        Some(hit)
    }
}

/// The first event for which an expression holds. One of variables alone must become true there.
fn first_match(expr: &Expr, scope: &Scope<'_>) -> Option<usize> {
    let step = scope.step?;
    let first = scope.at(step.events.first()?);
    if !first.is_of_locals(expr) {
        return step.events.iter().position(|event| scope.at(event).holds(expr));
    }
    let holds = |moment| Scope { moment, ..first }.holds(expr);
    let note = (0..step.changes.notes.len())
        .find(|&at| holds(Moment::After(at)) && !holds(Moment::Before(at)))?;
    Some(
        step.events
            .iter()
            .rposition(|event| event.note.is_some_and(|own| own <= note))
            .unwrap_or(0),
    )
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
