//! The focus, and what is selected in each pane.

use super::{App, Pane, Side};
use crate::replay::Direction::{self, Backward, Forward};
use crate::replay::{Location, Name, Query};

#[derive(Debug, Default)]
pub(crate) struct Selection {
    /// The process that the user chose. Without one, whoever runs is selected.
    pub(crate) process: Option<Name>,
    pub(crate) thing: Option<Name>,
    /// Whether the details are of the thing rather than of the process.
    pub(crate) details_of_thing: bool,
    pub(crate) pending: usize,
    /// A line to show in place of the one where the process stands.
    pub(crate) place: Option<Location>,
    /// How many calls out from the innermost the source is.
    pub(crate) frames_out: usize,
    pub(crate) source_scroll: isize,
    pub(crate) details_scroll: usize,
    /// Within the events of one long step.
    pub(crate) events_scroll: usize,
}

impl Selection {
    pub(super) fn after_move(&mut self, follow_the_running_process: bool) {
        let process = self.process.take().filter(|_| !follow_the_running_process);
        self.choose(process);
        (self.pending, self.events_scroll) = (0, 0);
    }

    pub(super) fn choose(&mut self, process: Option<Name>) {
        self.process = process;
        (self.place, self.frames_out, self.source_scroll) = (None, 0, 0);
    }
}

/// `from` moved by `count`, and kept between 0 and `last`.
pub(super) fn shift(from: usize, direction: Direction, count: usize, last: usize) -> usize {
    match direction {
        Backward => from.min(last).saturating_sub(count),
        Forward => from.saturating_add(count).min(last),
    }
}

/// The neighbour of an index in a ring of `length` places, which is not empty.
pub(super) fn rotate(from: usize, direction: Direction, length: usize) -> usize {
    match direction {
        Backward => (from + length - 1) % length,
        Forward => (from + 1) % length,
    }
}

/// The id `count` rows from `id`, which may have left the sorted list.
pub(super) fn neighbour(
    ids: &[u64],
    id: Option<u64>,
    direction: Direction,
    count: usize,
) -> Option<u64> {
    let last = ids.len().checked_sub(1)?;
    let index = match (id.map_or(Err(0), |id| ids.binary_search(&id)), direction) {
        (Ok(index), _) => shift(index, direction, count, last),
        (Err(gap), Backward) => gap.saturating_sub(count),
        (Err(gap), Forward) => (gap + count - 1).min(last),
    };
    Some(ids[index])
}

impl App {
    pub(crate) fn selected_process(&self, side: &Side) -> Option<Name> {
        self.selection.process.clone().or_else(|| side.replay.step().process.clone())
    }

    /// The line that the source pane points at.
    pub(crate) fn place(&self, side: &Side) -> Option<Location> {
        let step = side.replay.step();
        let is_active = std::ptr::eq(side, self.side());
        if let Some(place) = self.selection.place.as_ref().filter(|_| is_active) {
            return Some(place.clone());
        }
        let Some(name) = self.selected_process(side) else { return step.location.clone() };
        let process = side.replay.process(name.id)?;
        if self.selection.frames_out > 0 {
            process.stack.iter().rev().nth(self.selection.frames_out)?.location.clone()
        } else if step.process.as_ref().is_some_and(|running| running.id == name.id) {
            step.location.clone().or(process.location)
        } else {
            process.location
        }
    }

    pub(super) fn focus(&mut self, pane: Pane) {
        match pane {
            Pane::Chart | Pane::Lanes => self.pictures.shown = Some(pane),
            Pane::Processes | Pane::Things => {
                self.selection.details_of_thing = pane == Pane::Things;
            }
            _ => {}
        }
        let is_new = std::mem::replace(&mut self.focus, pane) != pane;
        if is_new && pane == Pane::Calendar {
            self.select_pending(self.selection.pending);
        }
    }

    /// Visits the panes on the screen, and the two that a small screen brings up on demand.
    pub(super) fn cycle_focus(&mut self, direction: Direction) {
        let layout = self.layout();
        let is_visited = |pane: &Pane| match pane {
            Pane::Why => self.why.is_some(),
            Pane::Chart | Pane::Lanes => {
                self.pictures.shown == Some(*pane) || layout.find(*pane, self.active).is_some()
            }
            _ => true,
        };
        let panes: Vec<_> = Pane::ALL.into_iter().filter(is_visited).collect();
        let index = panes.iter().position(|pane| *pane == self.focus).unwrap_or(0);
        self.focus(panes[rotate(index, direction, panes.len())]);
    }

