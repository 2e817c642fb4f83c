//! What up and down mean in each pane.

use super::movement::comparative;
use super::selection::shift;
use super::{App, Pane};
use crate::replay::Direction::{self, Backward, Forward};
use crate::replay::Query;

/// The id `count` rows from `id`, which may have left the sorted list.
fn neighbour(ids: &[u64], id: Option<u64>, direction: Direction, count: usize) -> Option<u64> {
    let last = ids.len().checked_sub(1)?;
    let index = match (id.map_or(Err(0), |id| ids.binary_search(&id)), direction) {
        (Ok(index), _) => shift(index, direction, count, last),
        (Err(gap), Backward) => gap.saturating_sub(count),
        (Err(gap), Forward) => (gap + count - 1).min(last),
    };
    Some(ids[index])
}

impl App {
    pub(super) fn move_in(&mut self, pane: Pane, direction: Direction, count: usize) {
        let (side, selection) = (self.side(), &self.selection);
        let process = self.selected_process(side).map(|process| process.id);
        match pane {
            Pane::Events => self.move_in_events(direction, count),
            Pane::Why => self.move_in_why(direction, count),
            Pane::Source => self.scroll_source(direction, count),
            Pane::Processes => {
                if let Some(id) = neighbour(&side.processes, process, direction, count) {
                    self.select_process(id);
                }
            }
            Pane::Things => {
                let thing = selection.thing.as_ref().map(|thing| thing.id);
                if let Some(id) = neighbour(&side.things, thing, direction, count) {
                    self.select_thing(id);
                }
            }
            Pane::Details => {
                let last = self.drawn.details_overflow;
                self.selection.details_scroll =
                    shift(selection.details_scroll, direction, count, last);
            }
            Pane::Calendar => {
                let last = side.replay.calendar_len().saturating_sub(1);
                self.select_pending(shift(selection.pending, direction, count, last));
            }
            Pane::Chart => self.cycle_plot(direction),
            Pane::Lanes => {
                let ids: Vec<_> = self.pictures.lane_processes().map(|name| name.id).collect();
                if let Some(id) = neighbour(&ids, process, direction, count) {
                    self.select_process(id);
                }
            }
        }
    }

    fn move_in_events(&mut self, direction: Direction, count: usize) {
        let scroll = self.selection.events_scroll;
        let scrolled = shift(scroll, direction, count, self.drawn.events_overflow);
        if scrolled != scroll {
            self.selection.events_scroll = scrolled;
        } else if let Some(filter) = self.queries.filter.clone() {
            self.move_through_matches(filter, direction, count);
        } else {
            // A step takes two or three rows, so a page of rows is fewer steps.
            self.step(direction, count.div_ceil(2) as u64);
        }
    }

    fn move_through_matches(&mut self, filter: Query, direction: Direction, count: usize) {
        let cursor = self.cursor();
        self.start_scan(
            "filtering",
            move |trace, progress| {
                let steps = trace.filter(&filter, cursor, direction, count + 1, progress)?;
                let mut steps: Vec<_> = steps.iter().map(|step| step.number).collect();
                steps.retain(|step| *step != cursor);
                steps.sort_by_key(|step| step.abs_diff(cursor));
                Ok(steps.into_iter().take(count).next_back())
            },
            move |app, found| match found {
                Some(step) => app.seek(step),
                None => {
                    let later = comparative(direction);
                    app.remark(format_args!("no {later} step passes the filter"));
                }
            },
        );
    }

    fn scroll_source(&mut self, direction: Direction, count: usize) {
        let Some(place) = self.place(self.side()) else { return };
        let lines = self.trace().source(&place.path).map_or(0, |source| source.lines().count());
        // The line in the middle of the pane stops where either end of the file comes into view.
        let rows = self.rows_of(Pane::Source).saturating_sub(1);
        let lowest = (rows / 2 + 1) as isize;
        let highest = (lines.saturating_sub(rows) as isize + lowest).max(lowest);
        let line = place.line as isize;
        let middle = (line + self.selection.source_scroll).clamp(lowest, highest);
        let moved = if direction == Forward { count as isize } else { -(count as isize) };
        self.selection.source_scroll = (middle + moved).clamp(lowest, highest) - line;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_selection_that_has_left_the_list_moves_to_the_rows_beside_its_gap() {
        let ids = [0, 4, 9];
        assert_eq!(neighbour(&ids, Some(5), Backward, 1), Some(4));
        assert_eq!(neighbour(&ids, Some(5), Forward, 1), Some(9));
        assert_eq!(neighbour(&ids, Some(4), Forward, 7), Some(9));
        assert_eq!(neighbour(&ids, None, Forward, 1), Some(0));
        assert_eq!(neighbour(&[], Some(1), Forward, 1), None);
    }
}
