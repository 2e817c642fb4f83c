//! The steps that led to one step.

use std::collections::HashSet;
use std::ops::ControlFlow;

use simstep_core::__cli::trace::{ProcessId, Record, ThingId};

use crate::replay::error::Result;
use crate::replay::trace::{Direction, Meter, Progress, Trace, caused_by};

/// A step itself, its cause, the earlier steps of its process, the puts of the items that it takes,
/// and all that led to any of those.
#[derive(Debug, Default)]
pub(super) struct Past {
    last: u64,
    /// By the distance from `last`.
    is_in: Vec<bool>,
}

#[derive(Default)]
struct Ties {
    process: Option<ProcessId>,
    cause: Option<u64>,
    puts: Vec<(ThingId, u64)>,
    takes: Vec<(ThingId, u64)>,
}

impl Past {
    pub fn of(trace: &Trace, last: u64, progress: Progress<'_>) -> Result<Past> {
        let meter = &mut Meter::new(progress, last - trace.first_step());
        let (mut steps, mut processes, mut items) =
            (HashSet::from([last]), HashSet::new(), HashSet::new());
        let mut is_in = Vec::new();
        for part in trace.parts(trace.first_step()..last + 1, Direction::Backward) {
            let mut all: Vec<Ties> = Vec::new();
            trace.read(part, meter, |step, record| {
                match (record, all.last_mut()) {
                    (&Record::Step { process, cause, .. }, _) => {
                        all.push(Ties {
                            process,
                            cause: caused_by(step, cause),
                            ..Ties::default()
                        });
                    }
                    (&Record::Put { thing, item, .. }, Some(ties)) => ties.puts.push((thing, item)),
                    (&Record::Take { thing, item, .. }, Some(ties)) => {
                        ties.takes.push((thing, item))
                    }
                    _ => {}
                }
                ControlFlow::Continue(())
            })?;
            for ties in all.into_iter().rev() {
                let has_led = steps.remove(&last.wrapping_sub(is_in.len() as u64))
                    || ties.process.is_some_and(|process| processes.contains(&process))
                    || ties.puts.iter().any(|item| items.contains(item));
                if has_led {
                    steps.extend(ties.cause);
                    processes.extend(ties.process);
                    items.extend(ties.takes);
                }
                is_in.push(has_led);
            }
        }
        Ok(Past { last, is_in })
    }

    pub fn contains(&self, step: u64) -> bool {
        self.last
            .checked_sub(step)
            .is_some_and(|distance| self.is_in.get(distance as usize) == Some(&true))
    }
}
