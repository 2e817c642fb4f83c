//! What opens on top of the panes and takes the keys: a prompt, the help or a list of switches.

use super::selection::shift;
use super::{Action, App, Input, Key, Prompt, keys};
use crate::replay::Direction;

#[derive(Debug)]
pub(crate) enum Overlay {
    Prompt(Prompt),
    Help { scroll: usize },
    Menu { menu: Menu, row: usize },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Menu {
    Breakpoints,
    Flags,
}

impl App {
    /// The name of each entry, and whether it is on.
    pub(crate) fn entries(&self, menu: Menu) -> Vec<(String, bool)> {
        match menu {
            Menu::Breakpoints => {
                let breakpoints = self.queries.breakpoints.iter();
                breakpoints.map(|entry| (entry.query.to_string(), entry.enabled)).collect()
            }
            Menu::Flags => {
                let flags = self.trace().flags().into_iter();
                flags.map(|(bit, name)| (name, !self.queries.hides(1 << bit))).collect()
            }
        }
    }

    pub(super) fn open_menu(&mut self, menu: Menu) {
        if menu == Menu::Breakpoints && self.queries.breakpoints.is_empty() {
            return self.remark("no breakpoints; b adds one");
        }
        self.overlay = Some(Overlay::Menu { menu, row: 0 });
    }

    pub(super) fn toggle_entry(&mut self, index: usize) {
        let Some(Overlay::Menu { menu, row }) = &mut self.overlay else { return };
        *row = index;
        if *menu == Menu::Flags {
            if let Some((bit, _)) = self.trace().flags().get(index) {
                self.queries.hidden_flags ^= 1 << bit;
            }
        } else if let Some(breakpoint) = self.queries.breakpoints.get_mut(index) {
            breakpoint.enabled ^= true;
        }
    }

    pub(super) fn handle_in_list(&mut self, input: Input) {
        let row = match self.overlay {
            Some(Overlay::Menu { menu, row }) => Some((menu, row)),
            _ => None,
        };
        match (input, row) {
            (Input::Key(Key::Char(' ') | Key::Enter), Some((_, row))) => self.toggle_entry(row),
            (Input::Key(Key::Char('d') | Key::Delete), Some((Menu::Breakpoints, row))) => {
                self.queries.breakpoints.remove(row);
                let last = self.queries.breakpoints.len().checked_sub(1);
                let menu = Menu::Breakpoints;
                self.overlay = last.map(|last| Overlay::Menu { menu, row: row.min(last) });
            }
            (Input::Key(key), _) => match keys::action(key) {
                Some(Action::Row(direction)) => self.scroll_list(direction, 1),
                Some(Action::Page(direction) | Action::Play(direction)) => {
                    self.scroll_list(direction, self.layout().body.height.max(2) - 1);
                }
                Some(Action::Edge(direction)) => self.scroll_list(direction, usize::MAX),
                _ => self.overlay = None,
            },
            (Input::Wheel { direction, .. }, _) => self.scroll_list(direction, 1),
            (Input::Click { x, y }, _) => match self.drawn.target(x, y) {
                Some(Action::ToggleEntry(index)) => self.toggle_entry(index),
                _ => self.overlay = None,
            },
            (Input::Drag { .. } | Input::Paste(_), _) => {}
        }
    }

    fn scroll_list(&mut self, direction: Direction, count: usize) {
        let last = match self.overlay {
            Some(Overlay::Menu { menu, .. }) => self.entries(menu).len().saturating_sub(1),
            _ => self.drawn.help_overflow,
        };
        if let Some(Overlay::Help { scroll: at } | Overlay::Menu { row: at, .. }) =
            &mut self.overlay
        {
            *at = shift(*at, direction, count, last);
        }
    }
}
