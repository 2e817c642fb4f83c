//! The source around the line where the selected process stands, as the trace recorded it.

use super::highlight::highlight;
use super::pane::{PaneView, ink_if, window};
use super::text::{Text, text, width};
use super::theme::Ink;
use crate::replay::{Location, NoteInfo};

pub(super) fn draw(view: &mut PaneView<'_, '_>) {
    let (app, side) = (view.app, view.side);
    let name = app.selected_process(side);
    let process = name.as_ref().and_then(|name| side.replay.process(name.id));
    let actor = name.as_ref().map_or(side.replay.step().actor(), |name| &name.name);
    let Some(place) = app.place(side) else {
        view.title("Source", text(actor, Ink::Plain));
        return view.say(match process {
            None if name.is_some() => format!("{actor} is not alive at this step"),
            _ => format!("the trace knows no line for {actor} here"),
        });
    };
    let room = view.area.width.saturating_sub(width(actor) + 20);
    let file = text(place.to_string(), Ink::Plain).cut_left(room.max(12));
    view.title("Source", Text::joined([text(actor, Ink::Plain), file], " · "));

    let frame =
        process.and_then(|process| process.stack.into_iter().rev().nth(app.selection.frames_out));
    let notes = frame.iter().flat_map(|frame| frame.watches.iter().chain(&frame.arguments));
    // `stock = Var("stock")` says nothing, and the row is short.
    let notes =
        notes.filter(|note| note.is_shown() && thing_named_by(&note.text) != Some(&note.name));
    let notes = Text::joined(notes.map(note), " · ");
    if notes.width() > 0 && view.area.height > 1 {
        let last_row;
        (view.area, last_row) = view.area.split_bottom(1);
        view.canvas.put(last_row, text("  └ ", Ink::Faint).then(notes));
    }
    match side.replay.trace().source(&place.path) {
        Some(source) => draw_lines(view, source, &place),
        None => view.say(format!("the trace holds no text of {}", place.path)),
    }
}

pub(super) fn note(note: &NoteInfo) -> Text {
    let ink = ink_if(note.changed);
    let name = text(if note.changed { "*" } else { "" }, ink).and(&note.name, ink);
    name.and(" = ", Ink::Faint).and(&note.text, ink)
}

/// The name in a handle's `Debug` text, such as `Resource("tellers")`.
fn thing_named_by(text: &str) -> Option<&str> {
    const HANDLES: [&str; 9] = [
        "Resource",
        "Queue",
        "PriorityQueue",
        "Container",
        "Event",
        "Barrier",
        "Var",
        "Tally",
        "Gauge",
    ];
    let (kind, name) = text.strip_suffix("\")")?.split_once("(\"")?;
    HANDLES.contains(&kind).then_some(name)
}

fn draw_lines(view: &mut PaneView<'_, '_>, source: &str, place: &Location) {
    let (line, count) = (place.line as usize, source.lines().count());
    let middle = line.saturating_sub(1).saturating_add_signed(view.app.selection.source_scroll);
    let shown = window(count, middle, view.area.height);
    let lines = source.lines().skip(shown.start).take(shown.len());
    let lines: Vec<_> = lines.map(|line| line.replace('\t', "    ")).collect();

    // Indentation that all the lines share is given up only to keep their ends on the screen.
    let digits = count.to_string().len();
    let widest = lines.iter().map(width).max().unwrap_or(0);
    let indents = lines.iter().filter(|line| !line.trim().is_empty());
    let shared = indents.map(|line| line.len() - line.trim_start_matches(' ').len()).min();
    let dedent = (widest + digits + 3).saturating_sub(view.area.width).min(shared.unwrap_or(0));

    let (step, is_failure) = (view.side.replay.step(), view.side.is_at_failure());
    let is_own_step = view.app.selected_process(view.side) == step.process;
    let visited: Vec<_> = (step.events.iter().filter_map(|event| event.location.as_ref()))
        .filter(|location| is_own_step && location.path == place.path)
        .map(|location| location.line as usize)
        .collect();
    let rows = (shown.start + 1..).zip(&lines).map(|(number, code)| {
        let (marks, ink) = match number {
            _ if number == line && is_failure && is_own_step => ("▶!", Ink::Alarm),
            _ if number == line => ("▶ ", Ink::Accent),
            _ if visited.contains(&number) => (" *", Ink::Changed),
            _ => ("  ", Ink::Faint),
        };
        let code = highlight(code.get(dedent..).unwrap_or(""));
        let code = if number == line { code.emboldened() } else { code };
        text(format!("{marks}{number:>digits$} "), ink).then(code)
    });
    view.canvas.put_lines(view.area, rows);
}
