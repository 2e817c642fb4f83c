//! Turns the terminal's events into the debugger's input.

use crossterm::event::{
    Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers, MouseButton, MouseEvent, MouseEventKind,
};

use crate::replay::Direction;
use crate::ui::input::{Input, Key};

/// Gives nothing for an event that means nothing here, such as the mouse passing by.
pub(crate) fn translate(event: Event) -> Option<Input> {
    match event {
        Event::Key(event) if event.kind != KeyEventKind::Release => key(event).map(Input::Key),
        Event::Mouse(event) => mouse(event),
        Event::Paste(text) => Some(Input::Paste(text)),
        _ => None,
    }
}

fn key(KeyEvent { code, modifiers, .. }: KeyEvent) -> Option<Key> {
    let shift = modifiers.contains(KeyModifiers::SHIFT);
    // Windows reports AltGr, which many layouts need for brackets, as Ctrl with Alt.
    let control =
        modifiers.contains(KeyModifiers::CONTROL) && !modifiers.contains(KeyModifiers::ALT);
    Some(match code {
        // A line feed, from Enter typed before raw mode began.
        KeyCode::Char('j') if control => Key::Enter,
        KeyCode::Char(character) if control => Key::Control(character),
        KeyCode::Char(character) => Key::Char(character),
        KeyCode::Left if shift => Key::ShiftLeft,
        KeyCode::Right if shift => Key::ShiftRight,
        KeyCode::Left => Key::Left,
        KeyCode::Right => Key::Right,
        KeyCode::Up => Key::Up,
        KeyCode::Down => Key::Down,
        KeyCode::Home => Key::Home,
        KeyCode::End => Key::End,
        KeyCode::PageUp => Key::PageUp,
        KeyCode::PageDown => Key::PageDown,
        KeyCode::Tab => Key::Tab,
        KeyCode::BackTab => Key::BackTab,
        KeyCode::Enter => Key::Enter,
        KeyCode::Esc => Key::Escape,
        KeyCode::Backspace => Key::Backspace,
        KeyCode::Delete => Key::Delete,
        _ => return None,
    })
}

fn mouse(event: MouseEvent) -> Option<Input> {
    let (x, y) = (event.column.into(), event.row.into());
    match event.kind {
        MouseEventKind::Down(MouseButton::Left) => Some(Input::Click { x, y }),
        MouseEventKind::Drag(MouseButton::Left) => Some(Input::Drag { x, y }),
        MouseEventKind::ScrollUp => Some(Input::Wheel { x, y, direction: Direction::Backward }),
        MouseEventKind::ScrollDown => Some(Input::Wheel { x, y, direction: Direction::Forward }),
        _ => None,
    }
}
