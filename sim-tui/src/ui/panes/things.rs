//! The resources, queues, variables and figures of the model.

use super::pane::{Motion, Pane};
use super::view::PaneView;
use crate::replay::{Measure, Name, ThingInfo};
use crate::ui::context::{Context, Inspected};
use crate::ui::input::{Action, Hint, PaneId, keys};
use crate::ui::widgets::{
    Ink, Text, extent, ink_if, marks, name_column, neighbour, thing_value, width, window,
};

/// No row has room for more holders or items than this.
const MOST_LISTED: usize = 16;

/// Its selected row is the shared selection, so it has no state of its own.
#[derive(Default)]
pub(crate) struct ThingsPane;

impl Pane for ThingsPane {
    fn draw(&mut self, view: &mut PaneView<'_, '_>) {
        let run = view.run;
        let selected = view.context.selection.thing_in(run).map(|thing| thing.id);
        let index = selected.map_or(0, |id| run.things().partition_point(|other| *other < id));
        let shown = window(run.things().len(), index, view.area.height);
        view.title("Things", extent(&shown, run.things().len()));

        let ids = run.things()[shown].iter();
        let things: Vec<_> = ids.filter_map(|id| run.replay.thing(*id, MOST_LISTED)).collect();
        if things.is_empty() {
            view.say("no resources, queues or variables");
        }
        let name_width = things.iter().map(|thing| width(&thing.name)).max().unwrap_or(0);
        let name_width = name_width.min(view.area.width / 3);
        for (row, thing) in things.iter().enumerate() {
            let differs = view.other.is_some_and(|other| {
                let twin =
                    other.replay.thing_like(&Name { id: thing.id, name: thing.name[..].into() });
                let twin = twin.and_then(|twin| other.replay.thing(twin.id, MOST_LISTED));
                twin.is_none_or(|twin| {
                    (&twin.summary, occupants(&twin)) != (&thing.summary, occupants(thing))
                })
            });
            let is_selected = selected == Some(thing.id);
            let line = marks(is_selected, thing.changed, differs)
                .then(name_column(&thing.name, ink_if(thing.changed), name_width))
                .gap(1)
                .then(thing_value(thing))
                .then(occupants(thing));
            view.choice(row, line, is_selected, Action::SelectThing(thing.id));
        }
    }

    fn hints(&self) -> &'static [Hint] {
        &[(keys::ROWS, "select"), keys::CHANGE, (&[Action::Open], "chart"), keys::BACK, keys::STEP]
    }

    fn move_by(&mut self, context: &mut Context, Motion { direction, count, .. }: Motion) {
        let selected = context.selection.thing().map(|thing| thing.id);
        if let Some(id) = neighbour(context.runs.active().things(), selected, direction, count) {
            context.select_thing(id, Measure::Level);
        }
    }

    fn open(&mut self, _context: &mut Context) -> Option<Action> {
        Some(Action::Focus(PaneId::Chart))
    }

    fn on_focus(&mut self, context: &mut Context, _previous: PaneId) {
        context.selection.inspect(Inspected::Thing);
    }
}

/// Who waits for it, and who holds it or what it holds.
fn occupants(thing: &ThingInfo) -> Text {
    let mut occupants = Text::default();
    let waiting = format!("{} waiting", thing.waiting);
    if thing.waiting > 0 && thing.summary != waiting {
        occupants = occupants.and(" · ", Ink::Faint).and(waiting, Ink::Waiting);
    }
    if let aside @ 1.. = thing.waiters.iter().filter(|waiter| waiter.aside).count() {
        let more = if aside == MOST_LISTED { " or more" } else { "" };
        occupants = occupants.and(format!(" · set aside for {aside}{more}"), Ink::Faint);
    }
    let holders = thing.holders.iter().filter_map(|holder| Some(&*holder.process.as_ref()?.name));
    let items = thing.items.iter().filter_map(|item| item.text.as_deref());
    let listed: Vec<_> = holders.chain(items).collect();
    if !listed.is_empty() {
        let more = if listed.len() == MOST_LISTED { ", …" } else { "" };
        let listed = listed.join(", ") + more;
        let listed = if thing.items.is_empty() { listed } else { format!("[{listed}]") };
        occupants = occupants.and(format!(" · {listed}"), Ink::Faint);
    }
    occupants
}
