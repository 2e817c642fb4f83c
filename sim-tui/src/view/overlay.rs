//! What covers the panes: a prompt, the list of keys, or a list of switches.

use super::canvas::Canvas;
use super::footer::{hint, progress};
use super::pane::{extent, rule, window};
use super::text::{Text, text, width};
use super::theme::Ink;
use crate::app::keys::{SECTIONS, Section};
use crate::app::{Action, App, Area, Layout, Menu, Overlay, Prompt, Purpose, Reply};
use crate::replay::Direction;

const KEYS_WIDTH: usize = 24;
const HELP_COLUMN_WIDTH: usize = 79;

const MARKS: [(&str, &str); 5] = [
    ("▶", "the cursor, or the selected row"),
    ("*", "changed by this step; in the source, a line it passed"),
    ("◆", "a bookmark"),
    ("!", "the failure"),
    ("≠", "differs in the other run of a diff"),
];

const EXPRESSIONS: [(&str, &str); 6] = [
    ("process=customer*", "also kind, thing, state, flag; * and ? are wildcards"),
    ("time >= 90", "also step; compare with = != < <= > >="),
    ("message~late", "~ looks for part of a text"),
    ("tellers.waiting > 3", "a figure of a thing; Tab lists them"),
    ("and or not ( )", "combine tests"),
    ("↑ ↓", "recall earlier expressions at a prompt"),
];

pub(super) fn draw(canvas: &mut Canvas<'_>, app: &App, layout: &Layout) {
    let bottom = layout.footer.y + layout.footer.height;
    let screen = Area { height: bottom, ..layout.header };
    match &app.overlay {
        Some(Overlay::Prompt(prompt)) => draw_prompt(canvas, app, prompt, screen),
        Some(Overlay::Help { scroll }) => draw_help(canvas, *scroll, screen),
        Some(Overlay::Menu { menu, row }) => draw_menu(canvas, app, *menu, *row, screen),
        None => {}
    }
}

/// Clears the foot of the screen for a title and `rows` rows, and returns the rows.
fn open_drawer(
    canvas: &mut Canvas<'_>,
    screen: Area,
    name: &str,
    remark: Text,
    rows: usize,
) -> Area {
    let area = screen.split_bottom(rows + 1).1;
    canvas.clear(area);
    // Without room for both, what is typed matters more than its title.
    let (title, inside) = area.split_top(usize::from(area.height > 1));
    canvas.put(title, rule(text(format!(" {name} "), Ink::Selected), remark, area.width));
    inside.split_left(1).1
}

fn hints(hints: &[(&str, &str)]) -> Text {
    Text::joined(hints.iter().map(|(keys, word)| hint(keys, word)), "  ")
}

fn draw_prompt(canvas: &mut Canvas<'_>, app: &App, prompt: &Prompt, screen: Area) {
    const INDENT: usize = 2;
    let (name, enter) = match prompt.purpose {
        Purpose::Destination => ("Go to", "go"),
        Purpose::Search(Direction::Forward) => ("Search", "find"),
        Purpose::Search(Direction::Backward) => ("Search backwards", "find"),
        Purpose::Breakpoint => ("Break at", "add"),
        Purpose::Filter => ("Show only", "filter, or if empty show all"),
    };
    let (typed, room) = (prompt.editor.text(), screen.width.saturating_sub(INDENT + 2));
    let cursor = width(prompt.editor.before_cursor());
    let scrolled = cursor.saturating_sub(room);
    let mut lines = vec![text("› ", Ink::Accent).then(text(typed, Ink::Plain).skip(scrolled))];

    let indented = |words: Text| {
        words.wrap(room).into_iter().map(|line| Text::default().gap(INDENT).then(line))
    };
    match (&prompt.reply, progress(app, room)) {
        (_, Some(progress)) => lines.extend(indented(progress)),
        (Reply::Examples(examples), _) => lines.extend(indented(text(examples, Ink::Faint))),
        (Reply::Completions(names), _) if names.is_empty() => {
            lines.extend(indented(text("no name begins like that", Ink::Faint)));
        }
        (Reply::Completions(names), _) => {
            lines.extend(indented(text(names.join("  "), Ink::Plain)))
        }
        (Reply::Mistake { span, message, valid }, _) => {
            let column =
                |byte| width(&typed[..typed.floor_char_boundary(byte)]).saturating_sub(scrolled);
            let (start, end) = (column(span.start), column(span.end));
            let carets = "^".repeat(end.saturating_sub(start).max(1));
            let carets = Text::default().gap(INDENT + start).and(carets, Ink::Alarm);
            if carets.width() + width(message) < room {
                lines.push(carets.gap(1).and(message, Ink::Alarm));
            } else {
                lines.push(carets);
                lines.extend(indented(text(message, Ink::Alarm)));
            }
            if !valid.is_empty() {
                lines.extend(indented(
                    text("valid: ", Ink::Faint).and(valid.join(", "), Ink::Plain),
                ));
            }
        }
    }
    let most = (screen.height / 2).max(3);
    if lines.len() > most {
        lines.truncate(most - 1);
        lines.extend(indented(text("…", Ink::Faint)));
    }
    let remark = hints(&[("Enter", enter), ("Esc", "cancel")]);
    let area = open_drawer(canvas, screen, name, remark, lines.len());
    canvas.put_lines(area, lines);
    let x = area.x + INDENT + cursor - scrolled;
    canvas.caret = area.contains(x, area.y).then_some((x as u16, area.y as u16));
}

