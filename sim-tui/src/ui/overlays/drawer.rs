//! What the overlays have in common.

use crate::replay::Direction;
use crate::ui::input::{Action, Input, keys};
use crate::ui::widgets::{Area, Canvas, ClickTargets, Ink, Text, hint, rule, text};

/// Whether an overlay stays open after an input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Flow {
    Stay,
    Close,
}

/// What an input means to the help or to a menu.
pub(super) enum ListCommand {
    Move(Direction, usize),
    Toggle(usize),
    Close,
    Ignore,
}

impl ListCommand {
    pub(super) fn of(input: &Input, targets: &ClickTargets, page: usize) -> Self {
        match *input {
            Input::Key(key) => match keys::action(key) {
                Some(Action::Row(direction)) => Self::Move(direction, 1),
                Some(Action::Page(direction) | Action::Play(direction)) => {
                    Self::Move(direction, page)
                }
                Some(Action::Edge(direction)) => Self::Move(direction, usize::MAX),
                _ => Self::Close,
            },
            Input::Wheel { direction, .. } => Self::Move(direction, 1),
            Input::Click { x, y } => match targets.at(x, y) {
                Some(Action::ToggleEntry(index)) => Self::Toggle(index),
                _ => Self::Close,
            },
            Input::Drag { .. } | Input::Paste(_) => Self::Ignore,
        }
    }
}

/// Clears the foot of the screen for a title and `rows` rows, and returns the rows.
pub(super) fn open_drawer(
    canvas: &mut Canvas<'_>,
    screen: Area,
    name: &str,
    remark: Text,
    rows: usize,
) -> Area {
    let area = screen.split_bottom(rows + 1).1;
    canvas.clear(area);
    // Without room for both, what is typed matters more than its title.
    let (title, inside) = area.split_top(usize::from(area.height > 1));
    canvas.put(title, rule(text(format!(" {name} "), Ink::Selected), remark, area.width));
    inside.split_left(1).1
}

pub(super) fn hints(hints: &[(&str, &str)]) -> Text {
    Text::joined(hints.iter().map(|(keys, word)| hint(keys, word)), "  ")
}
