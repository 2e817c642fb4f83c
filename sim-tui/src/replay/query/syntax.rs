//! The tree of an expression.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::led_to::Past;
use crate::replay::events::Kind;
use crate::replay::trace::split_path;

#[derive(Clone, Debug)]
pub(super) enum Expr {
    Any(Vec<Expr>),
    All(Vec<Expr>),
    Not(Box<Expr>),
    /// A word or a quotation on its own, in lower case.
    Search(String),
    Kind(Vec<Kind>),
    Field(Field, Test),
    Value(Subject, Test),
    /// The steps are found when the expression is compiled.
    LedTo(Test, Arc<OnceLock<Past>>),
}

/// What every event has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Field {
    Process,
    Target,
    Kind,
    Thing,
    Time,
    Step,
    State,
    Flag,
    Text,
    Message,
    Value,
    File,
    Line,
    LedTo,
}

/// What a thing has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Figure {
    Level,
    Waiting,
    Capacity,
    InUse,
    Available,
    Holders,
    Len,
    Value,
    Count,
    Mean,
}

/// A thing, a figure of a thing, or a value of the step's process or a field of one.
#[derive(Clone, Debug)]
pub(super) struct Subject {
    /// All of it: `tellers.waiting`.
    pub whole: Arc<str>,
    /// What stands before its last dot, and the figure after it, if that is one.
    pub dotted: Option<(Arc<str>, Option<Figure>)>,
    pub span: Range<usize>,
    /// Where what follows the dot stands.
    pub figure_span: Range<usize>,
}

#[derive(Clone, Debug)]
pub(super) struct Test {
    pub operator: Operator,
    pub text: String,
    pub number: Option<f64>,
    pub span: Range<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operator {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Contains,
}

impl Expr {
    /// Shows `visit` each comparison and search.
    pub fn leaves<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        match self {
            Expr::Any(parts) | Expr::All(parts) => parts.iter().for_each(|part| part.leaves(visit)),
            Expr::Not(inner) => inner.leaves(visit),
            leaf => visit(leaf),
        }
    }

    pub fn reads_words(&self) -> bool {
        let mut found = false;
        self.leaves(&mut |leaf| {
            found |= matches!(leaf, Expr::Search(_) | Expr::Field(Field::Text, _));
        });
        found
    }
}

impl Subject {
    /// The patterns of the things that it may mean, each with its figure and a path into that. The
    /// first that fits any thing is meant.
    pub fn readings(&self) -> impl Iterator<Item = (&str, Figure, &str)> {
        let dotted =
            self.dotted.iter().filter_map(|(name, figure)| Some((&**name, (*figure)?, "")));
        let (name, path) = split_path(&self.whole);
        // A field may be called as a figure is, such as `len`. A pattern means the figure.
        let is_field = !path.is_empty() && !name.contains(['*', '?']);
        let field = is_field.then_some((name, Figure::Value, path));
        field.into_iter().chain(dotted).chain([(&*self.whole, Figure::Value, "")])
    }
}

impl Field {
    const ALL: [(&str, Field); 14] = [
        ("process", Field::Process),
        ("target", Field::Target),
        ("kind", Field::Kind),
        ("thing", Field::Thing),
        ("time", Field::Time),
        ("step", Field::Step),
        ("state", Field::State),
        ("flag", Field::Flag),
        ("text", Field::Text),
        ("message", Field::Message),
        ("value", Field::Value),
        ("file", Field::File),
        ("line", Field::Line),
        ("led_to", Field::LedTo),
    ];

    pub fn called(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|(known, _)| *known == name).map(|(_, field)| field)
    }

    pub fn names() -> impl Iterator<Item = &'static str> {
        Self::ALL.into_iter().map(|(name, _)| name)
    }

    pub fn is_number(self) -> bool {
        matches!(self, Field::Time | Field::Step | Field::Value | Field::Line | Field::LedTo)
    }
}

impl Figure {
    pub const ALL: [(&str, Figure); 10] = [
        ("level", Figure::Level),
        ("waiting", Figure::Waiting),
        ("capacity", Figure::Capacity),
        ("in_use", Figure::InUse),
        ("available", Figure::Available),
        ("holders", Figure::Holders),
        ("len", Figure::Len),
        ("value", Figure::Value),
        ("count", Figure::Count),
        ("mean", Figure::Mean),
    ];

    pub fn called(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|(known, _)| *known == name).map(|(_, figure)| figure)
    }

    pub fn names() -> impl Iterator<Item = &'static str> {
        Self::ALL.into_iter().map(|(name, _)| name)
    }
}

impl Operator {
    pub const NAMES: [&str; 7] = ["=", "!=", "<", "<=", ">", ">=", "~"];

    pub fn is_order(self) -> bool {
        !matches!(self, Operator::Equal | Operator::Unequal | Operator::Contains)
    }
}
