//! The last line: a scan's progress, a remark on the last key, or hints.

use crate::ui::context::{Context, Notice};
use crate::ui::input::{Hint, keys};
use crate::ui::widgets::{Area, Canvas, Ink, hint, text};

/// `hints` are those of the focused pane.
pub(crate) fn draw_footer(canvas: &mut Canvas<'_>, context: &Context, hints: &[Hint], area: Area) {
    let area = area.split_left(1).1;
    if let Some(scan) = context.scan() {
        return canvas.put(area, scan.progress(area.width));
    }
    match &context.notice {
        Some(Notice::Remark(remark)) => canvas.put(area, text(remark, Ink::Strong)),
        Some(Notice::Problem(problem)) => canvas.put(area, text(problem, Ink::Alarm)),
        None => draw_hints(canvas, context, hints, area),
    }
}

fn draw_hints(canvas: &mut Canvas<'_>, context: &Context, hints: &[Hint], mut area: Area) {
    const GAP: usize = 2;
    let render = |(actions, word): &Hint| hint(&keys::label(actions), word);
    let playing = if context.playback.is_playing() { keys::PLAYING_HINTS } else { &[] };
    let comparing = if context.runs.is_pair() { keys::COMPARISON_HINTS } else { &[] };
    let wanted = playing.iter().chain(comparing).chain(hints);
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
