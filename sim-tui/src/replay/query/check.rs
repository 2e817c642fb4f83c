//! Looks up an expression's values and flags in a trace, so that a slip is not a silent miss.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use simstep_core::trace::{Record, ThingKind};

use super::QueryError;
use super::eval::{mask, matches};
use super::syntax::{Expr, Field, Figure, Subject, Test};
use crate::replay::progress::Meter;
use crate::replay::{Progress, Result, Trace, kind_name};

/// How many of the model's names an error offers.
const OFFERED: usize = 40;

pub(super) fn check(alternatives: &[Expr], trace: &Trace, progress: Progress<'_>) -> Result<()> {
    let mut search = Search::default();
    let mut flags = Vec::new();
    for expr in alternatives {
        expr.leaves(&mut |leaf| match leaf {
            Expr::Value(subject, _) => search.missing.push((subject, None)),
            Expr::Field(Field::Flag, test) => flags.push(test),
            _ => {}
        });
    }
    flags.into_iter().try_for_each(|test| check_flag(test, trace))?;
    if search.missing.is_empty() {
        return Ok(());
    }
    for record in trace.reader().snapshot_records(&trace.reader().snapshots()[0]) {
        let _ = search.see(&record?);
    }
    let meter = &mut Meter::new(progress, trace.last_step() - trace.first_step());
    trace.read(trace.first_step()..u64::MAX, meter, |_, record| search.see(record))?;
    Ok(search.verdict()?)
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
    /// What has not been found, and the kind of a thing that has its name but not its figure.
    missing: Vec<(&'a Subject, Option<ThingKind>)>,
    offered: BTreeSet<String>,
}

impl Search<'_> {
    fn see(&mut self, record: &Record) -> ControlFlow<()> {
        let name = match record {
            Record::Create { kind, name, .. } => {
                self.missing.retain_mut(|(subject, near)| !finds(subject, name, *kind, near));
                Some(name)
            }
            Record::Note { name, .. } => {
                self.missing.retain(|(subject, _)| *subject.whole != **name);
                Some(name)
            }
            _ => None,
        };
        if let Some(name) = name.filter(|_| self.offered.len() < OFFERED)
            && !self.offered.contains(name)
        {
            self.offered.insert(name.clone());
        }
        if self.missing.is_empty() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    fn verdict(self) -> std::result::Result<(), QueryError> {
        let Some(&(subject, near)) = self.missing.first() else { return Ok(()) };
        let Some(kind) = near else {
            let (name, end) = match &subject.dotted {
                Some((thing, Some(_))) => (thing, subject.figure_span.start - 1),
                _ => (&subject.whole, subject.span.end),
            };
            let message = format!("no field, thing, argument or watched value is called `{name}`");
            let fields = Field::names().filter(|_| subject.dotted.is_none()).map(String::from);
            let error = QueryError::new(message, subject.span.start..end);
            return Err(error.or_use(fields.chain(self.offered)));
        };
        let figures = Figure::ALL.into_iter().filter(|(_, figure)| figure.applies_to(kind));
        let (thing, span) = match &subject.dotted {
            Some((thing, _)) => (thing, subject.figure_span.clone()),
            None => (&subject.whole, subject.span.clone()),
        };
        let message = format!("the {} `{thing}` has no such figure", kind_name(kind));
        Err(QueryError::new(message, span).or_use(figures.map(|(name, _)| name)))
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
