//! Rules out a part of a trace from its records alone, which takes no state and no narration.

use std::ops::ControlFlow::{Break, Continue};
use std::ops::Range;

use simstep_core::__cli::trace::{Record, ThingId};

use super::expression::Query;
use super::pattern::{contains_in_any_case, matches, with_family, with_outer_states};
use super::syntax::{Expr, Field, Operator, Subject, Test};
use crate::replay::error::{Error, Result};
use crate::replay::events::{Forecast, Kind, Listener, Sign, UNNAMED, is_in_number, is_joint};
use crate::replay::trace::{IdSet, Meter, Trace, split_path, test_field};

/// What is sought in some steps that follow one snapshot.
pub(super) struct Prefilter<'a> {
    trace: &'a Trace,
    steps: Range<u64>,
    /// None if a change of one thing is sought.
    query: Option<&'a Query>,
    /// What each comparison waits for that has not been seen to be possible.
    needs: Vec<Need<'a>>,
    /// Whether enough has been seen for a match.
    may_match: bool,
}

/// What must be among the records for a comparison to hold.
struct Need<'a> {
    leaf: Option<&'a Expr>,
    what: What<'a>,
}

enum What<'a> {
    Kind(&'a [Kind]),
    /// All of these words, which are struck off as they are seen, or else the kind.
    Words(Vec<String>, Option<Kind>),
    /// A step of a process or a closure with a name that passes. These processes have one.
    Actor(&'a Test, IdSet<u64>),
    Target(&'a Test),
    /// An event of one of these things, or of another with a name that passes.
    Thing(Option<&'a Test>, IdSet<ThingId>),
    State(&'a Test),
    Message(&'a Test),
    Value(&'a Subject, &'a Test),
    /// The steps have the wrong numbers or times.
    Never,
}

impl<'a> Prefilter<'a> {
    pub fn for_query(trace: &'a Trace, steps: Range<u64>, query: &'a Query) -> Self {
        let mut prefilter =
            Self { trace, steps, query: Some(query), needs: vec![], may_match: false };
        query.leaves(&mut |leaf| {
            prefilter
                .needs
                .extend(prefilter.need_of(leaf).map(|what| Need { leaf: Some(leaf), what }));
        });
        prefilter.decide();
        prefilter
    }

    pub fn for_thing(trace: &'a Trace, steps: Range<u64>, thing: ThingId) -> Self {
        let needs = vec![Need { leaf: None, what: What::Thing(None, IdSet::from_iter([thing])) }];
        Self { trace, steps, query: None, needs, may_match: false }
    }

    /// Whether any of the steps could match. It calls `pause` now and then, which may cancel it.
    pub fn may_match(self, mut pause: impl FnMut() -> Result<()>) -> Result<bool> {
        if self.may_match || !self.could_match(|need| matches!(need.what, What::Never)) {
            return Ok(self.may_match);
        }
        let (reader, steps) = (self.trace.reader(), self.steps.clone());
        let snapshot = reader.snapshot_before(steps.start).ok_or(Error::missing(steps.start))?;
        let failure = self.trace.failure().filter(|failure| steps.contains(&failure.step));
        let mut forecast = Forecast::new(failure, self);
        let stop_if = |may_match| if may_match { Break(Ok(true)) } else { Continue(()) };
        let mut verdict = reader.snapshot_records(snapshot).visit(|record| {
            forecast.listener.see_record(record);
            forecast.standing(record);
            stop_if(forecast.listener.may_match)
        });
        let mut unread = steps.end - snapshot.next_step;
        if let Ok(None) = verdict {
            verdict = reader.records_after(snapshot).visit(
                #[cfg_attr(not(debug_assertions), inline(always))]
                |record| {
                    if let Record::Step { .. } = record {
                        if unread == 0 {
                            return Break(Ok(false));
                        } else if unread.is_multiple_of(8 * Meter::EVERY)
                            && let Err(error) = pause()
                        {
                            return Break(Err(error));
                        }
                        unread -= 1;
                    }
                    forecast.listener.see_record(record);
                    forecast.happening(record);
                    stop_if(forecast.listener.may_match)
                },
            );
        }
        // Damage is for the replay to report, after the hits that lie before it.
        verdict.map_or(Ok(true), |verdict| verdict.unwrap_or(Ok(false)))
    }

    /// None if the comparison may hold whatever the records are.
    fn need_of(&self, leaf: &'a Expr) -> Option<What<'a>> {
        let never_unless = |is_possible: bool| (!is_possible).then_some(What::Never);
        match leaf {
            Expr::Kind(kinds) => Some(What::Kind(kinds)),
            Expr::Search(text) => {
                words(text, Kind::ALL.iter().copied().find(|it| it.name() == text))
            }
            Expr::Value(subject, test) => Some(What::Value(subject, test)),
            Expr::LedTo(_, past) => never_unless(
                self.steps.clone().any(|step| past.get().is_some_and(|it| it.contains(step))),
            ),
            Expr::Field(Field::Message, test) => Some(What::Message(test)),
            Expr::Field(_, test) if test.operator == Operator::Unequal => None,
            Expr::Field(field, test) => match field {
                Field::Text => words(&test.text, None),
                Field::Flag => Some(What::Kind(&[Kind::Log])),
                Field::State => Some(What::State(test)),
                Field::Process => Some(What::Actor(test, IdSet::default())),
                Field::Thing => {
                    needs_a_name(test).then(|| What::Thing(Some(test), IdSet::default()))
                }
                Field::Target => {
                    let has_failure =
                        self.trace.failure().is_some_and(|it| self.steps.contains(&it.step));
                    (needs_a_name(test) && !has_failure).then_some(What::Target(test))
                }
                Field::Step => {
                    let ends = [self.steps.start, self.steps.end - 1].map(|step| step as f64);
                    never_unless(is_met_between(ends, test.number, |at| test.accepts_number(at)))
                }
                Field::Time => {
                    let clock = self.trace.clock();
                    let accepts = |time| test.accepts_time(time, clock);
                    never_unless(is_met_between(self.times()?, test.time(clock), accepts))
                }
                _ => None,
            },
            Expr::Any(_) | Expr::All(_) | Expr::Not(_) => None,
        }
    }

    /// No step is earlier than the first of these, or later than the second.
    fn times(&self) -> Option<[f64; 2]> {
        let reader = self.trace.reader();
        let later = reader.snapshots().partition_point(|it| it.next_step < self.steps.end);
        let end = reader.snapshots().get(later).map_or(self.trace.end_time(), |it| it.time);
        Some([reader.snapshot_before(self.steps.start)?.time, end])
    }

    #[inline(always)]
    fn see_record(&mut self, record: &Record) {
        use Record::{
            Create, Interrupted, Item, Label, Local, Lost, Message, Note, Put, Spawn, State, Step,
        };
        if let Step { .. }
        | Spawn { .. }
        | Label { .. }
        | Interrupted { .. }
        | Create { .. }
        | State { .. }
        | Message { .. }
        | Note { .. }
        | Local { .. }
        | Put { text: Some(_), .. }
        | Item { .. }
        | Lost { .. } = record
        {
            self.see_names(record);
        }
    }

    fn see_names(&mut self, record: &Record) {
        self.strike_off(|what| match (what, record) {
            (What::Actor(test, named), Record::Spawn { process, name, .. }) => {
                named.extend(test.accepts_any(with_family(name)).then_some(*process));
                false
            }
            (What::Actor(_, named), Record::Step { process: Some(id), .. }) => named.contains(id),
            (What::Actor(test, _), Record::Step { .. }) => test.accepts_any(["closure"]),
            (What::Actor(test, _), Record::Label { name, .. })
            | (
                What::Target(test),
                Record::Spawn { name, .. } | Record::Interrupted { sender: Some(name), .. },
            ) => test.accepts_any(with_family(name)),
            (What::Thing(Some(test), named), Record::Create { thing, name, .. }) => {
                named.extend(test.accepts_any([&**name]).then_some(*thing));
                false
            }
            (What::State(test), Record::State { path: Some(path), .. }) => {
                test.accepts_any(with_outer_states(path))
            }
            (What::Message(test), Record::Message { text, .. }) => test.accepts_any([&**text]),
            (What::Value(subject, test), _) => may_give_value(record, subject, test),
            _ => false,
        });
    }

    #[inline]
    fn strike_off(&mut self, mut is_met: impl FnMut(&mut What<'a>) -> bool) {
        for at in (0..self.needs.len()).rev() {
            if is_met(&mut self.needs[at].what) {
                self.needs.swap_remove(at);
                self.decide();
            }
        }
    }

    fn decide(&mut self) {
        self.may_match = self.could_match(|_| true);
    }

    /// Whether there could be a match if only some of the needs were never met.
    fn could_match(&self, stays_unmet: impl Fn(&Need<'_>) -> bool) -> bool {
        fn could_hold(expr: &Expr, is_unmet: &dyn Fn(&Expr) -> bool) -> bool {
            match expr {
                Expr::Any(parts) => parts.iter().any(|part| could_hold(part, is_unmet)),
                Expr::All(parts) => parts.iter().all(|part| could_hold(part, is_unmet)),
                Expr::Not(_) => true,
                leaf => !is_unmet(leaf),
            }
        }
        let unmet = || self.needs.iter().filter(|need| stays_unmet(need));
        let Some(query) = self.query else { return unmet().next().is_none() };
        let is_unmet =
            |leaf: &Expr| unmet().any(|it| it.leaf.is_some_and(|own| std::ptr::eq(own, leaf)));
        query.alternatives.iter().any(|expr| could_hold(expr, &is_unmet))
    }
}

impl Listener for Prefilter<'_> {
    #[inline]
    fn see(&mut self, sign: Sign<'_>) {
        self.strike_off(|what| match (what, sign) {
            (What::Kind(kinds), Sign::Kind(kind)) => kinds.contains(&kind),
            (What::Words(_, named), Sign::Kind(kind)) => *named == Some(kind),
            (What::Words(words, _), Sign::Words(text)) => {
                words.retain(|word| !contains_in_any_case(text, word));
                words.is_empty()
            }
            (What::Thing(_, things), Sign::Thing(thing)) => things.contains(&thing),
            _ => false,
        });
    }
}

/// None if numbers alone could make up the text.
fn words(text: &str, kind: Option<Kind>) -> Option<What<'static>> {
    let words = text.split(is_joint).map(str::to_lowercase).filter(|word| !is_in_number(word));
    let words: Vec<_> = words.collect();
    (!words.is_empty()).then_some(What::Words(words, kind))
}

/// Whether only a name of the model's passes, and not what stands in for one that is gone.
fn needs_a_name(test: &Test) -> bool {
    let start = test.text.split(['*', '?']).next().unwrap_or_default();
    let is_other = |unnamed: &&str| !unnamed.starts_with(start) && !start.starts_with(unnamed);
    test.operator == Operator::Equal && UNNAMED.iter().all(is_other)
}

/// A number outside the two ends passes only by order or by rounding, and then so does an end.
fn is_met_between(ends: [f64; 2], wanted: Option<f64>, accepts: impl Fn(f64) -> bool) -> bool {
    wanted.is_some_and(|it| (ends[0]..=ends[1]).contains(&it)) || ends.into_iter().any(accepts)
}

/// Whether a record creates a thing that the subject names, or gives it a value that passes.
fn may_give_value(record: &Record, subject: &Subject, test: &Test) -> bool {
    let passes =
        |text: &str, path| test_field(text, path, &|it| test.accepts_value(it)) == Some(true);
    let whole = &*subject.whole;
    let is_in = |name: &str, text| {
        let (first, fields) = split_path(whole);
        (name == whole && passes(text, ""))
            || (name == first && name != whole && passes(text, fields))
            || (name == "self" && passes(text, whole))
    };
    match record {
        Record::Create { name, .. } => subject.readings().any(|(it, ..)| matches(it, name)),
        Record::Note { name, text, .. } | Record::Local { name, text, .. } => is_in(name, text),
        Record::Put { text: Some(text), .. }
        | Record::Item { text, .. }
        | Record::Lost { text: Some(text), .. } => is_in("item", text),
        _ => false,
    }
}
