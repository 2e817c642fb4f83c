//! The resources, queues, variables and figures of the model.

use super::pane::{PaneView, extent, ink_if, marks, name_column, window};
use super::text::{Text, text, width};
use super::theme::Ink;
use crate::app::Action;
use crate::replay::ThingInfo;

/// No row has room for more holders or items than this.
const MOST_LISTED: usize = 16;
const BAR_CELLS: f64 = 5.0;

pub(super) fn draw(view: &mut PaneView<'_, '_>) {
    let side = view.side;
    let selected = view.app.selection.thing.as_ref().map(|thing| thing.id);
    let index = selected.map_or(0, |id| side.things.partition_point(|other| *other < id));
    let shown = window(side.things.len(), index, view.area.height);
    view.title("Things", extent(&shown, side.things.len()));

    let ids = side.things[shown].iter();
    let things: Vec<_> = ids.filter_map(|id| side.replay.thing(*id, MOST_LISTED)).collect();
    if things.is_empty() {
        view.say("no resources, queues or variables");
    }
    let name_width = things.iter().map(|thing| width(&thing.name)).max().unwrap_or(0);
    let name_width = name_width.min(view.area.width / 3);
    for (row, thing) in things.iter().enumerate() {
        let differs = view.other.is_some_and(|other| {
            let twin = other.replay.thing(thing.id, MOST_LISTED);
            twin.is_none_or(|twin| {
                (&twin.name, &twin.summary, company(&twin))
                    != (&thing.name, &thing.summary, company(thing))
            })
        });
        let is_selected = selected == Some(thing.id);
        let line = marks(is_selected, thing.changed, differs)
            .then(name_column(&thing.name, ink_if(thing.changed), name_width))
            .gap(1)
            .then(standing(thing))
            .then(company(thing));
        view.choice(row, line, is_selected, Action::SelectThing(thing.id));
    }
}

/// Its level or value, with the one before if this step changed it.
pub(super) fn standing(thing: &ThingInfo) -> Text {
    let now = bar(thing).and(&thing.summary, ink_if(thing.changed));
    match &thing.before {
        Some(before) if *before != thing.summary && thing.capacity.is_none() => {
            now.and(format!(" (was {before})"), Ink::Faint)
        }
        _ => now,
    }
}

/// A cell for each unit of a small capacity. It is full or empty only if the thing is.
fn bar(thing: &ThingInfo) -> Text {
    let (Some(level), Some(capacity)) = (thing.level, thing.capacity) else {
        return Text::default();
    };
    if !(capacity > 0.0 && capacity.is_finite()) {
        return Text::default();
    }
    let cells = if capacity.fract() == 0.0 { capacity.min(BAR_CELLS) } else { BAR_CELLS };
    let full = match level / capacity {
        ..=0.0 => 0.0,
        1.0.. => cells,
        share => (share * cells).round().min(cells - 1.0).max(1.0),
    };
    let (full, empty) = (full as usize, (cells - full) as usize);
    text("█".repeat(full), Ink::Holding).and("░".repeat(empty), Ink::Faint).gap(1)
}

/// Who waits for it, and who holds it or what it holds.
fn company(thing: &ThingInfo) -> Text {
    let mut company = Text::default();
    let waiting = format!("{} waiting", thing.waiting);
    if thing.waiting > 0 && thing.summary != waiting {
        company = company.and(" · ", Ink::Faint).and(waiting, Ink::Waiting);
    }
    if let aside @ 1.. = thing.waiters.iter().filter(|waiter| waiter.aside).count() {
        let more = if aside == MOST_LISTED { " or more" } else { "" };
        company = company.and(format!(" · set aside for {aside}{more}"), Ink::Faint);
    }
    let holders = thing.holders.iter().filter_map(|holder| Some(&*holder.process.as_ref()?.name));
    let items = thing.items.iter().filter_map(|item| item.text.as_deref());
    let listed: Vec<_> = holders.chain(items).collect();
    if !listed.is_empty() {
        let more = if listed.len() == MOST_LISTED { ", …" } else { "" };
        let listed = listed.join(", ") + more;
        let listed = if thing.items.is_empty() { listed } else { format!("[{listed}]") };
        company = company.and(format!(" · {listed}"), Ink::Faint);
    }
    company
}
