//! What opens on top of the panes and takes the keys: a prompt, the help or a menu.

mod current;
mod drawer;
mod editor;
mod help;
mod menu;
mod prompt;

pub(super) use self::current::Overlays;
pub(super) use self::menu::MenuKind;
