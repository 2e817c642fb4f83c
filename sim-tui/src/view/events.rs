//! The steps around the cursor, an event a row.

use simstep::Flags;

use super::pane::{PaneView, name_column};
use super::text::{Text, text, width};
use super::theme::Ink;
use crate::app::{Action, App, Side};
use crate::replay::{Difference, Event, Kind, Location, Step};

/// The events of a step beyond this are counted rather than listed, until the cursor is on it.
const MOST_EVENTS_OF_OTHER_STEPS: usize = 6;

/// The widths of a table of steps, which the why pane shares.
pub(super) struct Columns<'a> {
    app: &'a App,
    step: usize,
    time: usize,
    actor: usize,
    location: usize,
    total: usize,
}

impl<'a> Columns<'a> {
    /// Fits `rows` of step, time, actor and location into `total` cells.
    pub(super) fn new(
        app: &'a App,
        rows: impl Iterator<Item = (u64, f64, &'a str, Option<&'a Location>)>,
        total: usize,
    ) -> Self {
        let mut columns = Self { app, step: 1, time: 0, actor: 0, location: 0, total };
        for (step, time, actor, location) in rows {
            columns.step = columns.step.max(step.to_string().len());
            columns.time = columns.time.max(app.clock(time).len());
            columns.actor = columns.actor.max(width(actor));
            columns.location = columns.location.max(location.map_or(0, |at| width(at.short())));
        }
        columns.actor = columns.actor.min(total / 4);
        if total < 50 {
            columns.time = 0;
        }
        if total < columns.indent() + 26 + columns.location {
            columns.location = 0;
        }
        columns
    }

    pub(super) fn indent(&self) -> usize {
        2 + self.step + if self.time > 0 { self.time + 2 } else { 0 } + self.actor + 3
    }

    /// What follows the two cells of marks on the first row of a step.
    pub(super) fn head(&self, step: Option<u64>, time: f64, actor: &str, current: bool) -> Text {
        let (figures, name) =
            if current { (Ink::Accent, Ink::Accent) } else { (Ink::Faint, Ink::Plain) };
        let step = step.map_or_else(|| "?".to_owned(), |step| step.to_string());
        let mut head = text(step, figures).right(self.step);
        if self.time > 0 {
            head = head.then(text(self.app.clock(time), figures).right(self.time + 2));
        }
        head.gap(2).then(name_column(actor, name, self.actor)).gap(1)
    }

    /// The rows of one event. The line of source gives way to the words where both do not fit.
    pub(super) fn rows(&self, words: Text, location: Option<&Location>, wrap: bool) -> Vec<Text> {
        let room = self.total.saturating_sub(self.indent());
        let mut rows = if wrap { words.wrap(room) } else { vec![words] };
        if let Some(location) = location.filter(|_| self.location > 0) {
            let location = text(location.short(), Ink::Faint).left(self.location + 1);
            rows[0] = std::mem::take(&mut rows[0]).beside(location, room);
        }
        rows
    }
}

pub(super) fn draw(view: &mut PaneView<'_, '_>) {
    let (app, side, height) = (view.app, view.side, view.area.height);
    view.title("Events", remark(app, side));
    let (before, current, after) = steps(app, side);
    let shown = before.iter().chain([&current]).chain(&after);
    let shown = shown.map(|step| (step.number, step.time, step.actor(), step.location.as_ref()));
    let table = Table { view, columns: Columns::new(app, shown, view.area.width) };

    let (mut rows, overflow) = table.rows_at_cursor(current);
    let spare = height.saturating_sub(rows.len());
    let rows_of = |step: &&Step| table.rows(step, 0, MOST_EVENTS_OF_OTHER_STEPS, false);
    let below: Vec<_> = after.iter().flat_map(rows_of).take(spare).collect();
    // Two thirds of the spare rows go to the past, which is what explains the present.
    let room_above = spare - below.len().min(spare.div_ceil(3));
    let own_rows = rows.len();
    for step in before.iter().rev() {
        let room = own_rows + room_above - rows.len();
        if room == 0 {
            break;
        }
        let mut earlier = rows_of(step);
        if earlier.len() > room {
            // The top row still says whose it is.
            earlier = table.rows(step, table.events(step).count() - room, room, false);
        }
        rows.splice(..0, earlier);
    }
    rows.extend(below);

    if view.is_active {
        view.canvas.drawn.events_overflow = overflow;
    }
    for (index, (step, row)) in rows.into_iter().take(height).enumerate() {
        view.choice(index, row, false, Action::JumpToStep(step));
    }
}

fn remark(app: &App, side: &Side) -> Text {
    let mut parts = Vec::new();
    if let Some(name) = &side.name {
        parts.push(text(name, Ink::Strong).cut_left(24));
    }
    let step = side.replay.step().number;
    if step != app.cursor() {
        let verb = if step < app.cursor() { "ends" } else { "starts" };
        parts.push(text(format!("{verb} at step {step}"), Ink::Alarm));
    }
    if let Some(percent) = side.filtered.percent() {
        parts.push(text(format!("filtering {percent}%"), Ink::Accent));
    } else if let Some((_, Err(error))) = side.filtered.answer() {
        parts.push(text(error.to_string(), Ink::Alarm));
    }
    if let Some(filter) = &app.queries.filter {
        parts.push(text("only ", Ink::Faint).and(filter.text(), Ink::Plain));
    }
    let hidden: Vec<_> = side.replay.trace().flag_names(app.queries.hidden_flags).collect();
    if !hidden.is_empty() {
        parts.push(text(format!("without {}", hidden.join(", ")), Ink::Faint));
    }
    Text::joined(parts, " · ")
}

