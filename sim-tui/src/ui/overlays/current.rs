//! The overlay that is open, if any.

use super::drawer::{Flow, ListCommand};
use super::help::Help;
use super::menu::{Menu, MenuKind};
use super::prompt::Prompt;
use crate::replay::{Error, Query};
use crate::ui::context::Context;
use crate::ui::input::{Input, Purpose};
use crate::ui::panes::EventsPane;
use crate::ui::widgets::{Area, Canvas, ClickTargets};

#[derive(Debug)]
enum Overlay {
    Prompt(Prompt),
    Help(Help),
    Menu(Menu),
}

#[derive(Debug, Default)]
pub(crate) struct Overlays {
    open: Option<Overlay>,
    /// Shared by all prompts, so that a search can be recalled as a breakpoint.
    history: Vec<String>,
}

impl Overlays {
    pub(crate) fn is_open(&self) -> bool {
        self.open.is_some()
    }

    pub(crate) fn open_prompt(&mut self, purpose: Purpose, text: &str) {
        self.open = Some(Overlay::Prompt(Prompt::new(purpose, text)));
    }

    pub(crate) fn open_help(&mut self) {
        self.open = Some(Overlay::Help(Help::default()));
    }

    pub(crate) fn open_menu(&mut self, kind: MenuKind, context: &mut Context) {
        if kind == MenuKind::Breakpoints && context.breakpoints.iter().len() == 0 {
            return context.remark("no breakpoints; b adds one");
        }
        self.open = Some(Overlay::Menu(Menu::new(kind)));
    }

    /// `page` is how many rows a page key moves in a list.
    pub(crate) fn handle(
        &mut self,
        input: Input,
        targets: &ClickTargets,
        page: usize,
        context: &mut Context,
        events: &mut EventsPane,
    ) {
        let command = ListCommand::of(&input, targets, page);
        let flow = match &mut self.open {
            Some(Overlay::Prompt(prompt)) => {
                prompt.handle(input, &mut self.history, context, events)
            }
            Some(Overlay::Help(help)) => help.handle(command),
            Some(Overlay::Menu(menu)) => menu.handle(&input, command, context, events),
            None => return,
        };
        if flow == Flow::Close {
            self.open = None;
        }
    }

    /// Closes the prompt whose expression has passed its check, and puts the expression to use.
    pub(crate) fn accept(
        &mut self,
        purpose: Purpose,
        query: Query,
        context: &mut Context,
        events: &mut EventsPane,
    ) {
        self.open = None;
        match purpose {
            Purpose::Search(direction) => {
                context.remark("the keys , and . go to the previous and the next hit");
                context.search(query, direction);
            }
            Purpose::Filter => events.set_filter(query),
            Purpose::Breakpoint => {
                context.breakpoints.add(query);
                context.remark("c continues to it, C continues backwards, B lists the breakpoints");
            }
            Purpose::Destination => {}
        }
    }

    /// Shows a mistake in an expression at the prompt, and any other error at the foot.
    pub(crate) fn report(&mut self, error: Error, context: &mut Context) {
        match (error, &mut self.open) {
            (Error::Query(mistake), Some(Overlay::Prompt(prompt))) => prompt.show_mistake(mistake),
            (error, _) => {
                self.open = None;
                context.complain(error);
            }
        }
    }

    pub(crate) fn draw(
        &mut self,
        canvas: &mut Canvas<'_>,
        context: &Context,
        events: &EventsPane,
        screen: Area,
    ) {
        match &mut self.open {
            Some(Overlay::Prompt(prompt)) => prompt.draw(canvas, context, screen),
            Some(Overlay::Help(help)) => help.draw(canvas, screen),
            Some(Overlay::Menu(menu)) => menu.draw(canvas, context, events, screen),
            None => {}
        }
    }
}
