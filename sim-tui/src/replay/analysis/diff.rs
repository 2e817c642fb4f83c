//! The first step at which two runs part.

use simstep_core::__cli::trace::{Record, Records};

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
    /// The first in anything but arguments and watched values, which may be the same one.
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
                side.step.retain(|record| !matches!(record, Record::Note { .. }));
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
}

impl<'a> Side<'a> {
    fn new(trace: &'a Trace, first: u64) -> Self {
        Self { trace, records: trace.reader().records_from(first), step: Vec::new(), next: None }
    }

    fn read_step(&mut self) -> Result<()> {
        self.step.clear();
        self.step.extend(self.next.take());
        for record in &mut self.records {
            let record = without_site(record?);
            if let Record::At { .. } = record {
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

fn without_site(mut record: Record) -> Record {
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
        // NaN is not equal to itself, but it prints the same.
        _ => a == b || format!("{a:?}") == format!("{b:?}"),
    }
}

fn reason(a: Option<&Record>, b: Option<&Record>, clock: Clock) -> String {
    use Record::{Due, Message, Note, Step, Suspend, Value};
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
        (Some(Message { .. }), Some(Message { .. })) => "it logs a different message".into(),
        _ => "it does something different".into(),
    }
}
