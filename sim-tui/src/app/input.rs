//! Keys and clicks, and who gets them: a scan, an overlay or the panes.

use std::fmt;

use super::movement::opposite;
use super::{Action, App, Area, Overlay, Pane, keys};
use crate::replay::Direction;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Key {
    Char(char),
    Control(char),
    Left,
    Right,
    ShiftLeft,
    ShiftRight,
    Up,
    Down,
    Home,
    End,
    PageUp,
    PageDown,
    Tab,
    BackTab,
    Enter,
    Escape,
    Backspace,
    Delete,
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Char(' ') => "Space",
            Self::Char(character) => return write!(f, "{character}"),
            Self::Control(character) => return write!(f, "Ctrl-{character}"),
            Self::Left => "←",
            Self::Right => "→",
            Self::ShiftLeft => "Shift-←",
            Self::ShiftRight => "Shift-→",
            Self::Up => "↑",
            Self::Down => "↓",
            Self::Home => "Home",
            Self::End => "End",
            Self::PageUp => "PgUp",
            Self::PageDown => "PgDn",
            Self::Tab => "Tab",
            Self::BackTab => "Shift-Tab",
            Self::Enter => "Enter",
            Self::Escape => "Esc",
            Self::Backspace => "Backspace",
            Self::Delete => "Del",
        })
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Input {
    Key(Key),
    Paste(String),
    Click { x: usize, y: usize },
    Drag { x: usize, y: usize },
    Wheel { x: usize, y: usize, direction: Direction },
}

/// What only the views know about a frame, and the next input needs.
#[derive(Clone, Debug, Default)]
pub(crate) struct Drawn {
    /// What a click would do. Later ones lie on top.
    pub(crate) targets: Vec<(Area, Action)>,
    /// How far the events of the cursor's step can scroll.
    pub(crate) events_overflow: usize,
    pub(crate) details_overflow: usize,
    pub(crate) help_overflow: usize,
}

impl Drawn {
    pub(super) fn target(&self, x: usize, y: usize) -> Option<Action> {
        self.targets.iter().rev().find(|(area, _)| area.contains(x, y)).map(|(_, action)| *action)
    }
}

impl App {
    pub(crate) fn handle(&mut self, input: Input) {
        self.notice = None;
        if self.scan.is_some() {
            return self.handle_during_scan(input);
        }
        match (&self.overlay, input) {
            (Some(Overlay::Prompt(_)), input) => self.handle_at_prompt(input),
            (Some(_), input) => self.handle_in_list(input),
            (None, Input::Key(key)) => match keys::action(key) {
                Some(action) => self.interrupt_with(action),
                None => self.remark(format_args!("{key} does nothing here; ? lists the keys")),
            },
            (None, Input::Click { x, y }) => self.click(x, y),
            (None, Input::Drag { x, y }) => {
                if let Some(Action::JumpToTime(time)) = self.drawn.target(x, y) {
                    self.drag_to_time(time);
                }
            }
            (None, Input::Wheel { x, y, direction }) => self.wheel(x, y, direction),
            (None, Input::Paste(_)) => {}
        }
        self.refresh();
    }

    fn handle_during_scan(&mut self, input: Input) {
        match input {
            Input::Key(Key::Escape | Key::Control('c')) => {
                self.scan = None;
                self.typed_ahead.clear();
                self.remark("cancelled");
            }
            // With keys still queued, this may be a letter of some text.
            Input::Key(Key::Char('q')) if self.typed_ahead.is_empty() => self.has_quit = true,
            Input::Key(_) | Input::Paste(_) => self.typed_ahead.push_back(input),
            _ => {}
        }
    }

    /// Whatever moves the cursor or asks a question pauses the playback; looking around does not.
    fn interrupt_with(&mut self, action: Action) {
        let cursor = self.cursor();
        self.act(action);
        let asks = self.overlay.is_some() || self.scan.is_some();
        if !matches!(action, Action::Play(_)) && (asks || self.cursor() != cursor) {
            self.playback.pause();
        }
    }

    fn click(&mut self, x: usize, y: usize) {
        let target = self.drawn.target(x, y);
        if let Some(pane) = self.point_at(x, y) {
            self.focus(pane);
        }
        if let Some(action) = target {
            self.interrupt_with(action);
        }
    }

    fn wheel(&mut self, x: usize, y: usize, direction: Direction) {
        let action = match self.point_at(x, y) {
            Some(Pane::Chart) => Action::Zoom(opposite(direction)),
            Some(pane) => Action::Scroll(pane, direction),
            None => Action::Step(direction),
        };
        self.interrupt_with(action);
    }

    /// The pane under the pointer, whose side becomes the active one.
    fn point_at(&mut self, x: usize, y: usize) -> Option<Pane> {
        let placed = self.layout().panes.into_iter().find(|placed| placed.area.contains(x, y))?;
        if placed.side != self.active {
            self.switch_side();
        }
        Some(placed.pane)
    }
}
