//! How the model's values read, in whichever pane they appear.

use super::list::ink_if;
use super::text::{Text, text};
use super::theme::Ink;
use crate::replay::{NoteInfo, ThingInfo};

const BAR_CELLS: f64 = 5.0;

pub(crate) fn note(note: &NoteInfo) -> Text {
    let ink = ink_if(note.changed);
    let name = text(if note.changed { "*" } else { "" }, ink).and(&note.name, ink);
    name.and(" = ", Ink::Faint).and(&note.text, ink)
}

/// A thing's level or value, with the one before if this step changed it.
pub(crate) fn thing_value(thing: &ThingInfo) -> Text {
    let now = bar(thing).and(&thing.summary, ink_if(thing.changed));
    match &thing.before {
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
