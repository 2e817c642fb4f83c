//! Which pane takes the keys, and what Enter and Esc mean in each.

use super::selection::rotate;
use super::{App, Pane};
use crate::replay::Direction;

impl App {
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
}
