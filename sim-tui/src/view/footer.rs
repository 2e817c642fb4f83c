//! The last line: a scan's progress, a remark on the last key, or hints.

use super::canvas::Canvas;
use super::text::{Text, text};
use super::theme::Ink;
use crate::app::keys::{self, Hint};
use crate::app::{App, Area, Notice};

const BAR_CELLS: usize = 10;

pub(super) fn draw(canvas: &mut Canvas<'_>, app: &App, area: Area) {
    let area = area.split_left(1).1;
    if let Some(progress) = progress(app, area.width) {
        return canvas.put(area, progress);
    }
    match &app.notice {
        Some(Notice::Remark(remark)) => canvas.put(area, text(remark, Ink::Strong)),
        Some(Notice::Problem(problem)) => canvas.put(area, text(problem, Ink::Alarm)),
        None => draw_hints(canvas, app, area),
    }
}

pub(super) fn progress(app: &App, width: usize) -> Option<Text> {
    let scan = app.scan.as_ref()?;
    let done = usize::from(scan.percent()) * BAR_CELLS / 100;
    let bar = text("█".repeat(done), Ink::Accent)
        .and("░".repeat(BAR_CELLS - done), Ink::Faint)
        .and(format!(" {:>2}%  ", scan.percent()), Ink::Plain);
    let cancel = hint("Esc", "cancel").gap(1);
    let label =
        text(&scan.label, Ink::Plain).cut(width.saturating_sub(bar.width() + cancel.width() + 1));
    Some(bar.then(label).beside(cancel, width))
}

pub(super) fn hint(keys: &str, word: &str) -> Text {
    text(keys, Ink::Accent).gap(1).and(word, Ink::Plain)
}

fn draw_hints(canvas: &mut Canvas<'_>, app: &App, mut area: Area) {
    const GAP: usize = 2;
    let render = |(actions, word): &Hint| hint(&keys::label(actions), word);
    let playing = if app.playback.is_playing() { keys::PLAYING_HINTS } else { &[] };
    let comparing = if app.sides.len() > 1 { keys::COMPARISON_HINTS } else { &[] };
    let wanted = playing.iter().chain(comparing).chain(keys::hints(app.focus));
    let mut needed: usize = keys::LAST_HINTS.iter().map(|last| render(last).width() + GAP).sum();
    let room = area.width + GAP;
    let fitting = wanted.take_while(|hint| {
        needed += render(hint).width() + GAP;
        needed <= room
    });
    for hint in fitting.chain(keys::LAST_HINTS) {
        let text = render(hint);
        let (cell, rest) = area.split_left(text.width());
        area = rest.split_left(GAP).1;
        canvas.put(cell, text);
        if let [action] = hint.0 {
            canvas.on_click(cell, *action);
        }
    }
}
