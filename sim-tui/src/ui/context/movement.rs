//! The moves of the cursor whose destination is known at once.

use std::time::Instant;

use super::playback::Stride;
use super::shared::Context;
use crate::replay::Direction::{self, Backward, Forward};
use crate::ui::input::{Destination, PaneId};

impl Context {
    pub(crate) fn jump(&mut self, step: u64) {
        if step != self.runs.cursor() {
            self.history.leave(self.runs.cursor());
        }
        self.seek(step);
    }

    pub(crate) fn step(&mut self, direction: Direction, count: u64) {
        let cursor = self.runs.cursor();
        if cursor == self.runs.edge(direction) {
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

    pub(crate) fn jump_to_time(&mut self, time: f64) {
        match self.runs.trace().step_at_time(time) {
            Ok(step) => self.jump(step),
            Err(error) => self.complain(error),
        }
    }

    /// The click that began the drag has already left its mark in the history.
    pub(crate) fn drag_to_time(&mut self, time: f64) {
        if let Ok(step) = self.runs.trace().step_at_time(time) {
            self.seek(step);
        }
    }

    pub(crate) fn go_to(&mut self, destination: Destination) {
        let (first, last) = (self.runs.edge(Backward), self.runs.edge(Forward));
        let (start, end) = (self.runs.trace().start_time(), self.runs.trace().end_time());
        match destination {
            Destination::Step(step) => {
                if !(first..=last).contains(&step) {
                    self.remark(format_args!("the trace holds steps {first} to {last}"));
                }
                self.jump(step);
            }
            Destination::Time(time) => {
                if !(start..=end).contains(&time) {
                    let (start, end) = (self.runs.clock().show(start), self.runs.clock().show(end));
                    self.remark(format_args!("the trace runs from time {start} to {end}"));
                }
                self.jump_to_time(time);
            }
            Destination::Relative(steps) => {
                self.jump(self.runs.cursor().saturating_add_signed(steps))
            }
            Destination::Share(share) => self.jump(first + ((last - first) as f64 * share) as u64),
            Destination::Trouble => self.go_to_trouble(),
        }
    }

    pub(crate) fn go_to_trouble(&mut self) {
        if let Some(step) = self.runs.parting_step() {
            // Where one run is simply shorter, only the other has this step.
            if step > self.runs.edge(Forward) {
                self.switch_run();
            }
            return self.jump(step);
        }
        let Some(step) = self.runs.active().failing_step() else {
            return self.remark("the trace holds no failure");
        };
        self.close_why();
        self.focus.set(PaneId::Events);
        self.jump(step);
        if self.runs.active().is_at_deadlock() {
            self.explain();
        }
    }

    pub(crate) fn retrace(&mut self, direction: Direction) {
        match self.history.retrace(direction, self.runs.cursor()) {
            Some(step) => self.seek(step),
            None => self.remark(format_args!("no {} jump", direction.comparative())),
        }
    }

    pub(crate) fn toggle_bookmark(&mut self) {
        if self.bookmarks.toggle(self.runs.cursor(), self.runs.time()) {
            self.remark("bookmark set; \" and ' go to the previous and the next");
        } else {
            self.remark("bookmark cleared");
        }
    }

    pub(crate) fn go_to_bookmark(&mut self, direction: Direction) {
        match self.bookmarks.next(self.runs.cursor(), direction) {
            Some(step) => self.jump(step),
            None => self.remark("no bookmarks; m sets one"),
        }
    }

    pub(crate) fn switch_run(&mut self) {
        if !self.runs.is_pair() {
            return self.remark("there is only one run; `simstep diff` compares two");
        }
        self.close_why();
        self.runs.switch();
        self.selection.carry_over(self.runs.active());
        self.seek(self.runs.cursor());
    }

    pub(crate) fn play(&mut self, direction: Direction, breakpoint: Option<u64>) {
        self.history.leave(self.runs.cursor());
        self.playback.play(direction, breakpoint);
    }

    pub(crate) fn change_speed(&mut self, direction: Direction) {
        self.playback.change_speed(direction);
        if !self.playback.is_playing() {
            let speed = self.playback.steps_a_second();
            self.remark(format_args!("Space will play at {speed} steps/s"));
        }
    }

    /// Plays one frame, and returns whether one was due.
    pub(crate) fn play_frame(&mut self, now: Instant) -> bool {
        let Some(Stride { direction, steps, breakpoint }) = self.playback.advance(now) else {
            return false;
        };
        let stop = breakpoint.unwrap_or(self.runs.edge(direction));
        self.step(direction, steps.min(stop.abs_diff(self.runs.cursor())));
        if self.runs.cursor() == stop {
            self.playback.pause();
            if breakpoint.is_some() {
                self.remark("stopped at a breakpoint");
            }
        }
        true
    }
}
