//! The first step at which the traces of two runs differ, in words.

use crate::trace::{Definition, Names, ProcessId, ReadError, Reader, Record, Records, SiteId};
use crate::util::value::is_same_value;

/// Where two runs part.
#[derive(Debug)]
pub(super) struct Parting {
    pub step: u64,
    pub sides: [Side; 2],
}

/// What one run does at the step.
#[derive(Debug)]
pub(super) struct Side {
    pub time: f64,
    pub process: Option<(ProcessId, String)>,
    pub location: Option<(String, u32)>,
    /// Such as `waits until 3`.
    pub action: String,
}

pub(super) fn first_difference(traces: [&Reader; 2]) -> Result<Option<Parting>, ReadError> {
    let mut walks = [Walk::new(traces[0])?, Walk::new(traces[1])?];
    loop {
        let records = [walks[0].next()?, walks[1].next()?];
        match &records {
            [None, None] => return Ok(None),
            [Some(first), Some(second)]
                if is_same(first, second) && walks[0].acting_at == walks[1].acting_at => {}
            _ => {
                let step = walks[0].step().max(walks[1].step());
                let [first, second] = [0, 1].map(|side| walks[side].describe(&records[side]));
                return Ok(Some(Parting { step, sides: [first?, second?] }));
            }
        }
    }
}

/// Showing a hash table does not make a model depend on its order, so the order within a value's
/// sets and maps does not count. The model's own messages are compared as they are.
fn is_same(first: &Record, second: &Record) -> bool {
    let split = |record: &Record| {
        let mut record = record.clone();
        let value = match &mut record {
            Record::Note { text, .. }
            | Record::Value { text, .. }
            | Record::Put { text: Some(text), .. } => std::mem::take(text),
            // It may not have been asked for.
            Record::Lost { text, .. } => {
                *text = None;
                String::new()
            }
            _ => String::new(),
        };
        // By its text, a NaN is the same as itself.
        (format!("{record:?}"), value)
    };
    first == second || {
        let ((one, one_value), (other, other_value)) = (split(first), split(second));
        one == other && is_same_value(&one_value, &other_value)
    }
}

/// Follows one trace, and keeps the names that are in use.
struct Walk<'a> {
    reader: &'a Reader,
    records: Records,
    names: Names,
    time: f64,
    running: Option<(ProcessId, String)>,
    /// The line that made the change in the latest record.
    acting_at: Option<SiteId>,
}

impl<'a> Walk<'a> {
    fn new(reader: &'a Reader) -> Result<Self, ReadError> {
        let mut walk = Self {
            reader,
            records: reader.records_from(0),
            names: Names::default(),
            time: 0.0,
            running: None,
            acting_at: None,
        };
        if let Some(snapshot) = reader.snapshots().first() {
            for record in reader.snapshot_records(snapshot) {
                walk.note(&record?);
            }
            walk.records = reader.records_after(snapshot);
        }
        Ok(walk)
    }

    fn step(&self) -> u64 {
        self.records.next_step().saturating_sub(1)
    }

    fn next(&mut self) -> Result<Option<Record>, ReadError> {
        let mut records =
            self.records.by_ref().filter(|it| !it.as_ref().is_ok_and(Record::is_captured));
        let mut record = records.next().transpose()?;
        self.acting_at = None;
        if let Some(Record::At { site }) = record {
            (self.acting_at, record) = (Some(site), records.next().transpose()?);
        }
        Ok(record.inspect(|record| self.note(record)))
    }

    fn note(&mut self, record: &Record) {
        self.names.note(record);
        if let Record::Step { time, process, .. } = *record {
            self.time = time;
            self.running = process.map(|id| (id, self.names.process(id)));
        }
    }

    fn describe(&mut self, record: &Option<Record>) -> Result<Side, ReadError> {
        let Some(record) = record else {
            let failure = self.reader.end().and_then(|end| end.failure.as_ref());
            let action = failure.map_or("ends the run".into(), |f| format!("fails: {}", f.message));
            let location = failure.and_then(|failure| failure.location.clone());
            return Ok(Side { time: self.time, process: self.running.clone(), location, action });
        };
        let (time, process, action) =
            (self.time, self.running.clone(), self.names.describe(record));
        // A record without a line of its own gets the next one that the step comes to.
        let mut site = site_of(record).or(self.acting_at);
        while site.is_none() {
            match self.next()? {
                None | Some(Record::Step { .. }) => break,
                Some(later) => site = site_of(&later).or(self.acting_at),
            }
        }
        let location = self.reader.definitions().iter().find_map(|definition| match definition {
            Definition::Site { site: id, path, line } if site == Some(*id) => {
                Some((path.clone(), *line))
            }
            _ => None,
        });
        Ok(Side { time, process, location, action })
    }
}

fn site_of(record: &Record) -> Option<SiteId> {
    match *record {
        Record::Suspend { site, .. }
        | Record::Wait { site, .. }
        | Record::Spawn { site, .. }
        | Record::Call { site, .. }
        | Record::Message { site, .. }
        | Record::Create { site, .. } => site,
        _ => None,
    }
}
