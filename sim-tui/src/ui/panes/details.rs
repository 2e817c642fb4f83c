//! All that is known of the selected process or thing.

use super::pane::{Motion, Pane};
use super::view::PaneView;
use crate::replay::{Clock, Location, Name, ProcessInfo, ThingInfo, kind_name, list};
use crate::ui::context::{Change, Context, Inspected, Run};
use crate::ui::input::{Action, Hint, keys};
use crate::ui::widgets::{Ink, Scroll, Text, extent, ink_if, note, text, thing_value};

const LABEL_WIDTH: usize = 10;
/// Lists grow with the scroll position, so that a line of a million costs only what is seen.
const LOOK_AHEAD: usize = 200;

/// Labelled rows, wrapped to the pane.
struct Sheet {
    rows: Vec<(Text, Option<Action>)>,
    width: usize,
    /// Waits for the next row.
    label: &'static str,
}

impl Sheet {
    fn section(&mut self, label: &'static str) -> &mut Self {
        self.label = label;
        self
    }

    fn row(&mut self, content: Text, process: Option<&Name>) {
        let click = process.map(|process| Action::SelectProcess(process.id));
        for line in content.wrap(self.width.saturating_sub(LABEL_WIDTH)) {
            let label = format!("  {}", std::mem::take(&mut self.label));
            self.rows.push((text(label, Ink::Faint).left(LABEL_WIDTH).then(line), click));
        }
    }

    fn more(&mut self, listed: usize, total: usize) {
        if total > listed {
            self.row(text(format!("… {} more", total - listed), Ink::Faint), None);
        }
    }
}

/// The faint facts that trail a row.
fn facts(row: Text, since: Option<String>, priority: i32, location: Option<&Location>) -> Text {
    let since = since.map(|since| format!("since {since}"));
    let priority = (priority != 0).then(|| format!("priority {priority}"));
    let facts = [since, priority, location.map(Location::short)].into_iter().flatten();
    facts.fold(row, |row, fact| row.and(format!(" · {fact}"), Ink::Faint))
}

fn who(process: Option<&Name>) -> Text {
    text(process.map_or("a closure", |process| &process.name), Ink::Plain)
}

#[derive(Default)]
pub(crate) struct DetailsPane {
    scroll: Scroll,
}

impl Pane for DetailsPane {
    fn draw(&mut self, view: &mut PaneView<'_, '_>) {
        let (context, run) = (view.context, view.run);
        let mut sheet = Sheet { rows: Vec::new(), width: view.area.width, label: "" };
        let limit = self.scroll.offset() + view.area.height + LOOK_AHEAD;
        let is_of_thing = context.selection.inspected() == Inspected::Thing;
        let thing = context.selection.thing().filter(|_| is_of_thing).cloned();
        let subject = thing.clone().or_else(|| context.selection.process(run));
        if let Some(thing) = thing {
            if let Some(thing) = run.replay.thing(thing.id, limit) {
                describe_thing(&mut sheet, &thing, run.replay.trace().clock());
            }
        } else {
            if let Some(process) = subject.as_ref().and_then(|name| run.replay.process(name.id)) {
                describe_process(&mut sheet, run, &process, limit);
            }
            if let Some(failure) = run.replay.trace().failure().filter(|_| run.is_at_failure()) {
                sheet.section("failure");
                for line in failure.message.lines().take(limit) {
                    sheet.row(text(line, Ink::Alarm), None);
                }
            }
        }

        let overflow = sheet.rows.len().saturating_sub(view.area.height);
        let start = self.scroll.offset().min(overflow);
        let shown = start..sheet.rows.len().min(start + view.area.height);
        let name = subject.as_ref().map_or(run.replay.step().actor(), |name| &name.name);
        let rows = (overflow > 0)
            .then(|| text("rows ", Ink::Faint).then(extent(&shown, sheet.rows.len())));
        view.title(
            "Details",
            Text::joined([text(name, Ink::Plain)].into_iter().chain(rows), " · "),
        );
        if sheet.rows.is_empty() {
            view.say(match subject {
                Some(name) => format!("{name} does not exist at this step"),
                None => "a scheduled closure ran in this step".to_owned(),
            });
        }
        if view.is_active {
            self.scroll.set_limit(overflow);
        }
        for (index, (row, click)) in sheet.rows.drain(shown).enumerate() {
            match click {
                Some(click) => view.choice(index, row, false, click),
                None => view.canvas.put(view.area.row(index), row),
            }
        }
    }

