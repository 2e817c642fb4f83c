//! The whole run on one line: the selected thing, the cursor, the bookmarks and the failure.

use super::canvas::Canvas;
use super::chart::{Scale, jump_on_click, name};
use super::pane::name_column;
use super::states::band;
use super::text::{Text, text};
use super::theme::Ink;
use crate::app::{App, Area, MARGIN};
use crate::replay::Bucket;

pub(super) fn draw(canvas: &mut Canvas<'_>, app: &App, area: Area) {
    let axis = app.strip_axis();
    let (mut label, mut cells) = ("time".to_owned(), vec![text("─", Ink::Faint); axis.columns]);
    if let Some((plot, Ok(series))) = app.pictures.strip.answer()
        && plot.axis == axis
    {
        if series.has_states() {
            (label, cells) = (name(plot), band(&series.states));
        } else if let Some(scale) = Scale::new(&series.figures, 1) {
            let block = |bucket: &Option<Bucket>| bucket.map_or(" ", |it| scale.block(it.mean, 0));
            label = name(plot);
            cells = series.figures.iter().map(|bucket| text(block(bucket), Ink::Holding)).collect();
        }
    }
    let bookmarks = app.bookmarks.values().map(|time| (*time, ("◆", Ink::Keyword)));
    let failure = app.trace().failure().map(|_| (app.trace().end_time(), ("!", Ink::Alarm)));
    for (time, (mark, ink)) in bookmarks.chain(failure).chain([(app.time(), ("┃", Ink::Changed))])
    {
        if let Some(column) = axis.column(time) {
            cells[column] = text(mark, ink);
        }
    }
    let label = Text::default().gap(1).then(name_column(&label, Ink::Faint, MARGIN - 2)).gap(1);
    canvas.put(area, cells.into_iter().fold(label, Text::then));
    jump_on_click(canvas, area, &axis);
}
