//! How the model's values read, in whichever pane they appear.

use super::list::ink_if;
use super::text::{Text, text};
use super::theme::Ink;
use crate::replay::{NoteInfo, ThingInfo, changes, is_long};

const BAR_CELLS: f64 = 5.0;

/// A value in one row: what has changed in it, or else all of it.
pub(crate) fn note(note: &NoteInfo) -> Text {
    match &note.before {
        Some(before) => note_mark(note).and(changes(&note.name, before, &note.text), Ink::Changed),
        None => {
            let ink = ink_if(note.changed);
            note_mark(note).and(&note.name, ink).and(" = ", Ink::Faint).and(&note.text, ink)
        }
    }
}

/// `*` for a value that this step changed, and `?` for one that may have changed unseen.
pub(crate) fn note_mark(note: &NoteInfo) -> Text {
    text(if note.changed { "*" } else { "" }, Ink::Changed)
        .and(if note.stale { "?" } else { "" }, Ink::Waiting)
}

/// A thing's level or value, with the one before if this step changed it.
pub(crate) fn thing_value(thing: &ThingInfo) -> Text {
    let now = bar(thing).and(&thing.summary, ink_if(thing.changed));
    match &thing.before {
        Some(before) if is_long(before, &thing.summary) => {
            text(changes("", before, &thing.summary), Ink::Changed)
                .and(" in ", Ink::Faint)
                .then(now)
        }
        Some(before) if *before != thing.summary && thing.capacity.is_none() => {
            now.and(format!(" (was {before})"), Ink::Faint)
        }
        _ => now,
    }
}

/// A cell for each unit of a small capacity. It is full or empty only if the thing is.
fn bar(thing: &ThingInfo) -> Text {
    let (Some(level), Some(capacity)) = (thing.level, thing.capacity) else {
        return Text::default();
    };
    if !(capacity > 0.0 && capacity.is_finite()) {
        return Text::default();
    }
    let cells = if capacity.fract() == 0.0 { capacity.min(BAR_CELLS) } else { BAR_CELLS };
    let full = match level / capacity {
        ..=0.0 => 0.0,
        1.0.. => cells,
        share => (share * cells).round().min(cells - 1.0).max(1.0),
    };
    let (full, empty) = (full as usize, (cells - full) as usize);
    text("█".repeat(full), Ink::Holding).and("░".repeat(empty), Ink::Faint).gap(1)
}
