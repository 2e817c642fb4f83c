//! What all panes share: the title, the dividers, and the look of a list.

use std::ops::Range;

use super::canvas::Canvas;
use super::text::{Text, text};
use super::theme::Ink;
use crate::app::{Action, App, Area, Layout, Placed, Side, keys};

/// One pane being drawn.
pub(super) struct PaneView<'a, 'b> {
    pub(super) canvas: &'a mut Canvas<'b>,
    pub(super) app: &'a App,
    pub(super) side: &'a Side,
    /// The other run of a diff.
    pub(super) other: Option<&'a Side>,
    /// Below the title.
    pub(super) area: Area,
    pub(super) is_active: bool,
    pub(super) has_focus: bool,
    placed: Placed,
}

impl<'a, 'b> PaneView<'a, 'b> {
    pub(super) fn new(canvas: &'a mut Canvas<'b>, app: &'a App, placed: Placed) -> Self {
        let is_active = placed.side == app.active;
        Self {
            canvas,
            app,
            side: &app.sides[placed.side],
            other: app.sides.get(1 - placed.side),
            area: placed.inside(),
            is_active,
            has_focus: is_active && app.focus == placed.pane,
            placed,
        }
    }

    /// A rule that carries the pane's key, its name and a remark.
    pub(super) fn title(&mut self, name: &str, remark: Text) {
        let key = keys::label(&[Action::Focus(self.placed.pane)]);
        let key = if key.is_empty() {
            text(" ", Ink::Plain)
        } else {
            text(format!(" {key} "), Ink::Accent)
        };
        let label = key.and(name, Ink::Strong).gap(1);
        let label = if self.has_focus { label.inked(Ink::Selected) } else { label };
        self.canvas.put(self.placed.area, rule(label, remark, self.placed.area.width));
    }

    /// Stands in for content that does not exist.
    pub(super) fn say(&mut self, words: impl AsRef<str>) {
        let area = self.area.split_left(2).1;
        self.canvas.put_lines(area, text(words, Ink::Faint).wrap(area.width));
    }

    /// Draws the row at `index` on the screen, which a click selects.
    pub(super) fn choice(&mut self, index: usize, row: Text, selected: bool, click: Action) {
        let row = if selected && self.has_focus {
            row.left(self.area.width).inked(Ink::Selected)
        } else {
            row
        };
        self.canvas.put(self.area.row(index), row);
        self.canvas.on_click(self.area.row(index), click);
    }
}

pub(super) fn rule(label: Text, remark: Text, width: usize) -> Text {
    let mut line = text("─", Ink::Faint).then(label);
    if remark.width() > 0 && line.width() + 6 < width {
        let remark = remark.cut(width - line.width() - 4);
        line = line.and("─ ", Ink::Faint).then(remark).gap(1);
    }
    let missing = width.saturating_sub(line.width());
    line.and("─".repeat(missing), Ink::Faint)
}

/// Draws the upright rules between panes, joined to the titles that meet them.
pub(super) fn draw_dividers(canvas: &mut Canvas<'_>, layout: &Layout) {
    let areas = || layout.panes.iter().map(|placed| placed.area).filter(|area| area.height > 0);
    for area in areas().filter(|area| area.x + area.width < layout.body.width) {
        let x = area.x + area.width;
        for y in area.y..area.y + area.height {
            let from_above =
                areas().any(|a| a.x + a.width == x && (a.y + 1..=a.y + a.height).contains(&y));
            let to_the_right = areas().any(|other| other.x == x + 1 && other.y == y);
            let joint = match (from_above, y == area.y, to_the_right) {
                (false, ..) => "┬",
                (true, true, true) => "┼",
                (true, true, false) => "┤",
                (true, false, true) => "├",
                (true, false, false) => "│",
            };
            canvas.put(Area { x, y, width: 1, height: 1 }, text(joint, Ink::Faint));
        }
    }
}

/// The `rows` entries of a list that have `selected` in their middle, as far as the ends allow.
pub(super) fn window(length: usize, selected: usize, rows: usize) -> Range<usize> {
    let start = selected.saturating_sub(rows / 2).min(length.saturating_sub(rows));
    start..length.min(start + rows)
}

/// Which part of a list is showing, as in `3–7 of 120`, unless all of it is.
pub(super) fn extent(shown: &Range<usize>, length: usize) -> Text {
    if shown.len() == length || shown.is_empty() {
        return Text::default();
    }
    text(format!("{}–{} of {length}", shown.start + 1, shown.end), Ink::Faint)
}

/// The two cells that begin a row of a list.
pub(super) fn marks(selected: bool, changed: bool, differs: bool) -> Text {
    let pointer = text(if selected { "▶" } else { " " }, Ink::Accent);
    match (differs, changed) {
        (true, _) => pointer.and("≠", Ink::Alarm),
        (false, true) => pointer.and("*", Ink::Changed),
        (false, false) => pointer.gap(1),
    }
}

pub(super) fn ink_if(changed: bool) -> Ink {
    if changed { Ink::Changed } else { Ink::Plain }
}

/// Names are cut in the middle, because their ends tell instances apart.
pub(super) fn name_column(name: &str, ink: Ink, width: usize) -> Text {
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
