//! A lane for each process, showing when it ran, held and waited.

use super::chart::{draw_ruler, jump_on_click};
use super::pane::{PaneView, marks, name_column};
use super::text::{Text, text};
use super::theme::Ink;
use crate::app::{Action, MARGIN};
use crate::replay::{Activity, Cell, Lane};

const RUNS: (&str, Ink) = ("●", Ink::Plain);
const HOLDS: (&str, Ink) = ("━", Ink::Holding);
const WAITS: (&str, Ink) = ("┄", Ink::Waiting);

fn symbol(cell: &Cell) -> Option<(&'static str, Ink)> {
    match cell.activity {
        _ if cell.ran => Some(RUNS),
        Some(Activity::Holding) => Some(HOLDS),
        Some(Activity::Waiting) => Some(WAITS),
        None => None,
    }
}

pub(super) fn draw(view: &mut PaneView<'_, '_>) {
    let (app, lanes) = (view.app, &view.app.pictures.lanes);
    let progress = lanes.percent().map(|percent| text(format!("reading {percent}%"), Ink::Accent));
    let (axis, lanes) = match lanes.answer() {
        Some(((axis, ..), Ok(lanes))) => (axis, lanes),
        answer => {
            view.title("Lanes", progress.unwrap_or_default());
            let error = answer.and_then(|(_, lanes)| lanes.err());
            return view.say(error.map(ToString::to_string).unwrap_or_default());
        }
    };
    let (area, ruler) = view.area.split_bottom(usize::from(view.area.height > 1));
    let selected = app.selected_process(view.side).map(|process| process.id);
    let cursor = axis.column(app.time());
    let shown = nearest(&lanes.lanes, selected, cursor.unwrap_or(0), area.height);

    let legend = [(RUNS, " runs"), (HOLDS, " holds"), (WAITS, " waits")];
    let legend = legend.map(|((symbol, ink), word)| text(symbol, ink).and(word, Ink::Faint));
    let count = match (shown.len(), lanes.lanes.len(), lanes.total) {
        (shown, read, total) if read < total => format!("{shown} of {total}; zoom in for fewer"),
        (shown, _, total) if shown < total => format!("the nearest {shown} of {total}"),
        _ => String::new(),
    };
    let remarks = [Text::joined(legend, "  "), progress.unwrap_or(text(count, Ink::Faint))];
    view.title(
        "Lanes",
        Text::joined(remarks.into_iter().filter(|remark| remark.width() > 0), " · "),
    );

    for (row, lane) in shown.into_iter().enumerate() {
        let is_selected = selected == Some(lane.process.id);
        let ink = match is_selected {
            true if view.has_focus => Ink::Selected,
            true => Ink::Accent,
            false => Ink::Plain,
        };
        let name = name_column(&lane.process.name, ink, MARGIN - 3);
        let mut line = marks(is_selected, false, false).then(name).gap(1);
        for (column, cell) in lane.cells.iter().enumerate() {
            line = match (symbol(cell), Some(column) == cursor) {
                (symbol, true) => line.and(symbol.map_or("│", |symbol| symbol.0), Ink::Changed),
                (Some((symbol, ink)), false) => line.and(symbol, ink),
                (None, false) => line.gap(1),
            };
        }
        view.choice(row, line, false, Action::SelectProcess(lane.process.id));
    }
    draw_ruler(view.canvas, ruler, axis, app);
    jump_on_click(view.canvas, view.area, axis);
}

/// The `count` lanes that pass closest to the cursor, and the selected one, in their own order.
fn nearest(lanes: &[Lane], selected: Option<u64>, cursor: usize, count: usize) -> Vec<&Lane> {
    let anchor = selected.map_or(0, |id| lanes.partition_point(|lane| lane.process.id < id));
    let mut indices: Vec<_> = (0..lanes.len()).collect();
    indices.sort_by_cached_key(|&index| {
        let Lane { process, cells, .. } = &lanes[index];
        let alive = cells.iter().enumerate().filter(|(_, cell)| symbol(cell).is_some());
        let distance = alive.map(|(column, _)| column.abs_diff(cursor)).min();
        (selected != Some(process.id), distance.unwrap_or(usize::MAX), index.abs_diff(anchor))
    });
    indices.truncate(count);
    indices.sort_unstable();
    indices.into_iter().map(|index| &lanes[index]).collect()
}