    /// Undoes one thing, the most recent kind first.
    pub(super) fn close(&mut self) {
        if self.playback.is_playing() {
            self.playback.pause();
        } else if self.maximised {
            self.maximised = false;
        } else if self.focus == Pane::Why {
            self.return_from_why();
        } else if matches!(self.focus, Pane::Chart | Pane::Lanes) {
            self.toggle_picture(self.focus);
        } else if self.focus != Pane::Events {
            self.focus = Pane::Events;
        } else if self.why.is_some() {
            self.close_why();
        } else if self.selection.process.is_some() || self.selection.place.is_some() {
            self.selection.choose(None);
        } else if self.pictures.shown.take().is_none() && self.queries.filter.take().is_some() {
            self.remark("filter cleared");
        }
        self.selection.details_of_thing &= self.focus != Pane::Events;
    }

    pub(super) fn open_row(&mut self) {
        match self.focus {
            Pane::Events => self.explain(),
            Pane::Why => self.close_why(),
            Pane::Processes | Pane::Lanes => {
                self.selection.details_of_thing = false;
                self.focus(Pane::Details);
            }
            Pane::Things => self.focus(Pane::Chart),
            Pane::Calendar => self.go_to_pending(),
            Pane::Source | Pane::Details | Pane::Chart => self.maximised ^= true,
        }
    }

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
                    let later = super::movement::comparative(direction);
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

    pub(super) fn change_frame(&mut self, direction: Direction) {
        let process = self.selected_process(self.side());
        let process = process.and_then(|name| self.side().replay.process(name.id));
        let outermost = process.map_or(0, |process| process.stack.len().saturating_sub(1));
        let before = self.selection.frames_out;
        let frames_out = match direction {
            Backward => (before + 1).min(outermost),
            Forward => before.saturating_sub(1),
        };
        if frames_out == before {
            self.remark(if direction == Backward { "no caller" } else { "no callee" });
        }
        self.selection.choose(self.selection.process.clone());
        self.selection.frames_out = frames_out;
    }

    pub(super) fn select_process(&mut self, id: u64) {
        let live =
            self.side().replay.process(id).map(|process| Name { id, name: process.name.into() });
        let in_lanes = || self.pictures.lane_processes().find(|name| name.id == id).cloned();
        let process = live.or_else(in_lanes);
        self.selection.choose(process);
        (self.selection.details_of_thing, self.selection.details_scroll) = (false, 0);
    }

    pub(super) fn select_thing(&mut self, id: u64) {
        self.selection.thing = self.thing_name(id);
        (self.selection.details_of_thing, self.selection.details_scroll) = (true, 0);
        self.pictures.waiting = false;
    }

    pub(super) fn cycle_thing(&mut self, direction: Direction) {
        let things = &self.side().things;
        if things.is_empty() {
            return self.remark("there are no things at this step");
        }
        let selected = self.selection.thing.as_ref();
        let index = selected.and_then(|thing| things.binary_search(&thing.id).ok());
        self.select_thing(things[index.map_or(0, |index| rotate(index, direction, things.len()))]);
    }

    /// Until the user chooses, the thing is one that the opening step changed: after a failed
    /// assertion, that is the likeliest suspect.
    pub(super) fn select_a_thing(&mut self) {
        if self.selection.thing.is_none() {
            let side = self.side();
            let last_touched = side.replay.step().events.iter().rev().filter_map(|event| {
                event.thing.as_ref().filter(|_| side.is_at_failure()).map(|thing| thing.id)
            });
            let mut candidates = last_touched.chain(side.things.iter().copied());
            self.selection.thing = candidates.find_map(|id| self.thing_name(id));
        }
    }

    fn thing_name(&self, id: u64) -> Option<Name> {
        self.side().replay.thing(id, 0).map(|thing| Name { id, name: thing.name.into() })
    }

    pub(super) fn select_pending(&mut self, index: usize) {
        if let Some(pending) = self.side().replay.calendar(index, 1).pop() {
            self.selection.choose(pending.process);
            (self.selection.pending, self.selection.place) = (index, pending.location);
            self.selection.details_of_thing = false;
        }
    }

    fn go_to_pending(&mut self) {
        match self.side().replay.calendar(self.selection.pending, 1).pop() {
            Some(pending) if pending.time <= self.trace().end_time() => {
                self.jump_to_time(pending.time);
            }
            Some(_) => self.remark("the trace ends before that is due"),
            None => self.remark("nothing is scheduled"),
        }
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
