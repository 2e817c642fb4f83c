//! The ways in which the cursor moves.

use super::destination::Destination;
use super::{Action, App, Pane, keys};
use crate::replay::Direction::{self, Backward, Forward};
use crate::replay::{Difference, Query, Target};

/// `earlier` or `later`.
pub(super) fn comparative(direction: Direction) -> &'static str {
    match direction {
        Backward => "earlier",
        Forward => "later",
    }
}

pub(super) fn opposite(direction: Direction) -> Direction {
    match direction {
        Backward => Forward,
        Forward => Backward,
    }
}

impl App {
    pub(super) fn edge(&self, direction: Direction) -> u64 {
        match direction {
            Backward => self.trace().first_step(),
            Forward => self.trace().last_step(),
        }
    }

    /// Moves every side, without a mark in the history.
    pub(super) fn seek(&mut self, step: u64) {
        let step = step.clamp(self.edge(Backward), self.edge(Forward));
        let outcomes: Vec<_> = self.sides.iter_mut().map(|side| side.replay.seek(step)).collect();
        if let Some(error) = outcomes.into_iter().find_map(Result::err) {
            self.playback.pause();
            self.complain(error);
        }
        // Among the events the source follows whoever runs. Elsewhere the user has chosen.
        self.selection.after_move(matches!(self.focus, Pane::Events | Pane::Things | Pane::Chart));
    }

    pub(super) fn jump(&mut self, step: u64) {
        if step != self.cursor() {
            self.history.leave(self.cursor());
        }
        self.seek(step);
    }

    pub(super) fn step(&mut self, direction: Direction, count: u64) {
        let cursor = self.cursor();
        if cursor == self.edge(direction) {
            return self.remark(match direction {
                Backward if cursor > 0 => "the recording starts at this step",
                Backward => "this is the first step",
                Forward => "this is the last step",
            });
        }
        self.seek(match direction {
            Backward => cursor.saturating_sub(count),
            Forward => cursor.saturating_add(count),
        });
    }

    pub(super) fn jump_to_time(&mut self, time: f64) {
        match self.trace().step_at_time(time) {
            Ok(step) => self.jump(step),
            Err(error) => self.complain(error),
        }
    }

    /// The click that began the drag has already left its mark in the history.
    pub(super) fn drag_to_time(&mut self, time: f64) {
        if let Ok(step) = self.trace().step_at_time(time) {
            self.seek(step);
        }
    }

    pub(super) fn go_to(&mut self, destination: Destination) {
        let (first, last) = (self.edge(Backward), self.edge(Forward));
        let (start, end) = (self.trace().start_time(), self.trace().end_time());
        match destination {
            Destination::Step(step) => {
                if !(first..=last).contains(&step) {
                    self.remark(format_args!("the trace holds steps {first} to {last}"));
                }
                self.jump(step);
            }
            Destination::Time(time) => {
                if !(start..=end).contains(&time) {
                    let (start, end) = (self.clock(start), self.clock(end));
                    self.remark(format_args!("the trace runs from time {start} to {end}"));
                }
                self.jump_to_time(time);
            }
            Destination::Relative(steps) => self.jump(self.cursor().saturating_add_signed(steps)),
            Destination::Share(share) => self.jump(first + ((last - first) as f64 * share) as u64),
            Destination::Trouble => self.go_to_trouble(),
        }
    }

    pub(super) fn go_to_trouble(&mut self) {
        if let Some(step) = self.parting.as_ref().map(Difference::step) {
            // Where one run is simply shorter, only the other has this step.
            if step > self.edge(Forward) {
                self.switch_side();
            }
            return self.jump(step);
        }
        let Some(step) = self.side().failing_step() else {
            return self.remark("the trace holds no failure");
        };
        self.close_why();
        self.focus = Pane::Events;
        self.jump(step);
        if self.is_at_deadlock() {
            self.explain();
        }
    }

    pub(super) fn retrace(&mut self, direction: Direction) {
        match self.history.retrace(direction, self.cursor()) {
            Some(step) => self.seek(step),
            None => self.remark(format_args!("no {} jump", comparative(direction))),
        }
    }

    pub(super) fn toggle_bookmark(&mut self) {
        let cursor = self.cursor();
        if self.bookmarks.remove(&cursor).is_some() {
            self.remark("bookmark cleared");
        } else {
            self.bookmarks.insert(cursor, self.time());
            self.remark("bookmark set; \" and ' go to the previous and the next");
        }
    }

    /// Wraps around, so that one key visits them all.
    pub(super) fn go_to_bookmark(&mut self, direction: Direction) {
        let (cursor, marks) = (self.cursor(), &self.bookmarks);
        let mark = match direction {
            Backward => marks.range(..cursor).next_back().or(marks.last_key_value()),
            Forward => marks.range(cursor + 1..).next().or(marks.first_key_value()),
        };
        match mark {
            Some((&step, _)) => self.jump(step),
            None => self.remark("no bookmarks; m sets one"),
        }
    }

    pub(super) fn go_to_instant(&mut self, direction: Direction) {
        self.find(Target::Instant, direction, "instant".to_owned(), Self::seek);
    }

    pub(super) fn go_to_step_of_process(&mut self, direction: Direction) {
        let Some(process) = self.selected_process(self.side()) else {
            return self.remark("a closure ran in this step; 3 selects a process");
        };
        self.find(Target::Process(process.id), direction, format!("step of {process}"), Self::jump);
    }

    pub(super) fn go_to_change_of_thing(&mut self, direction: Direction) {
        let Some(thing) = self.selection.thing.clone() else {
            return self.remark("there is no thing to follow at this step");
        };
        self.find(Target::Thing(thing.id), direction, format!("change of {thing}"), Self::jump);
    }

    pub(super) fn go_to_hit(&mut self, direction: Direction) {
        let Some(query) = self.queries.search.clone() else {
            return self.remark("nothing has been searched for; / searches");
        };
        self.find_hit(query, direction, Action::Hit);
    }

    pub(super) fn go_to_breakpoint(&mut self, direction: Direction) {
        let Some(query) = self.queries.any_breakpoint() else {
            self.jump(self.edge(direction));
            return self.remark("no breakpoint stood in the way; b adds one, o jumps back");
        };
        self.find_hit(query, direction, Action::Continue);
    }

    /// A run opens at its failure, where nothing lies ahead, so a miss names the key to turn round.
    fn find_hit(&mut self, query: Query, direction: Direction, action: fn(Direction) -> Action) {
        let (from, later) = (self.cursor(), comparative(direction));
        let turn = keys::label(&[action(opposite(direction))]);
        let miss = format!("no {later} hit for {query} ({turn} looks the other way)");
        self.start_scan(
            format!("looking for {query}"),
            move |trace, progress| trace.find(&Target::Query(query), from, direction, progress),
            move |app, found| match found {
                Some(step) => app.jump(step),
                None => app.remark(miss),
            },
        );
    }

    fn find(&mut self, target: Target, direction: Direction, what: String, go: fn(&mut Self, u64)) {
        let (from, later) = (self.cursor(), comparative(direction));
        self.start_scan(
            format!("looking for the nearest {later} {what}"),
            move |trace, progress| trace.find(&target, from, direction, progress),
            move |app, found| match found {
                Some(step) => go(app, step),
                None => app.remark(format_args!("no {later} {what}")),
            },
        );
    }
}
