//! The line at which a destination or an expression is typed.

use std::ops::Range;

use super::drawer::{Flow, hints, open_drawer};
use super::editor::Editor;
use crate::replay::{Direction, Query, QueryError};
use crate::ui::context::{Context, ScanOutcome};
use crate::ui::input::{DESTINATION_EXAMPLES, Destination, Input, Key, Purpose};
use crate::ui::panes::EventsPane;
use crate::ui::widgets::{Area, Canvas, Ink, Text, shift, text, width};

/// What stands under the typed text.
#[derive(Clone, Debug)]
enum Reply {
    Examples(&'static str),
    Completions(Vec<String>),
    /// `span` is in bytes of the typed text.
    Mistake {
        span: Range<usize>,
        message: String,
        valid: Vec<String>,
    },
}

impl Reply {
    fn examples(purpose: Purpose) -> Self {
        Self::Examples(match purpose {
            Purpose::Destination => DESTINATION_EXAMPLES,
            _ => "process=customer* and kind=timeout, or tellers.waiting > 3; Tab completes",
        })
    }
}

#[derive(Debug)]
pub(super) struct Prompt {
    purpose: Purpose,
    editor: Editor,
    reply: Reply,
    /// How many entries back in the history the text comes from.
    recalled: usize,
}

impl Prompt {
    pub(super) fn new(purpose: Purpose, text: &str) -> Self {
        Self { purpose, editor: Editor::new(text), reply: Reply::examples(purpose), recalled: 0 }
    }

    pub(super) fn show_mistake(&mut self, QueryError { span, message, valid }: QueryError) {
        self.reply = Reply::Mistake { span, message, valid };
    }

    /// `history` holds the expressions typed so far, oldest first.
    pub(super) fn handle(
        &mut self,
        input: Input,
        history: &mut Vec<String>,
        context: &mut Context,
        events: &mut EventsPane,
    ) -> Flow {
        let key = match input {
            Input::Key(key) => key,
            Input::Paste(text) => {
                self.reply = Reply::examples(self.purpose);
                self.editor.insert(text.trim());
                return Flow::Stay;
            }
            _ => return Flow::Stay,
        };
        self.reply = Reply::examples(self.purpose);
        let is_empty = self.editor.text().is_empty();
        let is_expression = self.purpose != Purpose::Destination;
        match key {
            Key::Escape | Key::Control('c') => return Flow::Close,
            Key::Backspace if is_empty => return Flow::Close,
            // As in vi.
            Key::Char('g') if is_empty && !is_expression => {
                context.go_to(Destination::Share(0.0));
                return Flow::Close;
            }
            Key::Enter => return self.submit(history, context, events),
            Key::Tab if is_expression => {
                let names = context.runs.active().replay.names();
                self.reply = Reply::Completions(self.editor.complete(&names));
            }
            Key::Up if is_expression => self.recall(history, Direction::Forward),
            Key::Down if is_expression => self.recall(history, Direction::Backward),
            key => self.editor.edit(key),
        }
        Flow::Stay
    }

    /// Forward is further back in the history.
    fn recall(&mut self, history: &[String], direction: Direction) {
        let recalled = shift(self.recalled, direction, 1, history.len());
        if std::mem::replace(&mut self.recalled, recalled) != recalled {
            self.editor = Editor::new(history.get(history.len() - recalled).map_or("", |t| t));
        }
    }

    /// An expression keeps the prompt open until its names have been checked.
    fn submit(
        &mut self,
        history: &mut Vec<String>,
        context: &mut Context,
        events: &mut EventsPane,
    ) -> Flow {
        let (purpose, text) = (self.purpose, self.editor.text().to_owned());
        if text.trim().is_empty() {
            match purpose {
                Purpose::Search(direction) => context.go_to_hit(direction),
                Purpose::Filter => _ = events.clear_filter(),
                Purpose::Destination | Purpose::Breakpoint => {}
            }
            return Flow::Close;
        }
        if purpose == Purpose::Destination {
            return self.submit_destination(&text, context);
        }
        history.retain(|typed| *typed != text);
        history.push(text.clone());
        context.start_scan("checking the names", move |trace, progress| {
            Ok(ScanOutcome::Query(purpose, Query::compile(&text, trace, progress)?))
        });
        Flow::Stay
    }

    fn submit_destination(&mut self, text: &str, context: &mut Context) -> Flow {
        match Destination::read(text, context.runs.clock()) {
            Ok(destination) => {
                context.go_to(destination);
                Flow::Close
            }
            Err(message) => {
                let valid = vec![DESTINATION_EXAMPLES.to_owned()];
                self.reply = Reply::Mistake { span: 0..text.len(), message, valid };
                Flow::Stay
            }
        }
    }

    pub(super) fn draw(&self, canvas: &mut Canvas<'_>, context: &Context, screen: Area) {
        const INDENT: usize = 2;
        let (name, enter) = match self.purpose {
            Purpose::Destination => ("Go to", "go"),
            Purpose::Search(Direction::Forward) => ("Search", "find"),
            Purpose::Search(Direction::Backward) => ("Search backwards", "find"),
            Purpose::Breakpoint => ("Break at", "add"),
            Purpose::Filter => ("Show only", "filter, or if empty show all"),
        };
        let (typed, room) = (self.editor.text(), screen.width.saturating_sub(INDENT + 2));
        let cursor = width(self.editor.before_cursor());
        let scrolled = cursor.saturating_sub(room);
        let mut lines = vec![text("› ", Ink::Accent).then(text(typed, Ink::Plain).skip(scrolled))];

        let indented = |words: Text| {
            words.wrap(room).into_iter().map(|line| Text::default().gap(INDENT).then(line))
        };
        match (&self.reply, context.scan().map(|scan| scan.progress(room))) {
            (_, Some(progress)) => lines.extend(indented(progress)),
            (Reply::Examples(examples), _) => lines.extend(indented(text(examples, Ink::Faint))),
            (Reply::Completions(names), _) if names.is_empty() => {
                lines.extend(indented(text("no name begins like that", Ink::Faint)));
            }
            (Reply::Completions(names), _) => {
                lines.extend(indented(text(names.join("  "), Ink::Plain)))
            }
            (Reply::Mistake { span, message, valid }, _) => {
                let column = |byte| {
                    width(&typed[..typed.floor_char_boundary(byte)]).saturating_sub(scrolled)
                };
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
}