    fn hints(&self) -> &'static [Hint] {
        &[(keys::ROWS, "scroll"), (&[Action::Maximise], "maximise"), keys::STEP, keys::BACK]
    }

    fn move_by(&mut self, _context: &mut Context, motion: Motion) {
        self.scroll.move_by(motion.direction, motion.count);
    }

    fn on_change(&mut self, change: Change) {
        if change == Change::Selected {
            self.scroll.rewind();
        }
    }

    fn on_hidden(&mut self) {
        self.scroll.set_limit(0);
    }
}

fn describe_process(sheet: &mut Sheet, run: &Run, process: &ProcessInfo, limit: usize) {
    let clock = run.replay.trace().clock();
    let status = text(&process.status, ink_if(process.changed));
    sheet.section("now").row(
        facts(status, process.since.map(|since| clock.show(since)), process.priority, None),
        None,
    );
    if let Some(state) = &process.state {
        sheet.section("state").row(text(state, Ink::Keyword), None);
    }
    sheet.section("waits");
    for wait in process.waits.iter().take(limit).filter(|_| process.waits.len() > 1) {
        let row = text(&wait.text, Ink::Plain);
        sheet.row(facts(row, Some(clock.show(wait.since)), 0, wait.location.as_ref()), None);
    }
    sheet.more(limit, process.waits.len());
    sheet.section("needs");
    for blocker in run.replay.own_blockers(process.id).take(limit) {
        if let Some(thing) = blocker.thing
            && !blocker.holders.is_empty()
        {
            let holders = list(&blocker.holders, blocker.holders.len());
            let row = text(format!("{thing}, held by {holders}"), Ink::Plain);
            sheet.row(row, blocker.holders.first());
        }
    }
    sheet.section("has");
    for held in process.holds.iter().take(limit) {
        let units = if held.units == 1 { String::new() } else { format!("{} of ", held.units) };
        let row = text(format!("{units}{}", held.thing), Ink::Plain);
        sheet.row(facts(row, Some(clock.show(held.since)), 0, None), None);
    }
    sheet.more(limit, process.holds.len());
    sheet.section("stack");
    for frame in process.stack.iter().take(limit) {
        let indent = || Text::default().gap(2 * frame.depth.min(8));
        let row = indent().and(&frame.name, Ink::Strong);
        sheet.row(facts(row, None, 0, frame.location.as_ref()), None);
        let arguments = Text::joined(frame.arguments.iter().map(note), " · ");
        if arguments.width() > 0 {
            sheet.row(indent().gap(2).then(arguments), None);
        }
        for watch in &frame.watches {
            sheet.row(indent().and("  watch ", Ink::Faint).then(note(watch)), None);
        }
    }
    sheet.more(limit, process.stack.len());
}

fn describe_thing(sheet: &mut Sheet, thing: &ThingInfo, clock: Clock) {
    let mut kind = format!(" · {}", kind_name(thing.kind));
    if thing.reserved > 0 {
        kind += &format!(" · {} reserved", thing.reserved);
    }
    let row = thing_value(thing).and(kind, Ink::Faint);
    sheet.section("now").row(facts(row, None, 0, thing.location.as_ref()), None);

    sheet.section("held by");
    for holder in &thing.holders {
        let units =
            if holder.units == 1 { String::new() } else { format!(", {} units", holder.units) };
        let row = who(holder.process.as_ref()).and(units, Ink::Plain);
        sheet.row(
            facts(row, Some(clock.show(holder.since)), holder.priority, None),
            holder.process.as_ref(),
        );
    }
    sheet.more(thing.holders.len(), thing.holder_count);

    sheet.section("waiting");
    for (place, waiter) in (1..).zip(&thing.waiters) {
        let row = text(format!("{place}. "), Ink::Faint)
            .then(who(waiter.process.as_ref()))
            .and(format!(" for {}", waiter.wants), Ink::Plain)
            .and(if waiter.aside { ", set aside" } else { "" }, Ink::Changed);
        sheet.row(
            facts(row, Some(clock.show(waiter.since)), waiter.priority, None),
            waiter.process.as_ref(),
        );
    }
    sheet.more(thing.waiters.iter().filter(|waiter| !waiter.aside).count(), thing.waiting);

    sheet.section("items");
    if !thing.items.is_empty() && thing.items.iter().all(|item| item.text.is_none()) {
        sheet.row(text("by order of arrival; show_items() records their values", Ink::Faint), None);
    }
    for item in &thing.items {
        let row = text(format!("item #{} ", item.id), Ink::Faint);
        sheet.row(row.and(item.text.as_deref().unwrap_or_default(), Ink::Plain), None);
    }
    if !thing.items.is_empty() {
        sheet.more(thing.items.len(), thing.level.unwrap_or(0.0) as usize);
    }
}
