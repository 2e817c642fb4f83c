//! Looks up an expression's names in a trace, so that a slip is not a silent miss.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use simstep_core::__cli::trace::{Record, ThingKind};

use super::expression::Query;
use super::pattern::{mask, matches};
use super::spelling::{Unmet, as_typed};
use super::syntax::{Expr, Field, Figure, Subject, Test};
use crate::replay::error::{QueryError, Result};
use crate::replay::trace::{Direction, Meter, Progress, Trace, kind_name};

/// How many of the model's names an error offers.
const OFFERED: usize = 40;

impl Query {
    /// Reads an expression, and makes sure that its values and flags occur in the trace. So must
    /// the processes, things and states that it names, unless it matches something without them.
    pub fn compile(text: &str, trace: &Trace, progress: Progress<'_>) -> Result<Self> {
        let query = Self::parse(text)?;
        check(&query, trace, progress)?;
        Ok(query)
    }
}

fn check(query: &Query, trace: &Trace, progress: Progress<'_>) -> Result<()> {
    let mut search = Search::default();
    let (mut flags, mut times) = (Vec::new(), Vec::new());
    for expr in &query.alternatives {
        expr.leaves(&mut |leaf| match leaf {
            Expr::Value(subject, test) => {
                search.missing.push(Missing { subject, test, near: None, is_in_text: false });
            }
            Expr::Field(Field::Flag, test) => flags.push(test),
            Expr::Field(Field::Time, test) if test.number.is_none() => times.push(test),
            Expr::Field(field, test) => search.unmet.extend(Unmet::new(*field, test)),
            _ => {}
        });
    }
    flags.into_iter().try_for_each(|test| check_flag(test, trace))?;
    for test in times {
        trace
            .clock()
            .read(&test.text)
            .map_err(|message| QueryError::new(message, test.span.clone()))?;
    }
    if search.is_done() {
        return Ok(());
    }
    for record in trace.reader().snapshot_records(&trace.reader().snapshots()[0]) {
        let _ = search.see(&record?);
    }
    let meter = &mut Meter::new(progress, trace.last_step() - trace.first_step());
    trace.read(trace.first_step()..u64::MAX, meter, |_, record| search.see(record))?;
    if let Some(missing) = search.missing.first() {
        return Err(missing.error(search.offered).into());
    }
    // `state=down or kind=fail` is a fair question of a run in which nothing broke down.
    match search.unmet.into_iter().next() {
        Some(unmet) if trace.filter(query, 0, Direction::Forward, 1, progress)?.is_empty() => {
            Err(unmet.into_error().into())
        }
        _ => Ok(()),
    }
}

fn check_flag(test: &Test, trace: &Trace) -> std::result::Result<(), QueryError> {
    let names = || trace.flag_names(u32::MAX);
    if mask(&test.text).is_some() || names().any(|name| test.names_flag(name)) {
        return Ok(());
    }
    let message = format!("no flag is called `{}`", test.text);
    Err(QueryError::new(message, test.span.clone()).or_use(names()))
}

#[derive(Default)]
struct Search<'a> {
    missing: Vec<Missing<'a>>,
    unmet: Vec<Unmet<'a>>,
    offered: BTreeSet<String>,
}

/// A value that has not been found.
struct Missing<'a> {
    subject: &'a Subject,
    test: &'a Test,
    /// The kind of a thing that has its name but not its figure.
    near: Option<ThingKind>,
    /// Whether what stands before its first dot is an argument or a watched value.
    is_in_text: bool,
}

impl Search<'_> {
    fn is_done(&self) -> bool {
        self.missing.is_empty() && self.unmet.is_empty()
    }

    fn see(&mut self, record: &Record) -> ControlFlow<()> {
        self.unmet.retain_mut(|unmet| !unmet.is_met_by(record));
        let name = match record {
            Record::Create { kind, name, .. } => {
                self.missing.retain_mut(|it| !finds(it.subject, name, *kind, &mut it.near));
                Some(name)
            }
            Record::Note { name, .. } => {
                self.missing.retain_mut(|it| {
                    let whole = &*it.subject.whole;
                    it.is_in_text |= whole.split_once('.').is_some_and(|(value, _)| value == name);
                    whole != name
                });
                Some(name)
            }
            _ => None,
        };
        if let Some(name) = name.filter(|_| self.offered.len() < OFFERED)
            && !self.offered.contains(name)
        {
            self.offered.insert(name.clone());
        }
        if self.is_done() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

impl Missing<'_> {
    /// How to ask for a field of a value, of which a trace has only the `Debug` text.
    fn advice(&self) -> Option<String> {
        let whole = &self.subject.whole;
        let ((value, _), (_, field)) = (whole.split_once('.')?, whole.rsplit_once('.')?);
        let (value, part) = (as_typed(value), as_typed(&format!("{field}: {}", self.test.text)));
        Some(format!("{value} is recorded as text: try `{value} ~ {part}`, or `watch!({whole})`"))
    }

    fn error(&self, offered: BTreeSet<String>) -> QueryError {
        let Self { subject, near, .. } = *self;
        let is_of_var = near == Some(ThingKind::Var) && matches!(subject.dotted, Some((_, None)));
        // A thing of the same name is likelier to be meant than the argument that holds its handle.
        if let Some(advice) =
            self.advice().filter(|_| is_of_var || (self.is_in_text && near.is_none()))
        {
            let figures = ["value", "level"].into_iter().filter(|_| is_of_var);
            return QueryError::new(advice, subject.figure_span.clone()).or_use(figures);
        }
        let Some(kind) = near else {
            let (name, end) = match &subject.dotted {
                Some((thing, Some(_))) => (thing, subject.figure_span.start - 1),
                _ => (&subject.whole, subject.span.end),
            };
            let message = format!("no field, thing, argument or watched value is called `{name}`");
            let fields = Field::names().filter(|_| subject.dotted.is_none()).map(String::from);
            let error = QueryError::new(message, subject.span.start..end);
            return error.or_use(fields.chain(offered));
        };
        let figures = Figure::ALL.into_iter().filter(|(_, figure)| figure.applies_to(kind));
        let (thing, span) = match &subject.dotted {
            Some((thing, _)) => (thing, subject.figure_span.clone()),
            None => (&subject.whole, subject.span.clone()),
        };
        let message = format!("the {} `{thing}` has no such figure", kind_name(kind));
        QueryError::new(message, span).or_use(figures.map(|(name, _)| name))
    }
}

/// Whether a thing is what `subject` means. If it only lacks the figure, `near` gets its kind.
fn finds(subject: &Subject, name: &str, kind: ThingKind, near: &mut Option<ThingKind>) -> bool {
    let dotted = subject.dotted.iter().map(|(thing, figure)| (thing, *figure));
    let mut readings = dotted.chain([(&subject.whole, Some(Figure::Value))]);
    readings.any(|(pattern, figure)| {
        let is_named = matches(pattern, name);
        if is_named {
            *near = Some(kind);
        }
        is_named && figure.is_some_and(|figure| figure.applies_to(kind))
    })
}
