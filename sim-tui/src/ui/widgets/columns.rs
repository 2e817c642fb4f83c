//! The columns of a table of steps.

use super::list::name_column;
use super::text::{Text, text, width};
use super::theme::Ink;
use crate::replay::{Clock, Location};

/// Widths in cells. A column without room has none.
pub(crate) struct Columns {
    clock: Clock,
    step: usize,
    time: usize,
    actor: usize,
    location: usize,
    total: usize,
}

impl Columns {
    /// Fits `rows` of step, time, actor and location into `total` cells.
    pub(crate) fn new<'a>(
        clock: Clock,
        rows: impl Iterator<Item = (u64, f64, &'a str, Option<&'a Location>)>,
        total: usize,
    ) -> Self {
        let mut columns = Self { clock, step: 1, time: 0, actor: 0, location: 0, total };
        for (step, time, actor, location) in rows {
            columns.step = columns.step.max(step.to_string().len());
            columns.time = columns.time.max(clock.show(time).len());
            columns.actor = columns.actor.max(width(actor));
            columns.location = columns.location.max(location.map_or(0, |at| width(at.short())));
        }
        columns.actor = columns.actor.min(total / 4);
        if total < 50 {
            columns.time = 0;
        }
        if total < columns.indent() + 26 + columns.location {
            columns.location = 0;
        }
        columns
    }

    pub(crate) fn indent(&self) -> usize {
        2 + self.step + if self.time > 0 { self.time + 2 } else { 0 } + self.actor + 3
    }

    /// What follows the two cells of marks on the first row of a step.
    pub(crate) fn head(&self, step: Option<u64>, time: f64, actor: &str, current: bool) -> Text {
        let (figures, name) =
            if current { (Ink::Accent, Ink::Accent) } else { (Ink::Faint, Ink::Plain) };
        let step = step.map_or_else(|| "?".to_owned(), |step| step.to_string());
        let mut head = text(step, figures).right(self.step);
        if self.time > 0 {
            head = head.then(text(self.clock.show(time), figures).right(self.time + 2));
        }
        head.gap(2).then(name_column(actor, name, self.actor)).gap(1)
    }

    /// The rows of one event. The line of source gives way to the words where both do not fit.
    pub(crate) fn rows(&self, words: Text, location: Option<&Location>, wrap: bool) -> Vec<Text> {
        let room = self.total.saturating_sub(self.indent());
        let mut rows = if wrap { words.wrap(room) } else { vec![words] };
        if let Some(location) = location.filter(|_| self.location > 0) {
            let location = text(location.short(), Ink::Faint).left(self.location + 1);
            rows[0] = std::mem::take(&mut rows[0]).beside(location, room);
        }
        rows
    }
}