/// The cursor's own step shows in full, whatever the filter.
fn steps<'a>(app: &App, side: &'a Side) -> (Vec<&'a Step>, &'a Step, Vec<&'a Step>) {
    let current = side.replay.step();
    let steps: Vec<&Step> = match (&app.queries.filter, side.filtered.answer()) {
        (None, _) => side.steps.iter().map(|step| &**step).collect(),
        (Some(filter), Some(((text, ..), Ok(steps)))) if text == filter.text() => {
            steps.iter().collect()
        }
        (Some(_), _) => Vec::new(),
    };
    let others = steps.into_iter().filter(|step| step.number != current.number);
    let (before, after) = others.partition(|step| step.number < current.number);
    (before, current, after)
}

struct Table<'a, 'b, 'c> {
    view: &'a PaneView<'b, 'c>,
    columns: Columns<'a>,
}

impl Table<'_, '_, '_> {
    /// Also returns how far the step can scroll, if it has more events than the pane has rows.
    fn rows_at_cursor(&self, step: &Step) -> (Vec<(u64, Text)>, usize) {
        let height = self.view.area.height.max(2);
        let overflow = self.events(step).count().saturating_sub(height);
        let skip = self.view.app.selection.events_scroll.min(overflow);
        let wrapped = self.rows(step, skip, height, true);
        let fits = wrapped.len() <= height || step.events.len() == 1;
        (if fits { wrapped } else { self.rows(step, skip, height, false) }, overflow)
    }

    fn events<'s>(&self, step: &'s Step) -> impl Iterator<Item = &'s Event> {
        let queries = &self.view.app.queries;
        step.events.iter().filter(|event| !queries.hides(event.flags))
    }

    fn rows(&self, step: &Step, skip: usize, limit: usize, wrap: bool) -> Vec<(u64, Text)> {
        let current = step.number == self.view.side.replay.step().number;
        let count = self.events(step).count() - skip;
        let listed = if count > limit { limit - 1 } else { count };
        let events = self.events(step).skip(skip).take(listed);
        let mut rows: Vec<_> = events
            .flat_map(|event| {
                self.columns.rows(self.words(event, current), event.location.as_ref(), wrap)
            })
            .collect();
        if count == 0 {
            rows.push(text("(hidden messages)", Ink::Faint));
        } else if listed < count {
            let how = if current { "; ↓ scrolls" } else { "" };
            rows.push(text(format!("… {} more{how}", count - listed), Ink::Faint));
        }

        let pointer = text(if current { "▶" } else { " " }, Ink::Accent);
        let head = self.columns.head(Some(step.number), step.time, step.actor(), current);
        let mut heads = [pointer.then(self.mark(step)).then(head)].into_iter();
        let blank =
            || text(if current { "│" } else { " " }, Ink::Accent).left(self.columns.indent());
        rows.into_iter()
            .map(|row| (step.number, heads.next().unwrap_or_else(blank).then(row)))
            .collect()
    }

    fn mark(&self, step: &Step) -> Text {
        let differs = self.view.other.is_some_and(|other| {
            let own = self.view.side.steps.iter().find(|own| own.number == step.number);
            let twin = other.steps.iter().find(|twin| twin.number == step.number);
            own.is_some_and(|own| twin.is_none_or(|twin| !is_same(own, twin)))
        });
        let parting = self.view.app.parting.as_ref().map(Difference::step);
        if differs || parting == Some(step.number) {
            text("≠", Ink::Alarm)
        } else if self.view.app.bookmarks.contains_key(&step.number) {
            text("◆", Ink::Keyword)
        } else {
            text(" ", Ink::Plain)
        }
    }

    fn words(&self, event: &Event, current: bool) -> Text {
        let ink = match event.kind {
            Kind::Log => Ink::Message,
            Kind::Fail => Ink::Alarm,
            Kind::Timeout | Kind::Preempt | Kind::Interrupted | Kind::Discard => Ink::Waiting,
            _ if current => Ink::Strong,
            _ => Ink::Plain,
        };
        let flags: Vec<_> =
            self.view.side.replay.trace().flag_names(event.flags & !Flags::LOG.bits()).collect();
        let flags = if flags.is_empty() { String::new() } else { format!("{} ", flags.join("|")) };
        let phrase = event.phrase();
        // The details pane has the rest of a failure's message.
        let phrase =
            if event.kind == Kind::Fail { phrase.lines().next().unwrap_or("") } else { &phrase };
        text(flags, Ink::Faint).and(phrase, ink)
    }
}

/// Lines of source are left out, since two builds of a model may differ in them alone.
fn is_same(a: &Step, b: &Step) -> bool {
    let (a_texts, b_texts) = (a.events.iter().map(|e| &e.text), b.events.iter().map(|e| &e.text));
    a.time == b.time && a.actor() == b.actor() && a_texts.eq(b_texts)
}
