//! The first step at which two runs part.

use std::collections::HashMap;

use simstep_core::__cli::trace::{Record, Records, ThingId};
use simstep_core::__cli::value::{TOO_LONG, is_same_value};

use crate::replay::error::Result;
use crate::replay::trace::{Clock, Meter, Progress, Trace};

/// Where and how two runs part.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Parting {
    /// The step that differs. One of the runs may have ended just before it.
    pub step: u64,
    /// How it differs, as a clause.
    pub reason: String,
}

/// How two runs differ.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Difference {
    /// The first difference of any kind.
    pub first: Parting,
    /// The first in anything but arguments, watched values and the text of items, which may be the same one.
    pub behaviour: Option<Parting>,
}

impl Difference {
    /// The step to look at. Two scenarios differ in their arguments from the start, by design.
    pub fn step(&self) -> u64 {
        self.behaviour.as_ref().unwrap_or(&self.first).step
    }

    /// The answer in a clause or two, the weightier first.
    pub fn clauses(&self) -> Vec<String> {
        let at = |Parting { step, reason }: &Parting| format!("at step {step}: {reason}");
        let values = format!("values first differ {}", at(&self.first));
        match &self.behaviour {
            Some(same) if *same == self.first => vec![format!("the runs part {}", at(same))],
            Some(later) => vec![format!("behaviour parts {}", at(later)), values],
            None => vec!["the runs behave alike in the steps that both hold".to_owned(), values],
        }
    }
}

/// Compares the steps that both traces recorded, and how the runs ended if both traces say so.
///
/// Lines of source are not compared, so a run is the same after an edit that only moves code.
pub fn diff(a: &Trace, b: &Trace, progress: Progress<'_>) -> Result<Option<Difference>> {
    let start = a.first_step().max(b.first_step());
    let last = a.last_step().min(b.last_step());
    let mut meter = Meter::new(progress, last.saturating_sub(start));
    let [mut ours, mut theirs] = [a, b].map(|trace| Side::new(trace, start));
    let (mut first, mut behaviour) = (None, None);
    for step in start..=last {
        meter.tick()?;
        ours.read_step()?;
        theirs.read_step()?;
        first = first.or_else(|| compare(&ours, &theirs, step));
        if first.is_some() {
            for side in [&mut ours, &mut theirs] {
                side.step.retain_mut(|record| {
                    if let Record::Put { text, .. } = record {
                        *text = None;
                    }
                    !matches!(record, Record::Note { .. })
                });
            }
            behaviour = compare(&ours, &theirs, step);
            if behaviour.is_some() {
                break;
            }
        }
    }
    let behaviour = behaviour.or_else(|| endings(a, b, last));
    Ok(first.or_else(|| behaviour.clone()).map(|first| Difference { first, behaviour }))
}

fn compare(a: &Side<'_>, b: &Side<'_>, step: u64) -> Option<Parting> {
    // A trace that was cut short may lack the later records of its last step.
    let length = [a, b]
        .into_iter()
        .filter(|side| side.trace.last_step() == step && side.trace.ending().is_some())
        .fold(a.step.len().max(b.step.len()), |length, side| length.min(side.step.len()));
    let mut pairs = (0..length).map(|i| (a.step.get(i), b.step.get(i)));
    let (ours, theirs) = pairs.find(|&(ours, theirs)| !same(ours, theirs))?;
    Some(Parting { step, reason: reason(ours, theirs, a.trace.clock()) })
}

fn endings(a: &Trace, b: &Trace, last: u64) -> Option<Parting> {
    let ends_first =
        |one: &Trace, other: &Trace| one.ending().is_none() && one.last_step() < other.last_step();
    let outcome = |trace: &Trace| trace.failure().map(|f| (f.kind.clone(), f.headline()));
    let (step, reason) = if ends_first(a, b) {
        (last + 1, "the first run has ended, and the second goes on")
    } else if ends_first(b, a) {
        (last + 1, "the second run has ended, and the first goes on")
    } else {
        let (ours, theirs) = (a.reader().end()?, b.reader().end()?);
        if outcome(a) != outcome(b) || ours.time != theirs.time {
            (last, "the runs end differently")
        } else if ours.fingerprint != theirs.fingerprint {
            (last, "the runs end with different fingerprints")
        } else {
            return None;
        }
    };
    Some(Parting { step, reason: reason.to_owned() })
}

/// One trace's records, a step at a time.
struct Side<'a> {
    trace: &'a Trace,
    records: Records,
    step: Vec<Record>,
    next: Option<Record>,
    /// The latest item of each queue.
    arrivals: HashMap<ThingId, u64>,
}

impl<'a> Side<'a> {
    fn new(trace: &'a Trace, first: u64) -> Self {
        Self {
            trace,
            records: trace.reader().records_from(first),
            step: Vec::new(),
            next: None,
            arrivals: HashMap::new(),
        }
    }

