//! The live processes, and what each is doing.

use super::pane::{PaneView, extent, ink_if, marks, name_column, window};
use super::text::{Text, text, width};
use super::theme::Ink;
use crate::app::Action;
use crate::replay::{ProcessInfo, list};

pub(super) fn draw(view: &mut PaneView<'_, '_>) {
    let (side, total) = (view.side, view.area.width);
    let selected = view.app.selected_process(side).map(|process| process.id);
    let index = selected.map_or(0, |id| side.processes.partition_point(|other| *other < id));
    let shown = window(side.processes.len(), index, view.area.height);
    view.title("Processes", extent(&shown, side.processes.len()));

    let ids = side.processes[shown].iter();
    let processes: Vec<_> = ids.filter_map(|id| side.replay.process(*id)).collect();
    let name_width = processes.iter().map(|process| width(&process.name)).max().unwrap_or(0);
    for (row, process) in processes.iter().enumerate() {
        let differs = view.other.is_some_and(|other| {
            other
                .replay
                .process(process.id)
                .is_none_or(|twin| twin.name != process.name || doing(&twin) != doing(process))
        });
        let is_selected = selected == Some(process.id);
        let line = marks(is_selected, process.changed, differs)
            .then(name_column(&process.name, ink_if(process.changed), name_width.min(total / 3)))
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
