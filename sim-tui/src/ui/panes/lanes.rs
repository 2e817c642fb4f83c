//! A lane for each process, showing when it ran, held and waited.

use std::time::Instant;

use super::pane::{Motion, Pane};
use super::view::PaneView;
use crate::replay::{Activity, Cell, Lane, Lanes, Name};
use crate::ui::context::{CachedJob, Context, Inspected};
use crate::ui::input::{Action, Hint, PaneId, keys};
use crate::ui::layout::Layout;
use crate::ui::widgets::{
    Axis, Ink, MARGIN, Text, draw_ruler, jump_on_click, marks, name_column, neighbour, text,
};

/// How many lanes are read at once. Among more, those around the selected process are.
const LANE_LIMIT: usize = 2000;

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

#[derive(Clone, PartialEq)]
struct LanesRequest {
    axis: Axis,
    /// How many lanes come before those that are read.
    skip: usize,
    run: usize,
}

#[derive(Default)]
pub(crate) struct LanesPane {
    lanes: CachedJob<LanesRequest, Lanes>,
}

impl LanesPane {
    /// The lanes also know processes that are not alive at the cursor.
    pub(crate) fn process_name(&self, id: u64) -> Option<Name> {
        self.processes().find(|name| name.id == id).cloned()
    }

    fn processes(&self) -> impl Iterator<Item = &Name> {
        let lanes = self.lanes.answer().and_then(|(_, lanes)| lanes.ok());
        lanes.into_iter().flat_map(|lanes| &lanes.lanes).map(|lane| &lane.process)
    }
}

impl Pane for LanesPane {
    fn draw(&mut self, view: &mut PaneView<'_, '_>) {
        let (context, lanes) = (view.context, &self.lanes);
        let progress =
            lanes.percent().map(|percent| text(format!("reading {percent}%"), Ink::Accent));
        let (axis, lanes) = match lanes.answer() {
            Some((LanesRequest { axis, .. }, Ok(lanes))) => (axis, lanes),
            answer => {
                view.title("Lanes", progress.unwrap_or_default());
                let error = answer.and_then(|(_, lanes)| lanes.err());
                return view.say(error.map(ToString::to_string).unwrap_or_default());
            }
        };
        let (area, ruler) = view.area.split_bottom(usize::from(view.area.height > 1));
        let selected = context.selection.process(view.run).map(|process| process.id);
        let cursor = axis.column(context.runs.time());
        let shown = nearest(&lanes.lanes, selected, cursor.unwrap_or(0), area.height);

        let legend = [(RUNS, " runs"), (HOLDS, " holds"), (WAITS, " waits")];
        let legend = legend.map(|((symbol, ink), word)| text(symbol, ink).and(word, Ink::Faint));
        let count = match (shown.len(), lanes.lanes.len(), lanes.total) {
            (shown, read, total) if read < total => {
                format!("{shown} of {total}; zoom in for fewer")
            }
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
        draw_ruler(view.canvas, ruler, axis, context.runs.clock(), context.runs.time());
        jump_on_click(view.canvas, view.area, axis);
    }

    fn hints(&self) -> &'static [Hint] {
        &[
            keys::ZOOM,
            (&[Action::ZoomToFit], "all"),
            (keys::ROWS, "select"),
            keys::PROCESS,
            keys::BACK,
            keys::STEP,
        ]
    }

    fn move_by(&mut self, context: &mut Context, Motion { direction, count, .. }: Motion) {
        let selected = context.selected_process().map(|process| process.id);
        let ids: Vec<_> = self.processes().map(|name| name.id).collect();
        if let Some(id) = neighbour(&ids, selected, direction, count) {
            context.select_process(id, self.process_name(id));
        }
    }

    fn open(&mut self, context: &mut Context) -> Option<Action> {
        context.selection.inspect(Inspected::Process);
        Some(Action::Focus(PaneId::Details))
    }

    fn close(&mut self, context: &mut Context) {
        context.focus.toggle_plot(PaneId::Lanes);
    }

    fn refresh(&mut self, context: &mut Context, layout: &Layout) {
        let selected = context.selected_process().map_or(0, |process| process.id);
        let index = context.runs.active().processes().partition_point(|id| *id < selected);
        let skip = (index / (LANE_LIMIT / 4)).saturating_sub(2) * (LANE_LIMIT / 4);
        let (run, trace) = (context.runs.active_index(), context.runs.trace().clone());
        let axis = layout.find(PaneId::Lanes, run).and_then(|at| context.window.axis(at.area));
        let request = axis.map(|axis| LanesRequest { axis, skip, run });
        self.lanes.request(request, move |LanesRequest { axis, .. }, progress| {
            trace.lanes(axis.times, axis.columns, skip, LANE_LIMIT, progress)
        });
    }

    fn is_busy(&self) -> bool {
        self.lanes.percent().is_some()
    }

    fn wait(&mut self, deadline: Instant) -> bool {
        self.lanes.wait(deadline)
    }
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
