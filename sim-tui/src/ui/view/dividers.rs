//! The upright rules between panes.

use crate::ui::layout::Layout;
use crate::ui::widgets::{Area, Canvas, Ink, text};

/// Joins each rule to the titles that meet it.
pub(crate) fn draw_dividers(canvas: &mut Canvas<'_>, layout: &Layout) {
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
