//! The whole run on one line: the selected thing, the cursor, the bookmarks and the failure.

use super::canvas::Canvas;
use super::chart::{Scale, jump_on_click, name};
use super::pane::name_column;
use super::text::Text;
use super::theme::Ink;
use crate::app::{App, Area, MARGIN};

pub(super) fn draw(canvas: &mut Canvas<'_>, app: &App, area: Area) {
    let axis = app.strip_axis();
    let (mut label, mut cells) = ("time".to_owned(), vec![("─", Ink::Faint); axis.columns]);
    if let Some((plot, Ok(buckets))) = app.pictures.strip.answer()
        && plot.axis == axis
        && let Some(scale) = Scale::new(buckets, 1)
    {
        label = name(plot);
        for (cell, bucket) in cells.iter_mut().zip(buckets) {
            *cell =
                (bucket.as_ref().map_or(" ", |bucket| scale.block(bucket.mean, 0)), Ink::Holding);
        }
    }
    let bookmarks = app.bookmarks.values().map(|time| (*time, ("◆", Ink::Keyword)));
    let failure = app.trace().failure().map(|_| (app.trace().end_time(), ("!", Ink::Alarm)));
    for (time, mark) in bookmarks.chain(failure).chain([(app.time(), ("┃", Ink::Changed))]) {
        if let Some(column) = axis.column(time) {
            cells[column] = mark;
        }
    }
    let label = Text::default().gap(1).then(name_column(&label, Ink::Faint, MARGIN - 2)).gap(1);
    canvas.put(area, cells.into_iter().fold(label, |line, (cell, ink)| line.and(cell, ink)));
    jump_on_click(canvas, area, &axis);
}
