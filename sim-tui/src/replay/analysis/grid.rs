//! A window of time, cut into columns.

use std::ops::Range;

use crate::replay::error::Result;
use crate::replay::events::Player;
use crate::replay::trace::{Meter, Progress, Trace};

/// Equal columns. Each includes its start, and the last also its end.
pub(crate) struct Grid {
    pub window: Range<f64>,
    pub columns: usize,
}

impl Grid {
    pub fn column(&self, time: f64) -> usize {
        let part = (time - self.window.start) / (self.window.end - self.window.start);
        ((part * self.columns as f64) as usize).min(self.columns - 1)
    }

    fn edge(&self, column: usize) -> f64 {
        let part = column as f64 / self.columns as f64;
        self.window.start + (self.window.end - self.window.start) * part
    }

    /// The columns in which some of the time from `from` to `to` lies, and how much.
    pub fn cover(&self, from: f64, to: f64) -> impl Iterator<Item = (usize, f64)> {
        let (from, to) = (from.max(self.window.start), to.min(self.window.end));
        (self.column(from)..=self.column(to))
            .map(move |column| {
                (column, to.min(self.edge(column + 1)) - from.max(self.edge(column)))
            })
            .filter(|&(_, length)| length > 0.0)
    }
}

impl Trace {
    /// A player just before the first step of a window.
    pub(super) fn enter<'a>(
        &self,
        window: &Range<f64>,
        progress: Progress<'a>,
    ) -> Result<(Player, Meter<'a>)> {
        let first = self.reader().step_at_time(window.start)?.unwrap_or(self.last_step() + 1);
        let steps = self.step_at_time(window.end)?.saturating_sub(first);
        Ok((Player::at(self, first)?, Meter::new(progress, steps)))
    }
}
