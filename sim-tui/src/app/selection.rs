//! What is selected in each pane.

use super::why::suspects;
use super::{App, Side};
use crate::replay::Direction::{self, Backward, Forward};
use crate::replay::{Location, Name};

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

    /// Until the user chooses, the thing is the likeliest suspect, or else the first.
    pub(super) fn select_a_thing(&mut self) {
        if self.selection.thing.is_none() {
            let first = self.side().things.first().and_then(|id| self.thing_name(*id));
            self.selection.thing = suspects(&self.side().replay).into_iter().next().or(first);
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

    pub(super) fn go_to_pending(&mut self) {
        match self.side().replay.calendar(self.selection.pending, 1).pop() {
            Some(pending) if pending.time <= self.trace().end_time() => {
                self.jump_to_time(pending.time);
            }
            Some(_) => self.remark("the trace ends before that is due"),
            None => self.remark("nothing is scheduled"),
        }
    }
}
