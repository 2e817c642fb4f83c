//! The live processes, and what each is doing.

use super::pane::{Motion, Pane};
use super::view::PaneView;
use crate::replay::{Name, ProcessInfo, list};
use crate::ui::context::{Context, Inspected};
use crate::ui::input::{Action, Hint, PaneId, keys};
use crate::ui::widgets::{
    Ink, Text, extent, ink_if, marks, name_column, neighbour, text, width, window,
};

/// Its selected row is the shared selection, so it has no state of its own.
#[derive(Default)]
pub(crate) struct ProcessesPane;

impl Pane for ProcessesPane {
    fn draw(&mut self, view: &mut PaneView<'_, '_>) {
        let (run, total) = (view.run, view.area.width);
        let selected = view.context.selection.process(run).map(|process| process.id);
        let index = selected.map_or(0, |id| run.processes().partition_point(|other| *other < id));
        let shown = window(run.processes().len(), index, view.area.height);
        view.title("Processes", extent(&shown, run.processes().len()));

        let ids = run.processes()[shown].iter();
        let processes: Vec<_> = ids.filter_map(|id| run.replay.process(*id)).collect();
        let name_width = processes.iter().map(|process| width(&process.name)).max().unwrap_or(0);
        for (row, process) in processes.iter().enumerate() {
            let differs = view.other.is_some_and(|other| {
                let twin = other
                    .replay
                    .process_like(&Name { id: process.id, name: process.name[..].into() });
                let twin = twin.and_then(|twin| other.replay.process(twin.id));
                twin.is_none_or(|twin| doing(&twin) != doing(process))
            });
            let is_selected = selected == Some(process.id);
            let line = marks(is_selected, process.changed, differs)
                .then(name_column(
                    &process.name,
                    ink_if(process.changed),
                    name_width.min(total / 3),
                ))
                .gap(1)
                .then(doing(process));
            let location = process.location.as_ref().filter(|_| total >= 56);
            let location =
                location.map_or_else(Text::default, |at| text(at.short(), Ink::Faint).gap(1));
            view.choice(
                row,
                line.beside(location, total),
                is_selected,
                Action::SelectProcess(process.id),
            );
        }
    }

    fn hints(&self) -> &'static [Hint] {
        &[
            (keys::ROWS, "select"),
            keys::PROCESS,
            (&[Action::Why], "why it waits"),
            keys::BACK,
            keys::STEP,
        ]
    }

    fn move_by(&mut self, context: &mut Context, Motion { direction, count, .. }: Motion) {
        let selected = context.selected_process().map(|process| process.id);
        if let Some(id) = neighbour(context.runs.active().processes(), selected, direction, count) {
            context.select_process(id, None);
        }
    }

    fn open(&mut self, context: &mut Context) -> Option<Action> {
        context.selection.inspect(Inspected::Process);
        Some(Action::Focus(PaneId::Details))
    }

    fn on_focus(&mut self, context: &mut Context, _previous: PaneId) {
        context.selection.inspect(Inspected::Process);
    }
}

fn doing(process: &ProcessInfo) -> Text {
    let state = process.state.as_ref().map(|state| format!("[{state}] "));
    let status = text(state.unwrap_or_default(), Ink::Keyword).and(&process.status, Ink::Plain);
    if process.holds.is_empty() {
        return status;
    }
    let things = || process.holds.chunk_by(|a, b| a.thing == b.thing);
    let held =
        things().map(|grants| match grants.iter().map(|held| u128::from(held.units)).sum() {
            1u128 => grants[0].thing.to_string(),
            units => format!("{units} of {}", grants[0].thing),
        });
    status.and(format!(" · has {}", list(held, things().count())), Ink::Faint)
}
