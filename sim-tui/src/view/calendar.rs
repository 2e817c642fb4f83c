//! What is scheduled, in the order in which it will run.

use super::pane::{PaneView, extent, ink_if, marks, name_column, window};
use super::text::{Text, text, width};
use super::theme::Ink;
use crate::app::Action;
use crate::replay::Pending;

fn actor(pending: &Pending) -> &str {
    pending.process.as_ref().map_or("closure", |process| &process.name)
}

pub(super) fn draw(view: &mut PaneView<'_, '_>) {
    let (replay, total) = (&view.side.replay, view.area.width);
    let selected = view.app.selection.pending;
    let shown = window(replay.calendar_len(), selected, view.area.height);
    view.title("Calendar", extent(&shown, replay.calendar_len()));

    let entries = replay.calendar(shown.start, shown.len());
    if entries.is_empty() {
        view.say("nothing is scheduled");
    }
    let time_width =
        entries.iter().map(|entry| view.app.clock(entry.time).len()).max().unwrap_or(0);
    let name_width = entries.iter().map(|entry| width(actor(entry))).max().unwrap_or(0);
    for (row, entry) in entries.iter().enumerate() {
        let index = shown.start + row;
        let is_selected = view.has_focus && index == selected;
        let mut line = marks(is_selected, entry.changed, false)
            .then(text(view.app.clock(entry.time), ink_if(entry.changed)).right(time_width))
            .gap(1)
            .then(name_column(actor(entry), ink_if(entry.changed), name_width.min(total / 3)))
            .gap(1)
            .and(&entry.text, Ink::Plain);
        if entry.priority != 0 {
            line = line.and(format!(" · priority {}", entry.priority), Ink::Faint);
        }
        let location = entry.location.as_ref().filter(|_| total >= 56);
        let location =
            location.map_or_else(Text::default, |at| text(at.short(), Ink::Faint).gap(1));
        view.choice(row, line.beside(location, total), is_selected, Action::SelectPending(index));
    }
}
