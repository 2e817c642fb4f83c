//! The source around the line where the selected process stands, as the trace recorded it.

use simstep_core::__cli::value::thing_named_by;

use super::pane::{Motion, Pane};
use super::view::PaneView;
use crate::replay::{Direction, Location};
use crate::ui::context::{Change, Context};
use crate::ui::input::{Action, Hint, keys};
use crate::ui::widgets::{Ink, Text, highlight, note, text, width, window};

const MOST_WRAPPED: usize = 3;

#[derive(Default)]
pub(crate) struct SourcePane {
    /// In lines, from the one that is pointed at.
    scroll: isize,
}

impl Pane for SourcePane {
    fn draw(&mut self, view: &mut PaneView<'_, '_>) {
        let (context, run) = (view.context, view.run);
        let name = context.selection.process(run);
        let process = name.as_ref().and_then(|name| run.replay.process(name.id));
        let actor = name.as_ref().map_or(run.replay.step().actor(), |name| &name.name);
        let Some(place) = context.selection.location(run, view.is_active) else {
            view.title("Source", text(actor, Ink::Plain));
            return view.say(match process {
                None if name.is_some() => format!("{actor} is not alive at this step"),
                _ => format!("the trace knows no line for {actor} here"),
            });
        };
        let room = view.area.width.saturating_sub(width(actor) + 20);
        let file = text(place.to_string(), Ink::Plain).cut_left(room.max(12));
        let is_edited = run.replay.trace().is_edited(&place.path);
        let warning = is_edited.then(|| text("edited since the build", Ink::Alarm));
        let remarks = warning.into_iter().chain([text(actor, Ink::Plain), file]);
        view.title("Source", Text::joined(remarks, " · "));

        let event = context.selection.event().filter(|_| view.is_active);
        let mut notes = event.map(|event| run.replay.values_at(event)).unwrap_or_default();
        let frame = process.as_ref().and_then(|process| context.selection.frame(process));
        if let Some(frame) = frame.filter(|_| notes.is_empty()) {
            notes.extend(frame.other_watches().cloned());
            // The latest variables are the nearest to the line.
            match frame.locals.is_empty() {
                true => notes.extend(frame.variables().cloned()),
                false => notes.extend(frame.variables().rev().cloned()),
            }
        }
        // `stock = Var("stock")` says nothing, and the row is short.
        notes.retain(|note| note.is_shown() && thing_named_by(&note.text) != Some(&note.name));
        let room = view.area.width * if notes.len() > 1 { 3 } else { 5 } / 5;
        let notes = Text::joined(notes.iter().map(|it| note(it).cut(room)), " · ");
        if notes.width() > 0 && view.area.height > 1 {
            let last_row;
            (view.area, last_row) = view.area.split_bottom(1);
            view.canvas.put(last_row, text("  └ ", Ink::Faint).then(notes));
        }
        match run.replay.trace().source(&place.path) {
            Some(source) => draw_lines(view, source, &place, self.scroll),
            None => view.say(format!("the trace holds no text of {}", place.path)),
        }
    }

    fn hints(&self) -> &'static [Hint] {
        &[
            (keys::ROWS, "scroll"),
            (
                &[Action::Frame(Direction::Backward), Action::Frame(Direction::Forward)],
                "caller/callee",
            ),
            keys::PROCESS,
            keys::BACK,
            (&[Action::Maximise], "maximise"),
        ]
    }

    fn move_by(&mut self, context: &mut Context, Motion { direction, count, page }: Motion) {
        let Some(place) = context.selection.location(context.runs.active(), true) else { return };
        let source = context.runs.trace().source(&place.path);
        let lines = source.map_or(0, |source| source.lines().count());
        // The line in the middle of the pane stops where either end of the file comes into view.
        let rows = page.saturating_sub(1);
        let lowest = (rows / 2 + 1) as isize;
        let highest = (lines.saturating_sub(rows) as isize + lowest).max(lowest);
        let line = place.line as isize;
        let middle = (line + self.scroll).clamp(lowest, highest);
        // A page must not pass over the lines that a wrapped one has pushed out of view.
        let count = count.min(rows.saturating_sub(MOST_WRAPPED - 1).max(1));
        let moved =
            if direction == Direction::Forward { count as isize } else { -(count as isize) };
        self.scroll = (middle + moved).clamp(lowest, highest) - line;
    }

    fn on_change(&mut self, change: Change) {
        if change == Change::LocationChanged {
            self.scroll = 0;
        }
    }
}

fn draw_lines(view: &mut PaneView<'_, '_>, source: &str, place: &Location, scroll: isize) {
    let (line, count) = (place.line as usize, source.lines().count());
    let middle = line.saturating_sub(1).saturating_add_signed(scroll);
    let shown = window(count, middle, view.area.height);
    let lines = source.lines().skip(shown.start).take(shown.len());
    let lines: Vec<_> = lines.map(|line| line.replace('\t', "    ")).collect();

    // Indentation that all the lines share is given up only to keep their ends on the screen.
    let digits = count.to_string().len();
    let widest = lines.iter().map(width).max().unwrap_or(0);
    let indents = lines.iter().filter(|line| !line.trim().is_empty());
    let shared = indents.map(|line| line.len() - line.trim_start_matches(' ').len()).min();
    let dedent = (widest + digits + 3).saturating_sub(view.area.width).min(shared.unwrap_or(0));

    let step = view.run.replay.step();
    let is_failure = view.run.is_at_failure() && step.location.as_ref() == Some(place);
    let is_own_step = view.context.selection.process(view.run) == step.process;
    let visited: Vec<_> = (step.events.iter().filter_map(|event| event.location.as_ref()))
        .filter(|location| is_own_step && location.path == place.path)
        .map(|location| location.line as usize)
        .collect();
    let (room, height) = (view.area.width.saturating_sub(digits + 3), view.area.height);
    let rows = (shown.start + 1..).zip(&lines).map(|(number, code)| {
        let (marks, ink) = match number {
            _ if number == line && is_failure && is_own_step => ("▶!", Ink::Alarm),
            _ if number == line => ("▶ ", Ink::Accent),
            _ if visited.contains(&number) => (" *", Ink::Changed),
            _ => ("  ", Ink::Faint),
        };
        let code = highlight(code.get(dedent..).unwrap_or(""));
        let head = text(format!("{marks}{number:>digits$} "), ink);
        if number != line {
            return vec![head.then(code)];
        }
        // The end of the line that is pointed at may be just what matters.
        let heads = [head].into_iter().chain(std::iter::repeat(Text::default().gap(digits + 3)));
        let parts = code.emboldened().wrap(room).into_iter().take(MOST_WRAPPED.min(height));
        heads.zip(parts).map(|(head, part)| head.then(part)).collect()
    });
    let rows = Vec::from_iter(rows);
    let through_line: usize =
        rows.iter().take(line.saturating_sub(shown.start)).map(Vec::len).sum();
    let skipped = through_line.saturating_sub(height);
    view.canvas.put_lines(view.area, rows.into_iter().flatten().skip(skipped).take(height));
}
