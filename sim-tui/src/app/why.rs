//! The answer to "why?": a list of steps that the cursor can follow, and come back from.

use super::{App, Pane};
use crate::replay::Direction;
pub(super) use crate::replay::suspects;
pub(crate) use crate::replay::{Explanation, ExplanationRow as Row, Reason};
use crate::replay::{Inquiry, Question};

impl App {
    pub(super) fn is_at_deadlock(&self) -> bool {
        let failure = self.trace().failure().filter(|_| self.is_at_failure());
        failure.is_some_and(|failure| failure.kind.eq_ignore_ascii_case("deadlock"))
    }

    pub(super) fn explain(&mut self) {
        let replay = &self.side().replay;
        let running = replay.step().process.as_ref();
        let chosen = self.selection.process.as_ref();
        let question = match chosen {
            Some(process) if replay.process(process.id).is_none() => {
                return self.remark(format!("{process} is not alive at this step"));
            }
            Some(process) if chosen != running => Question::Wait(process.clone()),
            None if self.is_at_deadlock() => Question::Deadlock,
            _ => Question::Step,
        };
        let inquiry = Inquiry::new(question, replay);
        self.start_scan(
            "tracing the causes",
            move |trace, progress| inquiry.answer(trace, progress),
            |app, explanation| {
                app.focus = Pane::Why;
                let selected = explanation.selected;
                app.why = Some(explanation);
                app.point_at_reason(selected);
            },
        );
    }

    pub(super) fn move_in_why(&mut self, direction: Direction, count: usize) {
        let Some(why) = &self.why else { return };
        let is_reason = |index: &usize| matches!(why.rows[*index], Row::Reason(_));
        let next = match direction {
            Direction::Backward => (0..why.selected).rev().filter(is_reason).take(count).last(),
            Direction::Forward => {
                (why.selected + 1..why.rows.len()).filter(is_reason).take(count).last()
            }
        };
        self.follow_link(next.unwrap_or(why.selected));
    }

    pub(super) fn follow_link(&mut self, index: usize) {
        let Some(why) = &self.why else { return };
        let Some(Row::Reason(reason)) = why.rows.get(index) else { return };
        match reason.step {
            // However many links are followed, they count as one jump.
            Some(step) if self.cursor() == why.origin => self.jump(step),
            Some(step) => self.seek(step),
            None => self.remark("that happened before the recording began"),
        }
        self.point_at_reason(index);
    }

    fn point_at_reason(&mut self, index: usize) {
        let Some(why) = &mut self.why else { return };
        if let Some(Row::Reason(reason)) = why.rows.get(index) {
            why.selected = index;
            self.selection.choose(reason.process.clone());
            self.selection.place = reason.location.clone();
            self.selection.details_of_thing = false;
        }
    }

    pub(super) fn close_why(&mut self) {
        self.why = None;
        if self.focus == Pane::Why {
            self.focus = Pane::Events;
        }
    }

    pub(super) fn return_from_why(&mut self) {
        let origin = self.why.as_ref().map_or(self.cursor(), |why| why.origin);
        self.close_why();
        self.jump(origin);
    }
}