fn draw_menu(canvas: &mut Canvas<'_>, app: &App, menu: Menu, selected: usize, screen: Area) {
    let entries = app.entries(menu);
    let (name, remark) = match menu {
        Menu::Breakpoints => {
            ("Breakpoints", hints(&[("Space", "on/off"), ("d", "delete"), ("Esc", "close")]))
        }
        Menu::Flags => ("Messages by flag", hints(&[("Space", "show/hide"), ("Esc", "close")])),
    };
    let area = open_drawer(canvas, screen, name, remark, entries.len().min(screen.height / 2));
    for (row, index) in window(entries.len(), selected, area.height).enumerate() {
        let (name, is_on) = &entries[index];
        let ink = if index == selected { Ink::Selected } else { Ink::Plain };
        canvas
            .put(area.row(row), text(format!("[{}] {name}", if *is_on { 'x' } else { ' ' }), ink));
        canvas.on_click(area.row(row), Action::ToggleEntry(index));
    }
}

fn help_section(title: &str, rows: impl Iterator<Item = (String, &'static str)>) -> Vec<Text> {
    let rows =
        rows.map(|(keys, help)| text(keys, Ink::Accent).left(KEYS_WIDTH).and(help, Ink::Plain));
    [text(title, Ink::Strong)].into_iter().chain(rows).chain([Text::default()]).collect()
}

fn key_section(section: &Section) -> Vec<Text> {
    help_section(
        section.title,
        section.bindings.iter().map(|binding| (binding.label(), binding.help)),
    )
}

fn draw_help(canvas: &mut Canvas<'_>, scroll: usize, screen: Area) {
    let notes = [("Marks", &MARKS[..]), ("Expressions", &EXPRESSIONS)].map(|(title, rows)| {
        help_section(title, rows.iter().map(|(example, help)| (example.to_string(), *help)))
    });
    let mut sections: Vec<_> = SECTIONS.iter().map(key_section).chain(notes).collect();
    let right =
        if screen.width >= 2 * HELP_COLUMN_WIDTH + 2 { sections.split_off(2) } else { Vec::new() };
    let mut lines = sections.concat();
    for (row, line) in right.concat().into_iter().enumerate() {
        lines.resize(lines.len().max(row + 1), Text::default());
        lines[row] = std::mem::take(&mut lines[row]).left(HELP_COLUMN_WIDTH + 1).then(line);
    }
    lines.pop();

    let rows = screen.height.saturating_sub(1);
    canvas.drawn.help_overflow = lines.len().saturating_sub(rows);
    let start = scroll.min(canvas.drawn.help_overflow);
    let shown = start..lines.len().min(start + rows);
    let mut remark = hints(&[("Esc", "close")]);
    if shown.len() < lines.len() {
        remark =
            Text::joined([hints(&[("↑/↓", "scroll")]), remark, extent(&shown, lines.len())], "  ");
    }
    let area = open_drawer(canvas, screen, "Keys", remark, rows);
    canvas.put_lines(area, lines.drain(shown));
}
