//! Reading the records of a range of steps, in either direction.

use std::ops::{ControlFlow, Range};

use simstep_core::__cli::trace::Record;

use super::file::Trace;
use super::progress::Meter;
use crate::replay::error::{Error, Result};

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
        let mut records = self.reader().records_from(range.start);
        while let Some(record) = records.next().transpose()? {
            let step = records.next_step().checked_sub(1).ok_or_else(|| Error::missing(0))?;
            if let Record::Step { .. } = record {
                meter.tick()?;
            }
            if step >= range.end || listen(step, &record).is_break() {
                break;
            }
        }
        Ok(())
    }
}
