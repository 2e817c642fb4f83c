//! All that is known of the selected process or thing.

mod sheet;

use std::collections::BTreeSet;

use self::sheet::{Row, Sheet, Value};
use super::pane::{Motion, Pane};
use super::view::PaneView;
use crate::replay::{
    Clock, Direction, Location, Name, NoteInfo, ProcessInfo, ThingInfo, changes, is_long,
    kind_name, list,
};
use crate::ui::context::{Change, Context, Inspected, Run};
use crate::ui::input::{Action, Hint, PaneId, keys};
use crate::ui::widgets::{Ink, Scroll, Text, extent, ink_if, note, note_mark, text, thing_value};

/// Values up to this long share a row.
const SHORT: usize = 24;
/// Lists grow with the scroll position, so that a line of a million costs only what is seen.
const LOOK_AHEAD: usize = 200;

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
    /// The paths of the values that are open.
    open: BTreeSet<String>,
    /// Those of the values on the screen that can fold, and the one that Enter acts on.
    folds: Vec<String>,
    selected: Option<String>,
}

impl DetailsPane {
    fn toggle(&mut self, path: String) {
        if !self.open.remove(&path) {
            self.open.insert(path.clone());
        }
        self.selected = Some(path);
    }
}

impl Pane for DetailsPane {
    fn draw(&mut self, view: &mut PaneView<'_, '_>) {
        let (context, run) = (view.context, view.run);
        let mut sheet = Sheet::new(view.area.width, &self.open);
        let limit = self.scroll.offset() + view.area.height + LOOK_AHEAD;
        let is_of_thing = context.selection.inspected() == Inspected::Thing;
        let thing = context.selection.thing_in(run).filter(|_| is_of_thing);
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
        let rows = Vec::from_iter(sheet.rows.drain(shown));
        let folds = Vec::from_iter(rows.iter().filter_map(|row| row.fold.clone()));
        let selected =
            self.selected.clone().filter(|it| folds.contains(it)).or(folds.first().cloned());
        for (index, Row { text, click, fold }) in rows.into_iter().enumerate() {
            let place = folds.iter().position(|it| Some(it) == fold.as_ref());
            match click.or(place.map(|place| Action::SelectRow(PaneId::Details, place))) {
                Some(click) => view.choice(index, text, fold.is_some() && fold == selected, click),
                None => view.canvas.put(view.area.row(index), text),
            }
        }
        if view.is_active {
            self.scroll.set_limit(overflow);
            (self.folds, self.selected) = (folds, selected);
        }
    }