    fn read_step(&mut self) -> Result<()> {
        self.step.clear();
        self.step.extend(self.next.take());
        for record in &mut self.records {
            let record = without_places(record?);
            let is_aside = match record {
                // These only say again what the other records do, and older traces lack some.
                Record::At { .. }
                | Record::Return { .. }
                | Record::Finding { .. }
                | Record::Lost { .. }
                | Record::Overtake { .. }
                | Record::Volatile { .. } => true,
                Record::Put { thing, item, .. } => {
                    let latest = self.arrivals.get(&thing).copied();
                    self.arrivals.insert(thing, latest.unwrap_or(0).max(item));
                    latest >= Some(item)
                }
                Record::Free { thing } => {
                    self.arrivals.remove(&thing);
                    false
                }
                _ => record.is_captured(),
            };
            if is_aside {
                continue;
            }
            if matches!(record, Record::Step { .. }) && !self.step.is_empty() {
                self.next = Some(record);
                break;
            }
            self.step.push(record);
        }
        Ok(())
    }
}

/// Without lines, which an edit moves, and frames, which a `#[traced]` function adds to.
fn without_places(mut record: Record) -> Record {
    match &mut record {
        Record::Call { frame, parent, .. } => (*frame, *parent) = (0, 0),
        Record::Wait { frame, .. }
        | Record::Handover { frame, .. }
        | Record::Note { frame, .. } => *frame = 0,
        _ => {}
    }
    if let Record::Suspend { site, .. }
    | Record::Wait { site, .. }
    | Record::Spawn { site, .. }
    | Record::Call { site, .. }
    | Record::Message { site, .. }
    | Record::Create { site, .. } = &mut record
    {
        *site = None;
    }
    record
}

fn same(a: Option<&Record>, b: Option<&Record>) -> bool {
    match (a, b) {
        // A trace that begins late may not know what caused a step, and causes follow from the rest.
        (
            Some(Record::Step { time, process, wait, .. }),
            Some(Record::Step { time: t, process: p, wait: w, .. }),
        ) => (time, process, wait) == (t, p, w),
        // Only one run may show its items.
        (
            Some(Record::Put { thing, item, text }),
            Some(Record::Put { thing: t, item: i, text: other }),
        ) => {
            (thing, item) == (t, i)
                && text.as_ref().zip(other.as_ref()).is_none_or(|(a, b)| same_text(a, b))
        }
        (Some(Record::Value { thing, text }), Some(Record::Value { thing: t, text: other })) => {
            thing == t && same_text(text, other)
        }
        (
            Some(Record::Note { process, kind, name, text, .. }),
            Some(Record::Note { process: p, kind: k, name: n, text: other, .. }),
        ) => (process, kind, name) == (p, k, n) && same_text(text, other),
        // NaN is not equal to itself, but it prints the same.
        _ => a == b || format!("{a:?}") == format!("{b:?}"),
    }
}

/// Two versions of simstep may cut a long text at different places.
fn same_text(a: &str, b: &str) -> bool {
    let begins = |cut: &str, whole: &str| {
        cut == TOO_LONG
            || (cut.len() > 1 << 9
                && cut.strip_suffix('…').is_some_and(|head| whole.starts_with(head)))
    };
    is_same_value(a, b) || begins(a, b) || begins(b, a)
}

fn reason(a: Option<&Record>, b: Option<&Record>, clock: Clock) -> String {
    use Record::{Due, Message, Note, Put, Step, Suspend, Value};
    let times = |a: &f64, b: &f64| match (clock.show(*a), clock.show(*b)) {
        (ours, theirs) if ours == theirs => (a.to_string(), b.to_string()),
        distinct => distinct,
    };
    match (a, b) {
        (Some(Step { time: a, .. }), Some(Step { time: b, .. })) if a != b => {
            let (a, b) = times(a, b);
            format!("it runs at time {a} in one and at {b} in the other")
        }
        (Some(Step { .. }), Some(Step { .. })) => "a different process or wait is next".into(),
        (Some(Suspend { .. }), Some(Suspend { .. })) => {
            "the fingerprints differ, so the random draws do".into()
        }
        (Some(Due { time: a, .. }), Some(Due { time: b, .. })) if a != b => {
            let (a, b) = times(a, b);
            format!("it schedules something for {a} in one and for {b} in the other")
        }
        (Some(Note { name, text: a, .. }), Some(Note { name: other, text: b, .. }))
            if name == other =>
        {
            format!("{name} is {a} in one and {b} in the other")
        }
        (Some(Note { name, .. }), _) | (_, Some(Note { name, .. })) => {
            format!("only one notes {name} here")
        }
        (Some(Value { text: a, .. }), Some(Value { text: b, .. })) if a != b => {
            format!("it sets a value to {a} in one and to {b} in the other")
        }
        (Some(Put { text: Some(a), .. }), Some(Put { text: Some(b), .. })) if a != b => {
            format!("it puts {a} in one and {b} in the other")
        }
        (Some(Message { .. }), Some(Message { .. })) => "it logs a different message".into(),
        _ => "it does something different".into(),
    }
}
