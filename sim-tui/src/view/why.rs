//! The steps that explain another, in the columns of the events pane.

use super::events::Columns;
use super::pane::{PaneView, extent, marks};
use super::text::{Text, text};
use super::theme::Ink;
use crate::app::{Action, Reason, Row};

fn actor(reason: &Reason) -> &str {
    reason.process.as_ref().map_or("closure", |process| &process.name)
}

pub(super) fn draw(view: &mut PaneView<'_, '_>) {
    let Some(why) = &view.app.why else { return };
    let reasons = why.rows.iter().filter_map(|row| match row {
        Row::Reason(reason) => Some(reason),
        Row::Heading(_) => None,
    });
    let sizes = reasons.map(|r| (r.step.unwrap_or(0), r.time, actor(r), r.location.as_ref()));
    let columns = Columns::new(view.app, sizes, view.area.width);

    let (mut lines, mut selected_line) = (Vec::new(), 0);
    for (index, row) in why.rows.iter().enumerate() {
        let selected = index == why.selected;
        if selected {
            selected_line = lines.len();
        }
        match row {
            Row::Heading(heading) => lines.push((index, text(format!("  {heading}"), Ink::Faint))),
            Row::Reason(reason) => {
                let head = columns.head(reason.step, reason.time, actor(reason), selected);
                let mut heads = [marks(selected, false, false).then(head)].into_iter();
                let words = text(&reason.text, Ink::Plain);
                for row in columns.rows(words, reason.location.as_ref(), selected) {
                    let head =
                        heads.next().unwrap_or_else(|| Text::default().gap(columns.indent()));
                    lines.push((index, head.then(row)));
                }
            }
        }
    }

    // What follows the selected step, such as the last change to a suspect, comes into view first.
    let (total, height) = (lines.len(), view.area.height);
    let start = selected_line.saturating_sub(height / 3).min(total.saturating_sub(height));
    let shown = start..total.min(start + height);
    view.title(&why.title, extent(&shown, total));
    if height >= 6 {
        let below = total - shown.end;
        for (hidden, edge, arrow) in
            [(start, start, '↑'), (below, shown.end.saturating_sub(1), '↓')]
        {
            if hidden > 0 {
                let more = format!("  {arrow} {} more rows; {arrow} goes there", hidden + 1);
                let enlarge = if view.app.maximised { "" } else { ", z maximises" };
                lines[edge].1 = text(more + enlarge, Ink::Accent);
            }
        }
    }
    if lines.is_empty() {
        view.say("the trace shows nothing that it waits for");
    }
    for (place, (index, line)) in lines.drain(shown).enumerate() {
        view.choice(place, line, index == why.selected, Action::SelectLink(index));
    }
}
