//! What is scheduled, in the order in which it will run.

use super::pane::{Motion, Pane};
use super::view::PaneView;
use crate::replay::Pending;
use crate::ui::context::{Change, Context};
use crate::ui::input::{Action, Hint, PaneId, keys};
use crate::ui::widgets::{
    Ink, Text, extent, ink_if, marks, name_column, shift, text, width, window,
};

fn actor(pending: &Pending) -> &str {
    pending.process.as_ref().map_or(&pending.closure, |process| &process.name)
}

#[derive(Default)]
pub(crate) struct CalendarPane {
    selected: usize,
}

impl Pane for CalendarPane {
    fn draw(&mut self, view: &mut PaneView<'_, '_>) {
        let (replay, total) = (&view.run.replay, view.area.width);
        let selected = self.selected;
        let shown = window(replay.calendar_len(), selected, view.area.height);
        view.title("Calendar", extent(&shown, replay.calendar_len()));

        let entries = replay.calendar(shown.start, shown.len());
        if entries.is_empty() {
            view.say("nothing is scheduled");
        }
        let time_width = entries
            .iter()
            .map(|entry| view.context.runs.clock().show(entry.time).len())
            .max()
            .unwrap_or(0);
        let name_width = entries.iter().map(|entry| width(actor(entry))).max().unwrap_or(0);
        for (row, entry) in entries.iter().enumerate() {
            let index = shown.start + row;
            let is_selected = view.has_focus && index == selected;
            let mut line = marks(is_selected, entry.changed, false)
                .then(
                    text(view.context.runs.clock().show(entry.time), ink_if(entry.changed))
                        .right(time_width),
                )
                .gap(1)
                .then(name_column(actor(entry), ink_if(entry.changed), name_width.min(total / 3)))
                .gap(1)
                .and(entry.phrase(), Ink::Plain);
            if entry.priority != 0 {
                line = line.and(format!(" · priority {}", entry.priority), Ink::Faint);
            }
            let location = entry.location.as_ref().filter(|_| total >= 56);
            let location =
                location.map_or_else(Text::default, |at| text(at.short(), Ink::Faint).gap(1));
            view.choice(
                row,
                line.beside(location, total),
                is_selected,
                Action::SelectRow(PaneId::Calendar, index),
            );
        }
    }

    fn hints(&self) -> &'static [Hint] {
        &[(keys::ROWS, "select"), (&[Action::Open], "go to its time"), keys::STEP, keys::BACK]
    }

    fn move_by(&mut self, context: &mut Context, Motion { direction, count, .. }: Motion) {
        let last = context.runs.active().replay.calendar_len().saturating_sub(1);
        self.select_row(context, shift(self.selected, direction, count, last));
    }

    fn select_row(&mut self, context: &mut Context, index: usize) {
        if let Some(pending) = context.runs.active().replay.calendar(index, 1).pop() {
            self.selected = index;
            context.point_at(pending.process, pending.location);
        }
    }

    fn open(&mut self, context: &mut Context) -> Option<Action> {
        match context.runs.active().replay.calendar(self.selected, 1).pop() {
            Some(pending) if pending.time <= context.runs.trace().end_time() => {
                context.jump_to_time(pending.time);
            }
            Some(_) => context.remark("the trace ends before that is due"),
            None => context.remark("nothing is scheduled"),
        }
        None
    }

    fn on_focus(&mut self, context: &mut Context, previous: PaneId) {
        if previous != PaneId::Calendar {
            self.select_row(context, self.selected);
        }
    }

    fn on_change(&mut self, change: Change) {
        if change == Change::CursorMoved {
            self.selected = 0;
        }
    }
}
