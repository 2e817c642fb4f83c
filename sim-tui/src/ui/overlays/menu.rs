//! A list of switches.

use super::drawer::{Flow, ListCommand, hints, open_drawer};
use crate::ui::context::Context;
use crate::ui::input::{Action, Input, Key};
use crate::ui::panes::EventsPane;
use crate::ui::widgets::{Area, Canvas, Ink, shift, text, window};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum MenuKind {
    Breakpoints,
    Flags,
}

#[derive(Debug)]
pub(super) struct Menu {
    kind: MenuKind,
    selected: usize,
}

impl Menu {
    pub(super) fn new(kind: MenuKind) -> Self {
        Self { kind, selected: 0 }
    }

    /// The menu's own keys come before what `input` means to any list, which is `command`.
    pub(super) fn handle(
        &mut self,
        input: &Input,
        command: ListCommand,
        context: &mut Context,
        events: &mut EventsPane,
    ) -> Flow {
        match (input, command) {
            (Input::Key(Key::Char(' ') | Key::Enter), _) => self.toggle(context, events),
            (Input::Key(Key::Char('d') | Key::Delete), _) if self.kind == MenuKind::Breakpoints => {
                context.breakpoints.remove(self.selected);
                match context.breakpoints.iter().len().checked_sub(1) {
                    Some(last) => self.selected = self.selected.min(last),
                    None => return Flow::Close,
                }
            }
            (_, ListCommand::Move(direction, count)) => {
                let last = self.entries(context, events).len().saturating_sub(1);
                self.selected = shift(self.selected, direction, count, last);
            }
            (_, ListCommand::Toggle(index)) => {
                self.selected = index;
                self.toggle(context, events);
            }
            (_, ListCommand::Close) => return Flow::Close,
            (_, ListCommand::Ignore) => {}
        }
        Flow::Stay
    }

    /// The name of each entry, and whether it is on.
    fn entries(&self, context: &Context, events: &EventsPane) -> Vec<(String, bool)> {
        match self.kind {
            MenuKind::Breakpoints => context
                .breakpoints
                .iter()
                .map(|(query, is_on)| (query.to_string(), is_on))
                .collect(),
            MenuKind::Flags => {
                let flags = context.runs.trace().flags().into_iter();
                flags.map(|(bit, name)| (name, events.shows_flag(bit))).collect()
            }
        }
    }

    fn toggle(&self, context: &mut Context, events: &mut EventsPane) {
        match self.kind {
            MenuKind::Breakpoints => context.breakpoints.toggle(self.selected),
            MenuKind::Flags => {
                if let Some((bit, _)) = context.runs.trace().flags().get(self.selected) {
                    events.toggle_flag(*bit);
                }
            }
        }
    }

    pub(super) fn draw(
        &self,
        canvas: &mut Canvas<'_>,
        context: &Context,
        events: &EventsPane,
        screen: Area,
    ) {
        let entries = self.entries(context, events);
        let (name, remark) = match self.kind {
            MenuKind::Breakpoints => {
                ("Breakpoints", hints(&[("Space", "on/off"), ("d", "delete"), ("Esc", "close")]))
            }
            MenuKind::Flags => {
                ("Messages by flag", hints(&[("Space", "show/hide"), ("Esc", "close")]))
            }
        };
        let area = open_drawer(canvas, screen, name, remark, entries.len().min(screen.height / 2));
        for (row, index) in window(entries.len(), self.selected, area.height).enumerate() {
            let (name, is_on) = &entries[index];
            let ink = if index == self.selected { Ink::Selected } else { Ink::Plain };
            canvas.put(
                area.row(row),
                text(format!("[{}] {name}", if *is_on { 'x' } else { ' ' }), ink),
            );
            canvas.on_click(area.row(row), Action::ToggleEntry(index));
        }
    }
}
