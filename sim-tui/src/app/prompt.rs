//! The prompts, and the searches, filters and breakpoints that come of them.

use std::ops::Range;

use super::destination::{self, Destination};
use super::editor::Editor;
use super::selection::shift;
use super::{App, Input, Key, Overlay};
use crate::replay::{Direction, Error, Query};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Purpose {
    Destination,
    Search(Direction),
    Breakpoint,
    Filter,
}

/// What stands under the typed text.
#[derive(Clone, Debug)]
pub(crate) enum Reply {
    Examples(&'static str),
    Completions(Vec<String>),
    /// `span` is in bytes of the typed text.
    Mistake {
        span: Range<usize>,
        message: String,
        valid: Vec<String>,
    },
}

#[derive(Debug)]
pub(crate) struct Prompt {
    pub(crate) purpose: Purpose,
    pub(crate) editor: Editor,
    pub(crate) reply: Reply,
    /// How many entries back in the history the text comes from.
    recalled: usize,
}

#[derive(Debug)]
pub(crate) struct Breakpoint {
    pub(crate) query: Query,
    pub(crate) enabled: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Queries {
    pub(crate) search: Option<Query>,
    pub(crate) filter: Option<Query>,
    pub(crate) breakpoints: Vec<Breakpoint>,
    pub(crate) hidden_flags: u32,
    /// Shared by all prompts, so that a search can be recalled as a breakpoint.
    typed: Vec<String>,
}

impl Queries {
    pub(crate) fn any_breakpoint(&self) -> Option<Query> {
        let enabled = self.breakpoints.iter().filter(|breakpoint| breakpoint.enabled);
        enabled.map(|breakpoint| breakpoint.query.clone()).reduce(Query::or)
    }

    /// As in the logger, a message shows while any of its flags is on.
    pub(crate) fn hides(&self, flags: u32) -> bool {
        flags != 0 && flags & !self.hidden_flags == 0
    }
}

impl Purpose {
    fn examples(self) -> Reply {
        Reply::Examples(match self {
            Self::Destination => destination::EXAMPLES,
            _ => "process=customer* and kind=timeout, or tellers.waiting > 3; Tab completes",
        })
    }
}

impl App {
    pub(super) fn ask(&mut self, purpose: Purpose) {
        let filter = self.queries.filter.as_ref().filter(|_| purpose == Purpose::Filter);
        let editor = Editor::new(&filter.map(Query::to_string).unwrap_or_default());
        let prompt = Prompt { purpose, editor, reply: purpose.examples(), recalled: 0 };
        self.overlay = Some(Overlay::Prompt(prompt));
    }

    pub(super) fn handle_at_prompt(&mut self, input: Input) {
        let Some(Overlay::Prompt(prompt)) = &mut self.overlay else { return };
        let is_empty = prompt.editor.text().is_empty();
        let key = match input {
            Input::Key(key) => key,
            Input::Paste(text) => {
                prompt.reply = prompt.purpose.examples();
                return prompt.editor.insert(text.trim());
            }
            _ => return,
        };
        prompt.reply = prompt.purpose.examples();
        match key {
            Key::Escape | Key::Control('c') => self.overlay = None,
            Key::Backspace if is_empty => self.overlay = None,
            // As in vi.
            Key::Char('g') if is_empty && prompt.purpose == Purpose::Destination => {
                self.overlay = None;
                self.go_to(Destination::Share(0.0));
            }
            Key::Enter => {
                let (purpose, text) = (prompt.purpose, prompt.editor.text().to_owned());
                self.submit(purpose, text);
            }
            Key::Tab if prompt.purpose != Purpose::Destination => {
                let names = self.sides[self.active].replay.names();
                prompt.reply = Reply::Completions(prompt.editor.complete(&names));
            }
            Key::Up | Key::Down if prompt.purpose != Purpose::Destination => {
                let older = if key == Key::Up { Direction::Forward } else { Direction::Backward };
                let typed = &self.queries.typed;
                let recalled = shift(prompt.recalled, older, 1, typed.len());
                if std::mem::replace(&mut prompt.recalled, recalled) != recalled {
                    prompt.editor =
                        Editor::new(typed.get(typed.len() - recalled).map_or("", |t| t));
                }
            }
            key => prompt.editor.edit(key),
        }
    }

    /// Shows a mistake in an expression at the prompt, and any other error at the foot.
    pub(super) fn report(&mut self, error: Error) {
        match (error, &mut self.overlay) {
            (Error::Query(error), Some(Overlay::Prompt(prompt))) => {
                let (span, message, valid) = (error.span, error.message, error.valid);
                prompt.reply = Reply::Mistake { span, message, valid };
            }
            (error, _) => {
                self.overlay = None;
                self.complain(error);
            }
        }
    }

    fn submit(&mut self, purpose: Purpose, text: String) {
        if text.trim().is_empty() {
            self.overlay = None;
            match purpose {
                Purpose::Search(direction) => self.go_to_hit(direction),
                Purpose::Filter => self.queries.filter = None,
                Purpose::Destination | Purpose::Breakpoint => {}
            }
        } else if purpose == Purpose::Destination {
            self.submit_destination(&text);
        } else {
            self.queries.typed.retain(|typed| *typed != text);
            self.queries.typed.push(text.clone());
            self.start_scan(
                "checking the names",
                move |trace, progress| Query::compile(&text, trace, progress),
                move |app, query| app.adopt(purpose, query),
            );
        }
    }

    fn submit_destination(&mut self, text: &str) {
        match (text.parse(), &mut self.overlay) {
            (Err(message), Some(Overlay::Prompt(prompt))) => {
                let valid = vec![destination::EXAMPLES.to_owned()];
                prompt.reply = Reply::Mistake { span: 0..text.len(), message, valid };
            }
            (Err(message), _) => self.complain(message),
            (Ok(destination), _) => {
                self.overlay = None;
                self.go_to(destination);
            }
        }
    }

    fn adopt(&mut self, purpose: Purpose, query: Query) {
        self.overlay = None;
        match purpose {
            Purpose::Search(direction) => {
                self.queries.search = Some(query);
                self.remark("the keys , and . go to the previous and the next hit");
                self.go_to_hit(direction);
            }
            Purpose::Filter => self.queries.filter = Some(query),
            Purpose::Breakpoint => {
                let breakpoints = &mut self.queries.breakpoints;
                breakpoints.retain(|breakpoint| breakpoint.query.text() != query.text());
                breakpoints.push(Breakpoint { query, enabled: true });
                self.remark("c continues to it, C continues backwards, B lists the breakpoints");
            }
            Purpose::Destination => {}
        }
    }
}
