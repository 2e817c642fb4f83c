//! The look of a list.

use std::ops::Range;

use super::text::{Text, text};
use super::theme::Ink;

/// The `rows` entries of a list that have `selected` in their middle, as far as the ends allow.
pub(crate) fn window(length: usize, selected: usize, rows: usize) -> Range<usize> {
    let start = selected.saturating_sub(rows / 2).min(length.saturating_sub(rows));
    start..length.min(start + rows)
}

/// Which part of a list is showing, as in `3–7 of 120`, unless all of it is.
pub(crate) fn extent(shown: &Range<usize>, length: usize) -> Text {
    if shown.len() == length || shown.is_empty() {
        return Text::default();
    }
    text(format!("{}–{} of {length}", shown.start + 1, shown.end), Ink::Faint)
}

/// The two cells that begin a row of a list.
pub(crate) fn marks(selected: bool, changed: bool, differs: bool) -> Text {
    let pointer = text(if selected { "▶" } else { " " }, Ink::Accent);
    match (differs, changed) {
        (true, _) => pointer.and("≠", Ink::Alarm),
        (false, true) => pointer.and("*", Ink::Changed),
        (false, false) => pointer.gap(1),
    }
}

pub(crate) fn ink_if(changed: bool) -> Ink {
    if changed { Ink::Changed } else { Ink::Plain }
}

/// Names are cut in the middle, because their ends tell instances apart.
pub(crate) fn name_column(name: &str, ink: Ink, width: usize) -> Text {
    let name = text(name, ink);
    if name.width() <= width || width < 6 {
        return name.left(width);
    }
    let tail = name.skip(name.width() - width / 2);
    name.cut(width - tail.width()).then(tail).left(width)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_window_centres_the_selection_and_stays_full() {
        assert_eq!([0, 50, 99].map(|selected| window(100, selected, 5)), [0..5, 48..53, 95..100]);
        assert_eq!(window(2, 1, 5), 0..2);
    }

    #[test]
    fn a_long_name_keeps_its_number() {
        let name = name_column("customer#1234", Ink::Plain, 10);
        assert_eq!(name.pieces().map(|piece| piece.0).collect::<String>(), "cust…#1234");
    }
}
