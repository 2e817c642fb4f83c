//! Finds the steps in which things were done, from the records alone.
//!
//! Rebuilding a large state takes far longer than reading records, so a search must not need one.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use simstep_core::__cli::trace::{ProcessId, Record, ThingId};

use crate::replay::error::Result;
use crate::replay::trace::{Direction, Meter, Progress, Trace};

/// A process running at a known time, in a step that is yet to be found.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Activation {
    /// The process.
    pub process: ProcessId,
    /// The resource that it acquired. Without one, any of its steps will do.
    pub acquired: Option<ThingId>,
    /// When.
    pub time: f64,
}

impl Trace {
    /// The last step up to `limit` in which each activation happened. Each instant is read once.
    pub fn steps_of_activations(
        &self,
        activations: &[Activation],
        limit: u64,
        progress: Progress<'_>,
    ) -> Result<Vec<Option<u64>>> {
        let mut instants = BTreeMap::<u64, Vec<usize>>::new();
        for (index, activation) in activations.iter().enumerate() {
            instants.entry(activation.time.to_bits()).or_default().push(index);
        }
        let meter = &mut Meter::new(progress, limit.saturating_sub(self.first_step()));
        let mut steps = vec![None; activations.len()];
        for (time, indices) in instants {
            meter.report()?;
            let time = f64::from_bits(time);
            let Some(first) = self.reader().step_at_time(time)? else { continue };
            self.read(first..limit + 1, meter, |step, record| {
                let done = match *record {
                    Record::Step { time: now, .. } if now > time => return ControlFlow::Break(()),
                    Record::Step { process: Some(process), .. } => (process, None),
                    Record::Acquire { process: Some(process), thing, .. } => (process, Some(thing)),
                    _ => return ControlFlow::Continue(()),
                };
                for &index in indices
                    .iter()
                    .filter(|&&i| (activations[i].process, activations[i].acquired) == done)
                {
                    steps[index] = Some(step);
                }
                ControlFlow::Continue(())
            })?;
        }
        Ok(steps)
    }

    /// The last step before `limit` that changed the level, value or capacity of each thing.
    pub fn last_changes(
        &self,
        things: &[ThingId],
        limit: u64,
        progress: Progress<'_>,
    ) -> Result<Vec<Option<u64>>> {
        let meter = &mut Meter::new(progress, limit.saturating_sub(self.first_step()));
        let mut steps = vec![None; things.len()];
        for part in self.parts(self.first_step()..limit, Direction::Backward) {
            if !steps.contains(&None) {
                break;
            }
            self.read(part, meter, |step, record| {
                let changed = changed_thing(record);
                if let Some(index) = things.iter().position(|&thing| Some(thing) == changed) {
                    steps[index] = steps[index].max(Some(step));
                }
                ControlFlow::Continue(())
            })?;
        }
        Ok(steps)
    }
}

fn changed_thing(record: &Record) -> Option<ThingId> {
    match *record {
        Record::Create { thing, .. }
        | Record::Capacity { thing, .. }
        | Record::Acquire { thing, .. }
        | Record::Release { thing, .. }
        | Record::Put { thing, .. }
        | Record::Take { thing, .. }
        | Record::Level { thing, .. }
        | Record::Value { thing, .. }
        | Record::Sample { thing, value: Some(_), .. }
        | Record::Open { thing } => Some(thing),
        _ => None,
    }
}
