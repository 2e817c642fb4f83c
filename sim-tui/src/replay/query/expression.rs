//! A parsed expression, and whether a step matches it.

use std::fmt;

use super::eval::{Moment, Scope};
use super::parse::parse;
use super::syntax::{Expr, Field, Figure};
use crate::replay::error::QueryError;
use crate::replay::events::{Detail, Kind, Player, Step};
use crate::replay::state::Thing;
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

    pub(super) fn detail(&self) -> Detail {
        let reads_words = self.alternatives.iter().any(Expr::reads_words);
        if reads_words { Detail::Words } else { Detail::Facts }
    }

    /// Which alternatives are conditions on things alone that hold before the next step.
    pub(super) fn held_before(&self, player: &Player) -> Vec<usize> {
        let scope = Scope::new(player, None, None);
        let held = |(_, expr): &(usize, &Expr)| scope.can_decide(expr) && scope.holds(expr);
        self.alternatives.iter().enumerate().filter(held).map(|(index, _)| index).collect()
    }

    /// Whether a step that was just played is a hit, given what `held` before it.
    pub(super) fn hits(&self, step: &Step, player: &Player, held: &[usize]) -> bool {
        let mut open = self.alternatives.iter().enumerate().filter(|(at, _)| !held.contains(at));
        open.any(|(_, expr)| first_match(expr, step, player).is_some())
    }

    /// What it hits in a step that was just played.
    pub(in crate::replay) fn hit(&self, step: &Step, player: &Player) -> Option<Hit> {
        let mut alternatives = self.alternatives.iter();
        let (expr, at) =
            alternatives.find_map(|expr| Some((expr, first_match(expr, step, player)?)))?;
        let scope = |event| Scope::new(player, Some(step), Some(event));
        let is_special =
            step.events[at].is_detail || !step.events.iter().all(|it| scope(it).holds(expr));
        let event = is_special.then_some(at);
        let mut hit = Hit {
            event,
            thing: event.and_then(|at| step.events[at].thing.clone()),
            is_of_line: false,
        };
        expr.leaves(&mut |leaf| {
            let Expr::Value(subject, test) = leaf else { return };
            // Of several things that fit a pattern, one that the step changed has made the hit.
            for name in step.things.iter().rev() {
                let passes = |thing: &Thing, figure| {
                    thing.name == name.name && test.accepts_thing(thing, figure)
                };
                if scope(&step.events[at]).on_things(subject, passes) == Some(true) {
                    hit.thing = Some(name.clone());
                    hit.is_of_line = matches!(subject.dotted, Some((_, Some(Figure::Waiting))));
                }
            }
        });
        Some(hit)
    }

    /// Cuts a step that was just played down to its matching events, if it has any.
    pub(super) fn keep_matching(&self, mut step: Step, player: &Player) -> Option<Step> {
        let mut events = std::mem::take(&mut step.events);
        events.retain(|event| {
            let scope = Scope::new(player, Some(&step), Some(event));
            self.alternatives.iter().any(|expr| scope.holds(expr))
        });
        (!events.is_empty()).then_some(Step { events, ..step })
    }
}

/// The first event for which an expression holds. One of variables alone must become true there.
fn first_match(expr: &Expr, step: &Step, player: &Player) -> Option<usize> {
    let scope = |event| Scope::new(player, Some(step), Some(event));
    let first = step.events.first()?;
    if !scope(first).is_of_locals(expr) {
        return step.events.iter().position(|event| scope(event).holds(expr));
    }
    let holds = |moment| Scope { moment, ..scope(first) }.holds(expr);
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
