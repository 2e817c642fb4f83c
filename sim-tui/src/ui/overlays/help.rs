//! The list of keys.

use super::drawer::{Flow, ListCommand, hints, open_drawer};
use crate::ui::input::{SECTIONS, Section};
use crate::ui::widgets::{Area, Canvas, Ink, Scroll, Text, extent, text};

const KEYS_WIDTH: usize = 24;
const HELP_COLUMN_WIDTH: usize = 79;

const MARKS: [(&str, &str); 7] = [
    ("▶", "the cursor, or the selected row"),
    ("*", "changed by this step; in the source, a line it passed"),
    ("?", "a value that may have changed since it was recorded"),
    ("▸ ▾", "a long value, folded or open"),
    ("◆", "a bookmark"),
    ("!", "the failure"),
    ("≠", "differs in the other run of a diff"),
];

const EXPRESSIONS: [(&str, &str); 7] = [
    ("process=customer*", "also kind, thing, state, flag; * and ? are wildcards"),
    ("time >= 90", "also step; compare with = != < <= > >="),
    ("message~late", "~ looks for part of a text"),
    ("tellers.waiting > 3", "a figure of a thing; Tab lists them"),
    ("node.term = 11", "a variable or its field; also item.id"),
    ("and or not ( )", "combine tests"),
    ("↑ ↓", "recall earlier expressions at a prompt"),
];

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

#[derive(Debug, Default)]
pub(super) struct Help {
    scroll: Scroll,
}

impl Help {
    pub(super) fn handle(&mut self, command: ListCommand) -> Flow {
        match command {
            ListCommand::Move(direction, count) => _ = self.scroll.move_by(direction, count),
            ListCommand::Close => return Flow::Close,
            ListCommand::Toggle(_) | ListCommand::Ignore => {}
        }
        Flow::Stay
    }

    pub(super) fn draw(&mut self, canvas: &mut Canvas<'_>, screen: Area) {
        let notes = [("Marks", &MARKS[..]), ("Expressions", &EXPRESSIONS)].map(|(title, rows)| {
            help_section(title, rows.iter().map(|(example, help)| (example.to_string(), *help)))
        });
        let mut sections: Vec<_> = SECTIONS.iter().map(key_section).chain(notes).collect();
        let right = if screen.width >= 2 * HELP_COLUMN_WIDTH + 2 {
            sections.split_off(2)
        } else {
            Vec::new()
        };
        let mut lines = sections.concat();
        for (row, line) in right.concat().into_iter().enumerate() {
            lines.resize(lines.len().max(row + 1), Text::default());
            lines[row] = std::mem::take(&mut lines[row]).left(HELP_COLUMN_WIDTH + 1).then(line);
        }
        lines.pop();

        let rows = screen.height.saturating_sub(1);
        let overflow = lines.len().saturating_sub(rows);
        self.scroll.set_limit(overflow);
        let start = self.scroll.offset().min(overflow);
        let shown = start..lines.len().min(start + rows);
        let mut remark = hints(&[("Esc", "close")]);
        if shown.len() < lines.len() {
            remark = Text::joined(
                [hints(&[("↑/↓", "scroll")]), remark, extent(&shown, lines.len())],
                "  ",
            );
        }
        let area = open_drawer(canvas, screen, "Keys", remark, rows);
        canvas.put_lines(area, lines.drain(shown));
    }
}
