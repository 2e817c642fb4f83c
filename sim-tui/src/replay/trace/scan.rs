//! Reading the records of a range of steps, in either direction.

use std::ops::{ControlFlow, Range};

use simstep_core::__cli::trace::Record;

use super::file::Trace;
use super::progress::Meter;
use crate::replay::error::Result;

/// Which way to look.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// Towards the end.
    Forward,
    /// Towards the start.
    Backward,
}

impl Direction {
    pub(crate) fn opposite(self) -> Self {
        match self {
            Self::Backward => Self::Forward,
            Self::Forward => Self::Backward,
        }
    }

    /// `earlier` or `later`.
    pub(crate) fn comparative(self) -> &'static str {
        match self {
            Self::Backward => "earlier",
            Self::Forward => "later",
        }
    }
}

impl Trace {
    /// Splits a range into parts to play forwards, the nearest first. Going backwards, each part
    /// begins at a snapshot.
    pub(in crate::replay) fn parts(
        &self,
        range: Range<u64>,
        direction: Direction,
    ) -> impl Iterator<Item = Range<u64>> {
        let mut end = range.end;
        std::iter::from_fn(move || {
            (range.start < end).then(|| {
                let snapshot = self.reader().snapshot_before(end - 1);
                let start = match snapshot.filter(|_| direction == Direction::Backward) {
                    Some(snapshot) => snapshot.next_step.max(range.start),
                    None => range.start,
                };
                start..std::mem::replace(&mut end, start)
            })
        })
    }

    /// Shows `listen` each record of a range of steps with the number of its step.
    pub(in crate::replay) fn read(
        &self,
        range: Range<u64>,
        meter: &mut Meter<'_>,
        mut listen: impl FnMut(u64, &Record) -> ControlFlow<()>,
    ) -> Result<()> {
        // Reading begins with the first recorded step that is not before the range.
        let mut next_step = range.start.max(self.first_step());
        let ended = self.reader().records_from(range.start).visit(|record| {
            if let Record::Step { .. } = record {
                next_step += 1;
                if let Err(error) = meter.tick() {
                    return ControlFlow::Break(Err(error));
                }
            }
            match next_step - 1 {
                step if step < range.end => listen(step, record).map_break(Ok),
                _ => ControlFlow::Break(Ok(())),
            }
        });
        ended?.unwrap_or(Ok(()))
    }
}
