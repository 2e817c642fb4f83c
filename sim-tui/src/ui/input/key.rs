//! Keys and clicks, apart from how a terminal reports them.

use std::fmt;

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