    fn hints(&self) -> &'static [Hint] {
        const MAXIMISE: Hint = (&[Action::Maximise], "maximise");
        match self.folds.is_empty() {
            true => &[(keys::ROWS, "scroll"), MAXIMISE, keys::STEP, keys::BACK],
            false => &[
                (keys::ROWS, "select"),
                (&[Action::Open], "open/fold"),
                MAXIMISE,
                keys::STEP,
                keys::BACK,
            ],
        }
    }

    /// Goes to the next value that folds, and scrolls if none is in sight.
    fn move_by(&mut self, _context: &mut Context, Motion { direction, count, .. }: Motion) {
        let at = self.folds.iter().position(|fold| Some(fold) == self.selected.as_ref());
        let next = at.and_then(|at| {
            at.checked_add_signed(if direction == Direction::Forward { 1 } else { -1 })
        });
        match next.and_then(|next| self.folds.get(next)).filter(|_| count == 1) {
            Some(next) => self.selected = Some(next.clone()),
            None => _ = self.scroll.move_by(direction, count),
        }
    }

    fn select_row(&mut self, _context: &mut Context, index: usize) {
        if let Some(path) = self.folds.get(index).cloned() {
            self.toggle(path);
        }
    }

    fn open(&mut self, _context: &mut Context) -> Option<Action> {
        let Some(path) = self.selected.clone() else { return Some(Action::Maximise) };
        self.toggle(path);
        None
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

fn describe_process(sheet: &mut Sheet<'_>, run: &Run, process: &ProcessInfo, limit: usize) {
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
        let units = match (held.number, held.units) {
            (Some(number), _) => format!("unit {number} of "),
            (None, 1) => String::new(),
            (None, units) => format!("{units} of "),
        };
        let row = text(format!("{units}{}", held.thing), Ink::Plain);
        sheet.row(facts(row, Some(clock.show(held.since)), 0, None), None);
    }
    sheet.more(limit, process.holds.len());
    sheet.section("stack");
    for frame in process.stack.iter().take(limit) {
        let indent = || Text::default().gap(2 * frame.depth.min(8));
        let row = indent().and(&frame.name, Ink::Strong);
        sheet.row(facts(row, None, 0, frame.location.as_ref()), None);
        let is_short =
            |note: &&NoteInfo| note.text.len() <= SHORT && note.before.is_none() && !note.stale;
        let short = Text::joined(frame.variables().filter(is_short).map(note), " · ");
        if short.width() > 0 {
            sheet.row(indent().gap(2).then(short), None);
        }
        let others = frame.variables().filter(|it| !is_short(it)).map(|it| ("", it));
        for (label, note) in others.chain(frame.other_watches().map(|watch| ("watch ", watch))) {
            describe_value(
                sheet,
                format!("{}/{label}{}", frame.depth, note.name),
                frame.depth.min(8),
                label,
                note,
            );
        }
        if let Some(helper) = &frame.helper {
            sheet.row(
                facts(
                    indent().gap(2).and(&helper.name, Ink::Strong),
                    None,
                    0,
                    Some(&helper.location),
                ),
                None,
            );
            sheet.row(indent().gap(4).and("#[traced] would show its variables", Ink::Faint), None);
        }
    }
    sheet.more(limit, process.stack.len());
}

fn describe_value(sheet: &mut Sheet<'_>, path: String, depth: usize, label: &str, note: &NoteInfo) {
    let name = text(label, Ink::Faint).then(note_mark(note)).and(&note.name, ink_if(note.changed));
    let name = name.and(if note.stale { " (may have changed) = " } else { " = " }, Ink::Faint);
    let (shown, before) = (&*note.text, note.before.as_deref());
    sheet.value(Value { path, depth, name, text: shown, before });
    if let Some(before) = before {
        sheet.row(
            Text::default().gap(2 * depth + 4).and(changes("", before, shown), Ink::Changed),
            None,
        );
    }
}

fn describe_thing(sheet: &mut Sheet<'_>, thing: &ThingInfo, clock: Clock) {
    let mut kind = format!(" · {}", kind_name(thing.kind));
    if thing.reserved > 0 {
        kind += &format!(" · {} reserved", thing.reserved);
    }
    match thing.value.as_deref().filter(|value| is_long("", value)) {
        Some(value) => {
            let (row, before) = (text(kind_name(thing.kind), Ink::Faint), thing.before.as_deref());
            sheet.section("now").row(facts(row, None, 0, thing.location.as_ref()), None);
            if let Some(before) = before {
                sheet.row(text(changes("", before, value), Ink::Changed), None);
            }
            sheet.value(Value {
                path: "value".into(),
                depth: 0,
                name: Text::default(),
                text: value,
                before,
            });
        }
        None => {
            let row = thing_value(thing).and(kind, Ink::Faint);
            sheet.section("now").row(facts(row, None, 0, thing.location.as_ref()), None);
        }
    }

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
    let count = thing.level.unwrap_or(0.0) as usize;
    if thing.items.iter().any(|item| item.text.is_some()) {
        for (place, item) in (1..).zip(&thing.items) {
            let (path, name) =
                (format!("item {}", item.id), text(format!("{place}. "), Ink::Faint));
            sheet.value(Value {
                path,
                depth: 0,
                name,
                text: item.text.as_deref().unwrap_or("?"),
                before: None,
            });
        }
        sheet.more(thing.items.len(), count);
    } else if !thing.items.is_empty() {
        sheet.row(
            text(
                format!("{count} with no text; derive Debug for them, or call show_items()"),
                Ink::Faint,
            ),
            None,
        );
    }
}
