//! The first step at which two runs part.

use simstep_core::trace::{Record, Records};

use super::progress::Meter;
use super::{Progress, Result, Trace};

/// Where and how two runs part.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Difference {
    /// The first step that differs. One of the runs may have ended just before it.
    pub step: u64,
    /// How it differs, as a clause.
    pub reason: String,
}

/// Compares the steps that both traces recorded, and how the runs ended if both traces say so.
///
/// Lines of source are not compared, so a run is the same after an edit that only moves code.
pub fn diff(a: &Trace, b: &Trace, progress: Progress<'_>) -> Result<Option<Difference>> {
    let first = a.first_step().max(b.first_step());
    let last = a.last_step().min(b.last_step());
    let mut meter = Meter::new(progress, last.saturating_sub(first));
    let mut sides = [a, b].map(|trace| Side::new(trace, first));
    for step in first..=last {
        meter.tick()?;
        let [ours, theirs] = &mut sides;
        let (ours, theirs) = (ours.next_step()?, theirs.next_step()?);
        // A trace that was cut short may lack the later records of its last step.
        let length = [(a, ours), (b, theirs)]
            .into_iter()
            .filter(|(trace, _)| trace.ending().is_some() && trace.last_step() == step)
            .fold(usize::MAX, |length, (_, records)| length.min(records.len()));
        let differs = |&i: &usize| !same(ours.get(i), theirs.get(i));
        if let Some(i) = (0..ours.len().max(theirs.len()).min(length)).find(differs) {
            return Ok(Some(Difference { step, reason: reason(ours.get(i), theirs.get(i)) }));
        }
    }
    Ok(endings(a, b, last))
}

fn endings(a: &Trace, b: &Trace, last: u64) -> Option<Difference> {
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
    Some(Difference { step, reason: reason.to_owned() })
}

/// One trace's records, a step at a time.
struct Side {
    records: Records,
    step: Vec<Record>,
    next: Option<Record>,
}

impl Side {
    fn new(trace: &Trace, first: u64) -> Self {
        Self { records: trace.reader().records_from(first), step: Vec::new(), next: None }
    }

    fn next_step(&mut self) -> Result<&[Record]> {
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
        Ok(&self.step)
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

fn reason(a: Option<&Record>, b: Option<&Record>) -> String {
    use Record::{Due, Message, Note, Step, Suspend, Value};
    match (a, b) {
        (Some(Step { time: a, .. }), Some(Step { time: b, .. })) if a != b => {
            format!("it runs at time {a} in one and at {b} in the other")
        }
        (Some(Step { .. }), Some(Step { .. })) => "a different process or wait is next".into(),
        (Some(Suspend { .. }), Some(Suspend { .. })) => {
            "the fingerprints differ, so the random draws do".into()
        }
        (Some(Due { time: a, .. }), Some(Due { time: b, .. })) if a != b => {
            format!("it schedules something for {a} in one and for {b} in the other")
        }
        (Some(Note { name, text: a, .. }), Some(Note { name: other, text: b, .. }))
            if name == other =>
        {
            format!("{name} is {a} in one and {b} in the other")
        }
        (Some(Value { text: a, .. }), Some(Value { text: b, .. })) if a != b => {
            format!("it sets a value to {a} in one and to {b} in the other")
        }
        (Some(Message { .. }), Some(Message { .. })) => "it logs a different message".into(),
        _ => "it does something different".into(),
    }
}
