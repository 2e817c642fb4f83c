//! Looks up an expression's names in a trace, so that a slip is not a silent miss.

use std::collections::{BTreeSet, HashMap};
use std::ops::ControlFlow;

use simstep_core::__cli::trace::{Record, ThingId, ThingKind};

use super::expression::Query;
use super::led_to::Past;
use super::pattern::{mask, matches};
use super::spelling::Unmet;
use super::syntax::{Expr, Field, Figure, Subject, Test};
use crate::replay::error::{QueryError, Result};
use crate::replay::trace::{
    Direction, Meter, Progress, Trace, field_names, kind_name, split_path, test_field,
};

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
    let (mut flags, mut times, mut pasts) = (Vec::new(), Vec::new(), Vec::new());
    for expr in &query.alternatives {
        expr.leaves(&mut |leaf| match leaf {
            Expr::Value(subject, _) => {
                search.missing.push(Missing { subject, near: None, fields: None });
            }
            Expr::LedTo(test, past) => pasts.push((test, past)),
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
    for (test, past) in pasts {
        let (first, last) = (trace.first_step(), trace.last_step());
        let step =
            test.text.replace('_', "").parse().ok().filter(|step| (first..=last).contains(step));
        let message = format!("the trace holds steps {first} to {last}");
        let step = step.ok_or_else(|| QueryError::new(message, test.span.clone()))?;
        _ = past.set(Past::of(trace, step, progress)?);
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
    /// The names of the `Var`s that exist.
    vars: HashMap<ThingId, String>,
}

/// A value that has not been found.
struct Missing<'a> {
    subject: &'a Subject,
    /// The kind of a thing that has its name but not its figure.
    near: Option<ThingKind>,
    /// The fields of a value that has the name before its first dot, but not the field after it.
    fields: Option<Vec<String>>,
}

impl Search<'_> {
    fn is_done(&self) -> bool {
        self.missing.is_empty() && self.unmet.is_empty()
    }

    fn see(&mut self, record: &Record) -> ControlFlow<()> {
        self.unmet.retain_mut(|unmet| !unmet.is_met_by(record));
        let name = match record {
            Record::Create { kind, name, thing, .. } => {
                self.vars.extend((*kind == ThingKind::Var).then(|| (*thing, name.clone())));
                self.missing.retain_mut(|it| !finds(it.subject, name, *kind, &mut it.near));
                Some(name)
            }
            Record::Note { name, text, .. } | Record::Local { name, text, .. } => {
                self.missing.retain_mut(|it| !it.is_in(name, text));
                Some(name)
            }
            Record::Put { text: Some(text), .. }
            | Record::Item { text, .. }
            | Record::Lost { text: Some(text), .. } => {
                self.missing.retain_mut(|it| !it.is_in("item", text));
                None
            }
            Record::Value { thing, text } if let Some(name) = self.vars.get(thing) => {
                self.missing.retain_mut(|it| !it.is_in(name, text));
                None
            }
            Record::Free { thing } => self.vars.remove(thing).and(None),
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
    /// Whether a value of this name is what it means, or has that as a field.
    fn is_in(&mut self, name: &str, text: &str) -> bool {
        let (whole, has) =
            (&*self.subject.whole, |path| test_field(text, path, &|_| true).is_some());
        let (first, rest) = split_path(whole);
        if first == name && self.fields.as_ref().is_none_or(Vec::is_empty) {
            self.fields = Some(field_names(text).into_iter().map(Into::into).collect());
        }
        whole == name || (first == name && has(rest)) || (name == "self" && has(whole))
    }

    fn error(&self, offered: BTreeSet<String>) -> QueryError {
        let Self { subject, near, .. } = *self;
        // A thing of the same name is likelier to be meant than the argument that holds its handle.
        if let Some(fields) = self.fields.as_ref().filter(|it| near.is_none() || !it.is_empty()) {
            let (name, rest) = split_path(&subject.whole);
            let message = format!("`{name}` never has `{}`", rest.trim_start_matches('.'));
            return QueryError::new(message, subject.span.clone()).or_use(fields);
        }
        let Some(kind) = near else {
            let (name, end) = match &subject.dotted {
                Some((thing, Some(_))) => (thing, subject.figure_span.start - 1),
                _ => (&subject.whole, subject.span.end),
            };
            let message = format!("no field, thing, variable or watched value is called `{name}`");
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
